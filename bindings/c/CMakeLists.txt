target_sources(feasor_io PRIVATE
  arguments.cpp
  call.cpp
  continuous.cpp
  files.cpp
  functions.cpp
  linear.cpp
  localize.cpp
  named_options.cpp
  project.cpp
  record.cpp)
