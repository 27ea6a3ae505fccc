#include "solvers/project/local_error.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/vector.hpp"
#include "lib/optimize/quantile.hpp"
#include "lib/optimize/rounding.hpp"
#include "lib/sets/margined.hpp"

namespace feasor::detail::project {
namespace {

// x comes from long sums and from factorizations, and carries this share of its terms as error.
constexpr double solve_rounding = 4 * sum_rounding;
// No method gets much nearer than this share of the move.
constexpr double finest_move_share = 1e-12;
// Where the entries concerned are small, so is ℓ: down to this share of the size of the data in the
// test of feasibility, and in the others to the median move, or the second share of the longest.
constexpr double distant_share = 1e-3;
constexpr double remote_share = 1e-5;

// |A|·|x| and |A|·m. A set's projection mixes its rows, so they all get the largest.
struct RowTerms {
  RowTerms(MappedSets& sets, std::span<const double> x, std::span<const double> move)
      : of_x(sets.rows()), of_move(sets.rows()) {
    const Csr& a = sets.matrix();
    kernels::for_each_index(sets.rows(), 2 + 2 * a.nonzeros() / (sets.rows() + 1), sets.threads(),
                            [&](std::size_t i) {
                              a.for_each_in_row(i, [&](std::size_t j, double value) {
                                of_x[i] += std::abs(value * x[j]);
                                of_move[i] += std::abs(value * move[j]);
                              });
                            });
    for (const MappedSets::Block& block : sets.blocks()) {
      if (!block.set && !block.matrix_free) continue;
      for (auto [terms, vector] : {std::pair(&of_x, x), std::pair(&of_move, move)}) {
        const std::span<double> part = block.rows.of(*terms);
        std::ranges::fill(part, block.matrix_free && !part.empty()
                                    ? sets.row_sizes()[block.rows.begin] * kernels::max_abs(vector)
                                    : kernels::max_abs(part));
      }
    }
  }

  std::vector<double> of_x, of_move;
};

double ratio(double error, double allowed) {
  if (error == 0) return 0;
  return error <= infinity ? error / allowed : infinity;
}

double margin_error(const MappedSets& sets, std::span<const double> misses) {
  double worst = 0;
  for (const MappedSets::Block& block : sets.blocks()) {
    if (const auto* margined = dynamic_cast<const Margined*>(block.set.get()))
      worst = std::max(worst, kernels::norm(block.rows.of(misses)) / margined->most_miss());
  }
  return worst;
}

}  // namespace

LocalErrors measure_local_errors(MappedSets& sets, std::span<const double> point,
                                 std::span<const double> x, std::span<const double> y,
                                 double tolerance) {
  const int threads = sets.threads();
  const std::span<const double> sizes = sets.row_sizes();
  std::vector<double> move(x.size()), image(sets.rows());
  kernels::combine(1, x, -1, point, move, threads);
  const double longest = kernels::max_abs(move, threads);
  const double data = std::max(kernels::max_abs(x, threads), kernels::max_abs(point, threads));
  const double root = std::sqrt(tolerance);
  const double move_share = std::max(tolerance * tolerance, finest_move_share);
  const double length = std::min(1.0, longest);
  std::vector<double> lengths(move.size());
  std::ranges::transform(move, lengths.begin(), [](double entry) { return std::abs(entry); });
  const double least_length = std::max(remote_share * longest, quantile(std::move(lengths), 0.5));
  const RowTerms terms(sets, x, move);

  sets.multiply(x, image);
  std::vector<double> misses = image, pushed = image;
  sets.project(misses);
  kernels::combine(1, image, -1, misses, misses, threads);
  for (std::size_t i = 0; i < pushed.size(); ++i) pushed[i] += sizes[i] * sizes[i] * y[i];
  std::vector<double> contacts = pushed;
  sets.project(contacts, MappedSets::Metric::by_row_size);

  LocalErrors errors{.feasibility = margin_error(sets, misses)};
  for (std::size_t i = 0; i < image.size(); ++i) {
    const double miss = std::abs(misses[i]);
    const double floor =
        solve_rounding * (terms.of_x[i] + sizes[i] * longest) + move_share * terms.of_move[i];
    const double own_length = std::min(sizes[i], terms.of_x[i] + distant_share * sizes[i] * data);
    const double feasible = tolerance * own_length + floor;
    errors.feasibility = std::max(errors.feasibility, ratio(miss, feasible));
    errors.feasibility_by_move =
        std::max(errors.feasibility_by_move, ratio(miss, root * sizes[i] * longest + floor));
    const double complementary =
        root * (std::min(sizes[i] * length, terms.of_x[i] + sizes[i] * least_length) +
                terms.of_move[i]) +
        feasible + solve_rounding * std::abs(pushed[i]);
    errors.optimality =
        std::max(errors.optimality, ratio(std::abs(image[i] - contacts[i]), complementary));
  }

  std::vector<double> normal(x.size()), normal_terms(x.size());
  sets.multiply_transposed(y, normal);
  for (std::size_t i = 0; i < sets.rows(); ++i) {
    if (y[i] != 0)
      sets.matrix().for_each_in_row(
          i, [&](std::size_t j, double v) { normal_terms[j] += std::abs(v * y[i]); });
  }
  for (std::size_t j = 0; j < x.size(); ++j) {
    const double allowed =
        root * (std::min(length, std::abs(x[j]) + least_length) + std::abs(move[j])) +
        tolerance * std::min(1.0, std::abs(x[j]) + distant_share * data) +
        move_share * normal_terms[j] + solve_rounding * (std::abs(x[j]) + longest);
    errors.optimality = std::max(errors.optimality, ratio(std::abs(move[j] + normal[j]), allowed));
  }
  return errors;
}

}  // namespace feasor::detail::project
