target_sources(feasor_objects PRIVATE
  maxfs/annealing.cpp
  maxfs/automatic.cpp
  maxfs/descent.cpp
  maxfs/eas.cpp
  maxfs/generate.cpp
  maxfs/graduation.cpp
  maxfs/maxfs.cpp
  maxfs/model.cpp
  maxfs/objective.cpp
  maxfs/ray.cpp
  maxfs/search.cpp
  maxfs/sgp.cpp)
