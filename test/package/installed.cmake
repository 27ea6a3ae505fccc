# Installs the build, moves the prefix, and builds and runs the examples against it.
set(work "${BUILD}/package-test")
file(REMOVE_RECURSE "${work}")

function(run)
  execute_process(COMMAND ${ARGV} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

run("${CMAKE_COMMAND}" --install "${BUILD}" --prefix "${work}/first")
file(RENAME "${work}/first" "${work}/moved")
run("${work}/moved/bin/feasor" --version)
run("${CMAKE_COMMAND}" -S "${SOURCE}/examples" -B "${work}/examples" -G Ninja
    "-DCMAKE_PREFIX_PATH=${work}/moved" "-DCMAKE_CXX_COMPILER=${COMPILER}"
    "-DCMAKE_CXX_FLAGS=${FLAGS}")
run("${CMAKE_COMMAND}" --build "${work}/examples")
run("${CMAKE_CTEST_COMMAND}" --test-dir "${work}/examples" --output-on-failure --no-tests=error)
