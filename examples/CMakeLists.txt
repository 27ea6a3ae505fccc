cmake_minimum_required(VERSION 3.21)
project(feasor_examples LANGUAGES CXX)

find_package(feasor REQUIRED)
enable_testing()

# Each example is a test: it must print what the manual says that it prints.
function(add_example name expected)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE feasor::feasor)
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}/data")
  set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "${expected}")
endfunction()

add_example(maxfs "4 of 5 rows hold\nrow 2 is off by")
add_example(maxfs_own_set "3 of 4 circles pass through \\(3.000, 4.000\\)")
add_example(project "\\(0.500, 0.500\\) at distance 2.121\n\\(0.630, 0.000\\)")
add_example(composite "16.000 times 0.500 to the t")
add_example(localize "^pump is at \\(4.00, 3.00\\)\n$")
add_example(feasible_finite "violation 0\n")
add_example(feasible_averaged "\\(3.000, 4.000\\)")
add_example(minimize "\\(0.500, 0.250\\)")
