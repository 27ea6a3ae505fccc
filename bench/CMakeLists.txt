find_package(benchmark REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)

add_executable(feasor_kernel_bench kernels.cpp)
feasor_configure(feasor_kernel_bench)
target_link_libraries(feasor_kernel_bench PRIVATE feasor_objects benchmark::benchmark Eigen3::Eigen)
