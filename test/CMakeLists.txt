if(NOT TARGET feasor_cli)
  message(FATAL_ERROR "FEASOR_BUILD_TESTS needs FEASOR_BUILD_CLI: the tests run the command")
endif()

# feasor_add_settings(TARGET): what every program of tests shares.
function(feasor_add_settings target)
  feasor_configure(${target})
  target_link_libraries(${target} PRIVATE feasor_objects doctest::doctest)
  target_compile_definitions(${target} PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
  # C structs grow at their end, and a program that leaves the new fields out must still build.
  target_compile_options(${target} PRIVATE -Wno-missing-field-initializers)
  feasor_limit_optimization(${target} 0)
endfunction()

add_library(feasor_test_support OBJECT support/support.cpp)
feasor_add_settings(feasor_test_support)
add_library(feasor_test_main OBJECT support/main.cpp)
feasor_add_settings(feasor_test_main)

add_executable(feasor_tests
  bindings/c.cpp
  bindings/c_records.cpp
  cli/conflict.cpp
  cli/limits.cpp
  cli/localize.cpp
  cli/maxfs.cpp
  cli/models.cpp
  cli/nonlinear.cpp
  cli/outputs.cpp
  cli/project.cpp
  cli/ranks.cpp
  cli/shell.cpp
  cli/tables.cpp
  kernels/power.cpp
  kernels/products.cpp
  kernels/row_loss.cpp
  kernels/vector.cpp
  lib/cones.cpp
  lib/eigen.cpp
  lib/encodings.cpp
  lib/lbfgs.cpp
  lib/host_sets.cpp
  lib/library_threads.cpp
  lib/linear.cpp
  lib/lp.cpp
  lib/matrix.cpp
  lib/matrix_market.cpp
  lib/mps.cpp
  lib/network_files.cpp
  lib/newton_system.cpp
  lib/ordering.cpp
  lib/output_file.cpp
  lib/problem_file.cpp
  lib/report.cpp
  lib/sets.cpp
  lib/simplex.cpp
  lib/sparse_set.cpp
  lib/substructures.cpp
  solvers/composite/composite.cpp
  solvers/composite/roots.cpp
  solvers/conflict/conflict.cpp
  solvers/diagnosis/integers.cpp
  solvers/diagnosis/stages.cpp
  solvers/feasible/feasible.cpp
  solvers/host.cpp
  solvers/localize/field.cpp
  solvers/localize/large_fit.cpp
  solvers/localize/localize.cpp
  solvers/localize/offsets.cpp
  solvers/localize/stages.cpp
  solvers/maxfs/automatic.cpp
  solvers/maxfs/big_m.cpp
  solvers/maxfs/control.cpp
  solvers/maxfs/fitting.cpp
  solvers/maxfs/integers.cpp
  solvers/maxfs/models.cpp
  solvers/maxfs/proofs.cpp
  solvers/maxfs/sgp.cpp
  solvers/maxfs/structured.cpp
  solvers/minimize/earned.cpp
  solvers/minimize/minimize.cpp
  solvers/project/dykstra.cpp
  solvers/project/earned.cpp
  solvers/project/entropy.cpp
  solvers/project/exact.cpp
  solvers/project/meshes.cpp
  solvers/project/presolve.cpp
  solvers/project/project.cpp
  solvers/project/projector.cpp
  solvers/operators.cpp
  solvers/properties.cpp
  solvers/units.cpp
  support/allocations.cpp)
feasor_add_settings(feasor_tests)
feasor_compile_in_groups(feasor_tests lib solvers/maxfs solvers)
target_link_libraries(feasor_tests PRIVATE
  feasor_instances feasor_test_support feasor_test_main Eigen3::Eigen nlohmann_json::nlohmann_json)
target_compile_definitions(feasor_tests PRIVATE FEASOR_COMMAND="$<TARGET_FILE:feasor_cli>")
add_dependencies(feasor_tests feasor_cli)

# A program of its own, so that ThreadSanitizer's build needs no other.
add_executable(feasor_concurrent_tests concurrent/solves.cpp)
feasor_add_settings(feasor_concurrent_tests)
target_link_libraries(feasor_concurrent_tests PRIVATE feasor_test_support feasor_test_main)

include("${doctest_DIR}/doctest.cmake")
# Tests run side by side, where threads that spin while they wait would starve one another.
doctest_discover_tests(feasor_tests PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=passive)
doctest_discover_tests(feasor_concurrent_tests TEST_PREFIX "concurrent:"
                       PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=passive)

if(FEASOR_WITH_FORTRAN)
  add_executable(feasor_fortran_tests bindings/fortran.f90)
  target_link_libraries(feasor_fortran_tests PRIVATE feasor::fortran)
  add_test(NAME "the fortran module reaches every family" COMMAND feasor_fortran_tests)
  add_executable(feasor_fortran_record_tests bindings/fortran_records.f90)
  target_link_libraries(feasor_fortran_record_tests PRIVATE feasor::fortran)
  add_test(NAME "the fortran module reaches options, results and files by name"
           COMMAND feasor_fortran_record_tests)
endif()

if(FEASOR_WITH_MPI)
  include("${PROJECT_SOURCE_DIR}/examples/MpiTest.cmake")
  add_executable(feasor_mpi_tests bindings/mpi.cpp bindings/mpi_first_order.cpp)
  feasor_add_settings(feasor_mpi_tests)
  feasor_compile_in_groups(feasor_mpi_tests)
  target_include_directories(feasor_mpi_tests PRIVATE ../bindings/mpi/include)
  target_link_libraries(feasor_mpi_tests PRIVATE feasor_test_support MPI::MPI_CXX)
  foreach(ranks 1 2 3)
    add_mpi_test(mpi_on_${ranks}_ranks feasor_mpi_tests ${ranks})
  endforeach()
  add_test(NAME "the command runs under mpirun" COMMAND feasor_tests --test-suite=ranks --no-skip)
  set_tests_properties("the command runs under mpirun" PROPERTIES PROCESSORS 2 ENVIRONMENT
    "${mpi_test_environment};FEASOR_MPIRUN=${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG};ASAN_OPTIONS=detect_leaks=0")
endif()

if(TARGET feasor_mpi_fortran)
  find_package(MPI REQUIRED COMPONENTS CXX Fortran)
  add_executable(feasor_mpi_fortran_tests bindings/mpi.f90)
  target_link_libraries(feasor_mpi_fortran_tests PRIVATE feasor::mpi_fortran MPI::MPI_Fortran)
  add_mpi_test(mpi_from_fortran feasor_mpi_fortran_tests 2)
endif()

if(FEASOR_WITH_PETSC)
  add_executable(feasor_petsc_tests bindings/petsc.cpp)
  feasor_add_settings(feasor_petsc_tests)
  target_link_libraries(feasor_petsc_tests PRIVATE feasor_petsc feasor_test_support)
  foreach(ranks 1 2 3 4)
    add_mpi_test(petsc_on_${ranks}_ranks feasor_petsc_tests ${ranks})
  endforeach()
endif()
if(TARGET feasor_petsc_fortran)
  add_executable(feasor_petsc_fortran_tests bindings/petsc.f90)
  target_link_libraries(feasor_petsc_fortran_tests PRIVATE feasor::petsc_fortran)
  add_mpi_test(petsc_from_fortran feasor_petsc_fortran_tests 2)
endif()

add_test(NAME "the installed package builds a program"
  COMMAND "${CMAKE_COMMAND}" "-DBUILD=${PROJECT_BINARY_DIR}" "-DSOURCE=${PROJECT_SOURCE_DIR}"
          "-DCOMPILER=${CMAKE_CXX_COMPILER}" "-DLIBDIR=${CMAKE_INSTALL_LIBDIR}"
          -P "${CMAKE_CURRENT_SOURCE_DIR}/package/installed.cmake")

if(FEASOR_BUILD_PYTHON)
  function(feasor_add_pytest name folder)
    add_test(NAME "${name}" WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
             COMMAND "${Python_EXECUTABLE}" -m pytest --quiet -p no:cacheprovider "test/${folder}")
    set_tests_properties("${name}" PROPERTIES COST 60 ENVIRONMENT
      "PYTHONPATH=${PROJECT_BINARY_DIR}/python;PATH=${PROJECT_BINARY_DIR}:$ENV{PATH};OMP_WAIT_POLICY=passive;${mpi_test_environment}")
  endfunction()
  feasor_add_pytest("python: the package" bindings/python)
  # The manual shows every optional part.
  if(FEASOR_WITH_MPI AND FEASOR_WITH_HIGHS)
    feasor_add_pytest("python: the manual" docs)
  endif()
endif()
