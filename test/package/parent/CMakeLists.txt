# A project that builds feasor as its part: from FOLDER into BINARY, after a clone of REPOSITORY if
# that is set.
cmake_minimum_required(VERSION 3.21)
project(parent LANGUAGES CXX)

if(REPOSITORY)
  include(FetchContent)
  # The clone replaces FOLDER, with BINARY in it.
  FetchContent_Declare(feasor GIT_REPOSITORY "${REPOSITORY}" GIT_TAG "${COMMIT}"
                       SOURCE_DIR "${FOLDER}" BINARY_DIR "${BINARY}"
                       PATCH_COMMAND "${CMAKE_COMMAND}" -E make_directory "${BINARY}")
  FetchContent_MakeAvailable(feasor)
else()
  add_subdirectory("${FOLDER}" "${BINARY}")
endif()

find_package(Eigen3 REQUIRED NO_MODULE)
enable_testing()
foreach(name eigen localize maxfs)
  add_executable(${name} "${feasor_SOURCE_DIR}/examples/${name}.cpp")
  target_link_libraries(${name} PRIVATE feasor::feasor Eigen3::Eigen)
  target_compile_options(${name} PRIVATE -march=native)
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY "${feasor_SOURCE_DIR}/examples/data")
endforeach()
