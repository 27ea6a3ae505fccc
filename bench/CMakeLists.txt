find_package(benchmark REQUIRED)

add_executable(feasor_kernel_bench kernels.cpp)
feasor_configure(feasor_kernel_bench)
target_link_libraries(feasor_kernel_bench PRIVATE feasor_objects benchmark::benchmark Eigen3::Eigen)

find_package(Ceres 2.0 QUIET)
if(Ceres_FOUND)
  add_executable(ceres_localize ceres_localize.cpp)
  feasor_configure(ceres_localize)
  target_link_libraries(ceres_localize PRIVATE feasor::feasor Ceres::ceres)
endif()
