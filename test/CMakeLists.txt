find_package(doctest REQUIRED)

if(NOT TARGET feasor_cli)
  message(FATAL_ERROR "FEASOR_BUILD_TESTS needs FEASOR_BUILD_CLI: the tests run the command")
endif()

add_executable(feasor_tests
  cli/localize.cpp
  cli/maxfs.cpp
  cli/models.cpp
  cli/nonlinear.cpp
  cli/project.cpp
  cli/shell.cpp
  kernels/power.cpp
  kernels/products.cpp
  kernels/row_loss.cpp
  kernels/vector.cpp
  lib/eigen.cpp
  lib/lbfgs.cpp
  lib/matrix.cpp
  lib/matrix_market.cpp
  lib/mps.cpp
  lib/network_files.cpp
  lib/newton_system.cpp
  lib/problem_file.cpp
  lib/sets.cpp
  lib/sparse_set.cpp
  solvers/composite/composite.cpp
  solvers/feasible/feasible.cpp
  solvers/localize/localize.cpp
  solvers/maxfs/automatic.cpp
  solvers/maxfs/control.cpp
  solvers/maxfs/models.cpp
  solvers/maxfs/sgp.cpp
  solvers/minimize/minimize.cpp
  solvers/project/dykstra.cpp
  solvers/project/project.cpp
  support/allocations.cpp
  support/main.cpp
  support/support.cpp)
feasor_configure(feasor_tests)
target_link_libraries(feasor_tests PRIVATE
  feasor_objects doctest::doctest Eigen3::Eigen nlohmann_json::nlohmann_json)
target_compile_definitions(feasor_tests PRIVATE
  DOCTEST_CONFIG_SUPER_FAST_ASSERTS FEASOR_COMMAND="$<TARGET_FILE:feasor_cli>")
# The tests' own code is not what runs long, and unoptimized it compiles several times faster.
target_compile_options(feasor_tests PRIVATE $<$<CONFIG:Release>:-O0>)
add_dependencies(feasor_tests feasor_cli)

include("${doctest_DIR}/doctest.cmake")
# Tests run side by side, where threads that spin while they wait would starve one another.
doctest_discover_tests(feasor_tests PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=passive)

add_test(NAME "the installed package builds a program"
  COMMAND "${CMAKE_COMMAND}" "-DBUILD=${PROJECT_BINARY_DIR}" "-DSOURCE=${PROJECT_SOURCE_DIR}"
          "-DCOMPILER=${CMAKE_CXX_COMPILER}" "-DFLAGS=${CMAKE_CXX_FLAGS}"
          -P "${CMAKE_CURRENT_SOURCE_DIR}/package/installed.cmake")
