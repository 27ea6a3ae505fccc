execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET)
if(NOT nanobind_FOUND OR nanobind_VERSION VERSION_LESS 2.5)
  message(FATAL_ERROR "The Python package needs nanobind 2.5 or later:\n"
                      "  ${Python_EXECUTABLE} -m pip install --upgrade nanobind")
endif()

nanobind_add_module(feasor_python NB_SUPPRESS_WARNINGS NOMINSIZE
  src/arguments.cpp
  src/continuous.cpp
  src/files.cpp
  src/linear.cpp
  src/localize.cpp
  src/lock.cpp
  src/module.cpp
  src/project.cpp
  src/sets.cpp
  src/values.cpp
  src/watcher.cpp)
feasor_configure(feasor_python)
feasor_compile_in_groups(feasor_python)
feasor_limit_optimization(feasor_python 2)
target_link_libraries(feasor_python PRIVATE feasor::feasor fmt::fmt OpenMP::OpenMP_CXX)
# Another copy of feasor in the process must not answer this one's calls.
target_link_options(feasor_python PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)

# With python/ of the build folder on PYTHONPATH, the package runs from the sources.
set(package "${PROJECT_BINARY_DIR}/python/feasor")
set_target_properties(feasor_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY "${package}" INSTALL_RPATH_USE_LINK_PATH ON)
file(GLOB modules CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/feasor" feasor/*.py*)
file(MAKE_DIRECTORY "${package}")
foreach(module IN LISTS modules)
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/feasor/${module}" "${package}/${module}" SYMBOLIC)
endforeach()

if(SKBUILD)
  install(TARGETS feasor_python DESTINATION feasor)
else()
  # As pip would. Otherwise every import compiles the sources where Python may not write.
  add_custom_target(feasor_python_bytecode ALL
    COMMAND "${Python_EXECUTABLE}" -m compileall -q "${package}")
  add_dependencies(feasor_python feasor_python_bytecode)
endif()
