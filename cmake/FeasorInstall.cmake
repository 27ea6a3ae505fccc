include(CMakePackageConfigHelpers)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/feasor")
get_target_property(feasor_type feasor TYPE)

install(TARGETS feasor EXPORT feasor)
install(DIRECTORY lib/include/feasor TYPE INCLUDE)
install(EXPORT feasor NAMESPACE feasor:: FILE feasorTargets.cmake DESTINATION "${package_dir}")
configure_package_config_file(cmake/feasorConfig.cmake.in feasorConfig.cmake
  INSTALL_DESTINATION "${package_dir}")
# A program written for one release builds with every later one.
write_basic_package_version_file(feasorConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/FindFeasorCholmod.cmake cmake/FindFeasorClp.cmake cmake/FindISAL.cmake
              "${PROJECT_BINARY_DIR}/feasorConfig.cmake"
              "${PROJECT_BINARY_DIR}/feasorConfigVersion.cmake" DESTINATION "${package_dir}")
