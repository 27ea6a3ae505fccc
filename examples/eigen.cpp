#include <cstdio>
#include <feasor/eigen.hpp>
#include <feasor/minimize.hpp>

// Least squares with x ≥ 0, on Eigen's own memory.
int main() {
  const Eigen::MatrixXd a{{1, 0}, {0, 1}, {1, 1}};
  const Eigen::VectorXd b{{1, -2, 1.5}};
  const auto result = feasor::minimize({.a = feasor::matrix_view(a),
                                        .b = feasor::vector_view(b),
                                        .penalty = feasor::convex::l1(0, 0)});
  std::printf("residual %.2f\n", (a * feasor::to_eigen(result.x) - b).norm());
}
