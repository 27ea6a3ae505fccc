#include "solvers/project/sparse/dual_matrix.hpp"

#include <cmath>

#include "lib/matrix/operators.hpp"

namespace feasor::detail::project {
namespace {

// The mean square of this many Gaussian products is within a factor of 3 for 97% of the rows.
constexpr int square_probes = 12;

}  // namespace

OperatorMatrix::OperatorMatrix(OperatorPtr given)
    : given_(std::move(given)), noise_(check_operator(*given_, "constraints[0].matrix_free")) {}

void DualMatrix::multiply_with_terms(In x, Out out, Out terms) {
  multiply_with_probed_terms(
      x, out, terms, [this](In in, Out image) { multiply(in, image); }, seed_);
}

void DualMatrix::multiply_transposed_with_terms(In y, Out out, Out terms) {
  multiply_with_probed_terms(
      y, out, terms, [this](In in, Out image) { multiply_transposed(in, image); }, seed_);
}

void DualMatrix::sum_squares(Entries factors, Out out) {
  Random random(seed_);
  std::vector<double> image(rows());
  column_work_.resize(cols());
  std::ranges::fill(out, 0.0);
  for (int probe = 0; probe < square_probes; ++probe) {
    random.fill_normal(column_work_);
    for (std::size_t j = 0; j < cols(); ++j) column_work_[j] *= std::sqrt(factors[j]);
    multiply(column_work_, image);
    for (std::size_t i = 0; i < out.size(); ++i) out[i] += image[i] * image[i] / square_probes;
  }
}

void DualMatrix::multiply_normal(In f, In y, Out out) {
  column_work_.resize(cols());
  multiply_transposed(y, column_work_);
  for (std::size_t j = 0; j < cols(); ++j) column_work_[j] *= f[j];
  multiply(column_work_, out);
}

}  // namespace feasor::detail::project
