add_library(feasor_mpi INTERFACE)
add_library(feasor::mpi ALIAS feasor_mpi)
set_target_properties(feasor_mpi PROPERTIES EXPORT_NAME mpi)
target_include_directories(feasor_mpi INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(feasor_mpi INTERFACE feasor MPI::MPI_CXX)
install(TARGETS feasor_mpi EXPORT feasor_mpi)
install(DIRECTORY include/feasor TYPE INCLUDE)
