#include <cstdio>
#include <feasor/mpi.hpp>

// Each rank measures x + y, x − y and x. Its last reading is wrong.
int main(int argc, char** argv) {
  int provided = 0;
  int rank = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const auto a = feasor::Matrix::from_rows({{1, 1}, {1, -1}, {1, 0}});
  const std::vector<double> lower{2.9, 0.9, 5.0 + rank}, upper{3.1, 1.1, 5.2 + rank};
  const auto result =
      feasor::mpi::maxfs(MPI_COMM_WORLD, {.a = a, .row_lower = lower, .row_upper = upper});
  if (rank == 0) std::printf("%zu of %zu rows hold\n", result.satisfied, result.rows);
  MPI_Finalize();
}
