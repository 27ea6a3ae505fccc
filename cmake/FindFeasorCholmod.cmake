# CHOLMOD, as the target feasor::cholmod. The name is our own because Ceres and others define
# SuiteSparse::CHOLMOD in their own ways. SuiteSparse ships a package from 7.2 on.
if(TARGET feasor::cholmod)
  set(FeasorCholmod_FOUND TRUE)
  return()
endif()

find_package(CHOLMOD CONFIG QUIET)
if(CHOLMOD_FOUND AND TARGET SuiteSparse::CHOLMOD)
  set(FeasorCholmod_FOUND TRUE)
  add_library(feasor::cholmod INTERFACE IMPORTED)
  target_link_libraries(feasor::cholmod INTERFACE SuiteSparse::CHOLMOD)
  return()
endif()

find_path(FEASOR_CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse)
find_library(FEASOR_CHOLMOD_LIBRARY cholmod)
include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(FeasorCholmod
  REQUIRED_VARS FEASOR_CHOLMOD_LIBRARY FEASOR_CHOLMOD_INCLUDE_DIR)
if(FeasorCholmod_FOUND)
  add_library(feasor::cholmod UNKNOWN IMPORTED)
  set_target_properties(feasor::cholmod PROPERTIES
    IMPORTED_LOCATION "${FEASOR_CHOLMOD_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${FEASOR_CHOLMOD_INCLUDE_DIR}")
endif()
