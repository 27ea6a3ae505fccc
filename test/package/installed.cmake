# Installs the build, moves the prefix, and builds and runs the examples against it.
set(work "${BUILD}/package-test")
file(REMOVE_RECURSE "${work}")

include("${CMAKE_CURRENT_LIST_DIR}/run.cmake")

# Programs written for a release must keep compiling, so its examples stay as they were.
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/released_examples.sha256" released)
foreach(line IN LISTS released)
  string(REGEX MATCH "^([0-9a-f]+)  (.+)$" line "${line}")
  file(SHA256 "${SOURCE}/examples/${CMAKE_MATCH_2}" found)
  if(NOT found STREQUAL CMAKE_MATCH_1)
    message(FATAL_ERROR "examples/${CMAKE_MATCH_2} is released: add a new example instead")
  endif()
endforeach()

run("${CMAKE_COMMAND}" --install "${BUILD}" --prefix "${work}/first")
file(RENAME "${work}/first" "${work}/moved")
run("${work}/moved/bin/feasor" --version)
run("${CMAKE_COMMAND}" -S "${SOURCE}/examples" -B "${work}/examples" -G Ninja
    "-DCMAKE_PREFIX_PATH=${work}/moved" "-DCMAKE_CXX_COMPILER=${COMPILER}")
run("${CMAKE_COMMAND}" --build "${work}/examples")
run("${CMAKE_CTEST_COMMAND}" --test-dir "${work}/examples" --output-on-failure --no-tests=error)

set(ENV{PKG_CONFIG_PATH} "${work}/moved/${LIBDIR}/pkgconfig")
set(ENV{LD_LIBRARY_PATH} "${work}/moved/${LIBDIR}:$ENV{LD_LIBRARY_PATH}")
capture(flags pkg-config --cflags --libs feasor)
separate_arguments(flags UNIX_COMMAND "${flags}")
run(cc -std=c99 -Wall -pedantic -Werror "${SOURCE}/examples/c_project.c" ${flags} -o "${work}/from_c")
run("${work}/from_c")
