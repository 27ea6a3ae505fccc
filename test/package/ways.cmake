# The ways to get feasor that each need a build of their own. BUILD is a finished release build.
# Each compiles in a folder two levels under its sources, as BUILD does, so that ccache serves it.
# That takes make, which compiles in the library's folder where Ninja stays in the parent's.
include("${CMAKE_CURRENT_LIST_DIR}/run.cmake")
set(work "${BUILD}/../packages")
set(subdirectory "${BUILD}/../subdirectory")
file(REMOVE_RECURSE "${work}" "${subdirectory}")

function(build_parent name)
  run("${CMAKE_COMMAND}" -S "${CMAKE_CURRENT_LIST_DIR}/parent" -B "${work}/${name}"
      -G "Unix Makefiles" -DCMAKE_BUILD_TYPE=Release --log-level=WARNING -DFEASOR_WARNINGS_AS_ERRORS=ON ${ARGN})
  cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
  run("${CMAKE_COMMAND}" --build "${work}/${name}" --parallel ${cores})
  run("${CMAKE_CTEST_COMMAND}" --test-dir "${work}/${name}" --output-on-failure --no-tests=error)
endfunction()

message(STATUS "The Debian package")
run("${CMAKE_CPACK_COMMAND}" --config "${BUILD}/CPackConfig.cmake" -B "${work}/deb")
file(GLOB package "${work}/deb/*.deb")
run(dpkg-deb --extract "${package}" "${work}/deb/root")
foreach(notice HiGHS/LICENSE.txt Eigen/copyright)
  run(test -s "${work}/deb/root/usr/share/doc/feasor/notices/${notice}")
endforeach()
run("${work}/deb/root/usr/bin/feasor" generate maxfs "${work}/deb/problem" --rows 200)
run("${work}/deb/root/usr/bin/feasor" maxfs "${work}/deb/problem/A.mtx" "${work}/deb/problem/b.mtx"
    --sparsity 8)

message(STATUS "add_subdirectory: static")
build_parent(parent "-DFOLDER=${SOURCE}" "-DBINARY=${subdirectory}")
capture(symbols nm --demangle "${subdirectory}/libfeasor.a")
if(symbols MATCHES "[ <(]Eigen::" OR NOT symbols MATCHES "FeasorEigen::")
  message(FATAL_ERROR "The static library shares Eigen's names with its callers")
endif()

message(STATUS "FetchContent of the last commit: shared, with the options off")
capture(commit git -C "${SOURCE}" rev-parse HEAD)
string(STRIP "${commit}" commit)
set(BUILD "${work}/clone/build/release")
build_parent(fetched "-DREPOSITORY=file://${SOURCE}" "-DCOMMIT=${commit}" "-DFOLDER=${work}/clone"
             "-DBINARY=${BUILD}" -DBUILD_SHARED_LIBS=ON
             -DFEASOR_WITH_CLP=OFF -DFEASOR_WITH_ISAL=OFF -DFEASOR_WITH_GEOGRAPHICLIB=OFF
             -DFEASOR_WITH_UTF8PROC=OFF
             -DFEASOR_BUILD_CLI=ON)
capture(symbols nm --dynamic --defined-only --demangle "${BUILD}/libfeasor.so")
string(REGEX REPLACE "[0-9a-f]+ . ((typeinfo|typeinfo name|vtable) for )?feasor(::|_)[^\n]*\n" ""
       foreign "${symbols}")
# The PETSc library stands on these.
set(shared "c::(guarded|project_options_of|report_projection)|detail::project::(DualMatrix|StepSolver|SpreadProjector)")
string(REGEX REPLACE "feasor::(${shared})[^\n]*" "" symbols "${symbols}")
if(foreign OR symbols MATCHES "feasor::(detail|kernels|c)::[^\n]*")
  message(FATAL_ERROR "The shared library exports private names:\n${foreign}${CMAKE_MATCH_0}")
endif()
capture(headers objdump -p "${BUILD}/libfeasor.so")
if(NOT headers MATCHES "SONAME +libfeasor\\.so\\.[0-9]")
  message(FATAL_ERROR "The shared library has no versioned soname")
endif()
load_cache("${work}/fetched" READ_WITH_PREFIX "" CMAKE_CXX_COMPILER CMAKE_INSTALL_LIBDIR)
set(COMPILER "${CMAKE_CXX_COMPILER}")
set(LIBDIR "${CMAKE_INSTALL_LIBDIR}")
include("${CMAKE_CURRENT_LIST_DIR}/installed.cmake")
