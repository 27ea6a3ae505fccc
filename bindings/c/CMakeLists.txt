target_sources(feasor_objects PRIVATE
  arguments.cpp
  call.cpp
  project.cpp
  solvers.cpp)
