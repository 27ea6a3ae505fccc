// Which method suits which problem.
//
// - An active set on QR is exact, and sees columns that are independent by 1e-13, where Newton's
//   normal equations stop at 1e-7. But it is dense, and frees one column at a time. It goes first
//   on small problems and on dense ones, and last wherever Newton's steps fail.
// - Working sets go around either where an ℓ1 penalty holds most of many columns at zero.
// - Quasi-Newton steps need no factor. They go first where one is dear, and take an operator or the
//   caller's own f.
// - Newton's steps on a sparse factor take the rest.
#include <algorithm>
#include <cmath>

#include "solvers/minimize/attempt.hpp"

namespace feasor::detail::minimize {
namespace {

// A problem is small if its QR factorization takes no more multiply-adds than this, a millisecond.
constexpr double small_qr_work = 2e6;
// A matrix is dense if it has this share of its entries.
constexpr double dense_share = 0.1;
// When the active set goes first, it gives way at this many multiply-adds for Q, rows·free², since
// a blocked Cholesky factor is then quicker.
constexpr double first_qr_work = 1e8;
// What it gets as a last resort.
constexpr double last_qr_work = 2e10;
// Newton's steps mostly end within ten. After this many, the active set is the better bet.
constexpr std::int64_t usual_newton_steps = 25;
// Working sets pay from this many penalized columns, if they outnumber the rows.
constexpr std::size_t many_columns = 1000;
// A factorization does this many flops in the time of a sparse multiply-add. It is dear if it costs
// this many gradients, and quasi-Newton steps then get the cost of this many factorizations.
constexpr double factor_speed = 10;
constexpr double dear_factor_gradients = 50;
constexpr double usual_factorizations = 10;
constexpr double most_gradients = 1e15;

// A lower bound on a factorization's cost, in gradients: aᵀa has about this many entries to a
// column, and so has the factor.
double gradients_in_a_factor(const PackedMatrix& a) {
  const auto entries = static_cast<double>(a.nonzeros());
  const auto cols = static_cast<double>(a.cols());
  const double degree = std::min(entries * entries / (static_cast<double>(a.rows()) * cols), cols);
  return entries > 0 ? cols * degree * degree / 4 / (2 * factor_speed * entries) : 0;
}

}  // namespace

void run_methods(Attempt& attempt) {
  const MinimizeOptions& options = attempt.options;
  LeastSquares* fit = attempt.objective.least_squares();
  const BoxedL1* g = attempt.objective.separable();
  const bool chooses = options.method == MinimizeMethod::automatic && !options.metric &&
                       !options.lipschitz && options.relaxation == 1;
  if (options.method == MinimizeMethod::quasi_newton) return run_quasi_newton(attempt);
  if (!chooses || g == nullptr) return run_forward_backward(attempt);
  if (fit == nullptr || !fit->has_entries()) {
    run_quasi_newton(attempt);
    if (attempt.open() && (fit == nullptr || fit->noise() == 0)) run_forward_backward(attempt);
    return;
  }

  const auto rows = static_cast<double>(fit->a().rows());
  const auto cols = static_cast<double>(fit->a().cols());
  const auto free_within = [&](double work) {
    return static_cast<std::size_t>(std::sqrt(work / std::max(rows, 1.0)));
  };
  std::size_t penalized = 0;
  for (std::size_t j = 0; j < fit->a().cols(); ++j) penalized += g->weight(j) > 0 ? 1 : 0;
  const bool is_wide_lasso = penalized >= many_columns && penalized > fit->a().rows();
  const bool is_small = rows * cols * std::min(rows, cols) <= small_qr_work;
  const bool is_dense = static_cast<double>(fit->a().nonzeros()) >= dense_share * rows * cols;
  if (is_small || is_dense) run_active_set(attempt, free_within(first_qr_work));
  if (attempt.open() && is_wide_lasso && !attempt.is_part) run_working_sets(attempt);
  if (const double cost = gradients_in_a_factor(fit->a());
      attempt.open() && cost >= dear_factor_gradients)
    run_quasi_newton(
        attempt, static_cast<std::int64_t>(std::min(usual_factorizations * cost, most_gradients)));
  if (attempt.open()) run_forward_backward(attempt, usual_newton_steps);
  if (attempt.open()) run_active_set(attempt, free_within(last_qr_work));
  if (attempt.open()) run_forward_backward(attempt);
}

}  // namespace feasor::detail::minimize
