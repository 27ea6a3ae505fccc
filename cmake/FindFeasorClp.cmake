# COIN-OR's Clp, as the target feasor::clp.
find_path(FEASOR_CLP_INCLUDE_DIR ClpSimplex.hpp PATH_SUFFIXES coin coin-or clp/coin)
# Homebrew and Spack keep CoinUtils' headers apart from Clp's.
find_path(FEASOR_COINUTILS_INCLUDE_DIR CoinPragma.hpp HINTS "${FEASOR_CLP_INCLUDE_DIR}"
          PATH_SUFFIXES coin coin-or coinutils coinutils/coin)
find_library(FEASOR_CLP_LIBRARY Clp)
find_library(FEASOR_COINUTILS_LIBRARY CoinUtils)
include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(FeasorClp
  REQUIRED_VARS FEASOR_CLP_LIBRARY FEASOR_COINUTILS_LIBRARY FEASOR_CLP_INCLUDE_DIR
                FEASOR_COINUTILS_INCLUDE_DIR)

if(FeasorClp_FOUND AND NOT TARGET feasor::clp)
  add_library(feasor::clp UNKNOWN IMPORTED)
  set_target_properties(feasor::clp PROPERTIES
    IMPORTED_LOCATION "${FEASOR_CLP_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${FEASOR_CLP_INCLUDE_DIR};${FEASOR_COINUTILS_INCLUDE_DIR}"
    INTERFACE_LINK_LIBRARIES "${FEASOR_COINUTILS_LIBRARY}")
endif()
