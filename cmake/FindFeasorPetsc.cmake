# PETSc 3.18 or later, of real doubles, as feasor::petsc_library. It is found by pkg-config, also under
# $PETSC_DIR/$PETSC_ARCH.
find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND AND NOT TARGET feasor::petsc_library)
  list(PREPEND CMAKE_PREFIX_PATH "$ENV{PETSC_DIR}/$ENV{PETSC_ARCH}")
  pkg_check_modules(FEASOR_PETSC QUIET PETSc>=3.18)
  list(POP_FRONT CMAKE_PREFIX_PATH)
endif()
find_file(FEASOR_PETSC_CONFIGURATION petscconf.h HINTS ${FEASOR_PETSC_INCLUDE_DIRS})
if(FEASOR_PETSC_CONFIGURATION)
  file(STRINGS "${FEASOR_PETSC_CONFIGURATION}" FEASOR_PETSC_SCALARS
       REGEX "define PETSC_USE_(COMPLEX|REAL_DOUBLE) ")
endif()
set(FEASOR_PETSC_HAS_REAL_DOUBLES FALSE)
if(FEASOR_PETSC_SCALARS MATCHES "REAL_DOUBLE" AND NOT FEASOR_PETSC_SCALARS MATCHES "COMPLEX")
  set(FEASOR_PETSC_HAS_REAL_DOUBLES TRUE)
endif()

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(FeasorPetsc
  REQUIRED_VARS FEASOR_PETSC_CONFIGURATION FEASOR_PETSC_FOUND FEASOR_PETSC_HAS_REAL_DOUBLES)
if(FeasorPetsc_FOUND AND NOT TARGET feasor::petsc_library)
  add_library(feasor::petsc_library INTERFACE IMPORTED)
  target_include_directories(feasor::petsc_library INTERFACE ${FEASOR_PETSC_INCLUDE_DIRS})
  target_link_libraries(feasor::petsc_library INTERFACE ${FEASOR_PETSC_LINK_LIBRARIES})
endif()
