add_library(feasor_summary OBJECT
  conflict.cpp
  labels.cpp
  localize.cpp
  maxfs.cpp
  points.cpp
  system.cpp
  text.cpp)
feasor_configure(feasor_summary)
feasor_compile_in_groups(feasor_summary)
feasor_limit_optimization(feasor_summary 1)
target_link_libraries(feasor_summary PUBLIC feasor::feasor fmt::fmt)
set_target_properties(feasor_summary PROPERTIES POSITION_INDEPENDENT_CODE ON)
