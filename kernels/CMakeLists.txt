target_sources(feasor_objects PRIVATE
  buffer.cpp
  power.cpp
  products.cpp
  row_loss.cpp
  vector.cpp)
