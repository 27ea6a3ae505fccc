#include <feasor/eigen.hpp>

#include "test/support/support.hpp"

namespace feasor::test {

TEST_CASE("Eigen objects are viewed in place") {
  Eigen::MatrixXd dense(3, 3);
  dense << 1, 0, 2, 0, 3, 0, 4, 5, 6;
  const Rows top{{1, 0, 2}, {0, 3, 0}};
  const Eigen::Matrix<double, -1, -1, Eigen::RowMajor> by_rows = dense.topRows(2);
  const Eigen::SparseMatrix<double> csc = by_rows.sparseView();
  const Eigen::SparseMatrix<double, Eigen::RowMajor, long> csr = csc;
  CHECK_EQ(to_rows(matrix_view(dense.topRows(2))), top);
  CHECK_EQ(to_rows(matrix_view(by_rows)), top);
  CHECK_EQ(to_rows(matrix_view(csc)), top);
  CHECK_EQ(to_rows(matrix_view(csr)), top);
  CHECK_EQ(matrix_view(csc).values().data(), csc.valuePtr());
  CHECK_EQ(vector_view(dense.col(1)).value_or(2, 0), 5);
  CHECK_ERROR(vector_view(dense.row(1)), "stride 1");
  CHECK_EQ(to_eigen(top[0]).sum(), 3);
}

}  // namespace feasor::test
