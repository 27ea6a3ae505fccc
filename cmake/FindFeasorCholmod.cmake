# CHOLMOD and UMFPACK, as the targets feasor::cholmod and feasor::umfpack. The names are our own
# because Ceres and others define SuiteSparse::CHOLMOD in their own ways. SuiteSparse ships packages
# from 7.2 on.
set(feasor_suitesparse_needs "")
foreach(feasor_part IN ITEMS CHOLMOD UMFPACK)
  string(TOLOWER ${feasor_part} feasor_name)
  if(TARGET feasor::${feasor_name})
    continue()
  endif()
  find_package(${feasor_part} CONFIG QUIET)
  if(${feasor_part}_FOUND AND TARGET SuiteSparse::${feasor_part})
    add_library(feasor::${feasor_name} INTERFACE IMPORTED)
    target_link_libraries(feasor::${feasor_name} INTERFACE SuiteSparse::${feasor_part})
    continue()
  endif()
  find_path(FEASOR_${feasor_part}_INCLUDE_DIR ${feasor_name}.h PATH_SUFFIXES suitesparse
            HINTS "${FEASOR_CHOLMOD_INCLUDE_DIR}")
  get_filename_component(feasor_beside "${FEASOR_CHOLMOD_LIBRARY}" DIRECTORY)
  find_library(FEASOR_${feasor_part}_LIBRARY ${feasor_name} HINTS "${feasor_beside}")
  list(APPEND feasor_suitesparse_needs FEASOR_${feasor_part}_LIBRARY FEASOR_${feasor_part}_INCLUDE_DIR)
  if(FEASOR_${feasor_part}_LIBRARY AND FEASOR_${feasor_part}_INCLUDE_DIR)
    add_library(feasor::${feasor_name} UNKNOWN IMPORTED)
    set_target_properties(feasor::${feasor_name} PROPERTIES
      IMPORTED_LOCATION "${FEASOR_${feasor_part}_LIBRARY}"
      INTERFACE_INCLUDE_DIRECTORIES "${FEASOR_${feasor_part}_INCLUDE_DIR}")
  endif()
endforeach()

set(FeasorCholmod_FOUND TRUE)
if(feasor_suitesparse_needs)
  include(FindPackageHandleStandardArgs)
  find_package_handle_standard_args(FeasorCholmod REQUIRED_VARS ${feasor_suitesparse_needs})
endif()
