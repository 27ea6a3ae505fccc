# Only the readers guide the search, so the same build runs the tests at their usual speed.
target_compile_options(feasor_io PRIVATE -fsanitize=fuzzer-no-link)

foreach(reader matrix_market mps lp csv problem)
  add_executable(fuzz_${reader} ${reader}.cpp)
  feasor_configure(fuzz_${reader})
  feasor_limit_optimization(fuzz_${reader} 1)
  target_link_libraries(fuzz_${reader} PRIVATE feasor::feasor)
  target_link_options(fuzz_${reader} PRIVATE -fsanitize=fuzzer)
endforeach()
