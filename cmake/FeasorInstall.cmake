include(CMakePackageConfigHelpers)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/feasor")
get_target_property(feasor_type feasor TYPE)

# A static HiGHS may lie in one user's cache, so a static feasor takes a copy along.
set(feasor_highs_archives "")
if(FEASOR_WITH_HIGHS AND FEASOR_HIGHS_TYPE STREQUAL "STATIC_LIBRARY" AND feasor_type STREQUAL "STATIC_LIBRARY")
  install(FILES ${FEASOR_HIGHS_LIBRARIES} DESTINATION "${CMAKE_INSTALL_LIBDIR}/feasor")
  list(TRANSFORM FEASOR_HIGHS_LIBRARIES REPLACE ".*/" "" OUTPUT_VARIABLE feasor_highs_archives)
endif()

install(TARGETS feasor EXPORT feasor)
install(DIRECTORY lib/include/feasor bindings/c/include/feasor TYPE INCLUDE)
install(EXPORT feasor NAMESPACE feasor:: FILE feasorTargets.cmake DESTINATION "${package_dir}")
configure_package_config_file(cmake/feasorConfig.cmake.in feasorConfig.cmake
  INSTALL_DESTINATION "${package_dir}")
# A program written for one release builds with every later one.
write_basic_package_version_file(feasorConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/FindFeasorCholmod.cmake cmake/FindISAL.cmake
              cmake/FindFeasorHighs.cmake cmake/FindFeasorLapack.cmake
              cmake/FindFeasorGeographicLib.cmake cmake/FindFeasorUtf8proc.cmake
              "${PROJECT_BINARY_DIR}/feasorConfig.cmake"
              "${PROJECT_BINARY_DIR}/feasorConfigVersion.cmake" DESTINATION "${package_dir}")
if(FEASOR_WITH_MPI)
  install(EXPORT feasor_mpi NAMESPACE feasor:: FILE feasorMpiTargets.cmake
          DESTINATION "${package_dir}")
endif()
if(FEASOR_WITH_PETSC)
  install(EXPORT feasor_petsc NAMESPACE feasor:: FILE feasorPetscTargets.cmake
          DESTINATION "${package_dir}")
  install(FILES cmake/FindFeasorPetsc.cmake DESTINATION "${package_dir}")
endif()

# pkg-config. A static library's dependencies go where a plain `--libs` finds them.
set(libraries ${FEASOR_LAPACK_LIBRARIES} ${OpenMP_CXX_LIBRARIES} ${CMAKE_THREAD_LIBS_INIT}
              ${CMAKE_DL_LIBS} stdc++ m)
list(TRANSFORM libraries PREPEND -l REGEX "^[^-/]")
foreach(dependency IN LISTS feasor_dependencies)
  if(dependency STREQUAL "feasor::cholmod" AND NOT FEASOR_CHOLMOD_LIBRARY)
    set(dependency SuiteSparse::CHOLMOD)
  elseif(dependency STREQUAL "feasor::umfpack" AND NOT FEASOR_UMFPACK_LIBRARY)
    set(dependency SuiteSparse::UMFPACK)
  endif()
  if(TARGET ${dependency} AND NOT dependency MATCHES "^(feasor::lapack|feasor::highs|OpenMP::|Threads::)")
    list(PREPEND libraries "$<TARGET_LINKER_FILE:${dependency}>")
  endif()
endforeach()
if(feasor_highs_archives)
  list(TRANSFORM feasor_highs_archives PREPEND "\${libdir}/feasor/" OUTPUT_VARIABLE archives)
  list(PREPEND libraries ${archives})
elseif(FEASOR_WITH_HIGHS AND NOT FEASOR_HIGHS_TYPE STREQUAL "STATIC_LIBRARY")
  list(PREPEND libraries ${FEASOR_HIGHS_LIBRARIES})
endif()
list(JOIN libraries " " private_libraries)
set(public_libraries "")
if(feasor_type STREQUAL "STATIC_LIBRARY")
  set(public_libraries "${private_libraries}")
  set(private_libraries "")
endif()
file(RELATIVE_PATH lib_to_include "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/feasor.pc.in feasor.pc.in @ONLY)
file(GENERATE OUTPUT "${PROJECT_BINARY_DIR}/feasor-$<CONFIG>.pc"
     INPUT "${PROJECT_BINARY_DIR}/feasor.pc.in")
install(FILES "${PROJECT_BINARY_DIR}/feasor-$<CONFIG>.pc" RENAME feasor.pc
        DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

if(PROJECT_IS_TOP_LEVEL)
  install(DIRECTORY docs TYPE DOC)
  install(FILES README.md TYPE DOC)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The feasor project" CACHE STRING "The package's maintainer")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libopenblas0-openmp)
  include(CPack)
endif()
