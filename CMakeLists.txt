cmake_minimum_required(VERSION 3.21)
project(feasor VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Large sparse feasibility problems on multi-core CPUs")

option(FEASOR_BUILD_CLI "Build the feasor command" ${PROJECT_IS_TOP_LEVEL})
option(FEASOR_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(FEASOR_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(FEASOR_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(GNUInstallDirs)
include(FeasorTargets)

find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(ZLIB REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy 1.0 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(nanoflann 1.4 REQUIRED)
find_package(LAPACK REQUIRED)
find_package(FeasorCholmod REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(ISAL QUIET)
option(FEASOR_WITH_ISAL "Read gzip with ISA-L, which is three times as fast as zlib" ${ISAL_FOUND})

# The tests and benchmarks link these objects, since the library hides its private names.
add_library(feasor_objects OBJECT)
feasor_configure(feasor_objects)
set(feasor_dependencies OpenMP::OpenMP_CXX ZLIB::ZLIB fmt::fmt hwy::hwy LAPACK::LAPACK
                        feasor::cholmod)
if(FEASOR_WITH_ISAL)
  find_package(ISAL REQUIRED)
  list(APPEND feasor_dependencies ISAL::ISAL)
  target_compile_definitions(feasor_objects PRIVATE FEASOR_WITH_ISAL)
endif()
target_link_libraries(feasor_objects PUBLIC ${feasor_dependencies}
                      PRIVATE Eigen3::Eigen nanoflann::nanoflann nlohmann_json::nlohmann_json)
target_include_directories(feasor_objects PUBLIC lib/include)
target_compile_definitions(feasor_objects PRIVATE FEASOR_VERSION="${PROJECT_VERSION}")
set_target_properties(feasor_objects PROPERTIES
  POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
add_subdirectory(kernels)
add_subdirectory(lib)
add_subdirectory(solvers)

add_library(feasor $<TARGET_OBJECTS:feasor_objects>)
add_library(feasor::feasor ALIAS feasor)
target_compile_features(feasor PUBLIC cxx_std_20)
target_link_libraries(feasor PRIVATE ${feasor_dependencies})
target_include_directories(feasor PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(feasor PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

if(FEASOR_BUILD_CLI)
  add_subdirectory(cli)
endif()
if(FEASOR_BUILD_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()
if(FEASOR_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()
include(FeasorInstall)
