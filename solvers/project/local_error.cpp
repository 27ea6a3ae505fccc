#include "solvers/project/local_error.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/vector.hpp"
#include "lib/control/quantile.hpp"
#include "lib/optimize/rounding.hpp"
#include "lib/sets/margined.hpp"
#include "solvers/project/set_size.hpp"

namespace feasor::detail::project {
namespace {

// x comes from long sums and from factorizations, and carries this share of its terms as error.
constexpr double solve_rounding = 4 * sum_rounding;
// No method gets much nearer than this share of the move.
constexpr double finest_move_share = 1e-12;
// Where the entries concerned are small, so is ℓ: in the test of feasibility, down to this share of
// the size of the data.
constexpr double distant_share = 1e-3;
// In the other tests, down to the median move, or this share of the longest.
constexpr double remote_share = 1e-5;
// A set is small if the move is this many times its size.
constexpr double small_set_ratio = 100;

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

// The sizes that the tests are relative to, in the caller's units.
struct Lengths {
  Lengths(const MappedSets& sets, std::span<const double> point, std::span<const double> x) {
    std::vector<double> moves(x.size());
    for (std::size_t j = 0; j < x.size(); ++j) {
      moves[j] = sets.unit(j) * std::abs(x[j] - point[j]);
      longest_move = std::max(longest_move, moves[j]);
      largest = std::max(largest, sets.unit(j) * std::abs(x[j]));
      data = std::max({data, largest, sets.unit(j) * std::abs(point[j])});
    }
    most = std::min(1.0, longest_move);
    least = std::max(remote_share * longest_move, quantile(std::move(moves), 0.5));
  }

  double longest_move = 0;
  double largest = 0;  // Of the entries of x.
  double data = 0;
  double most = 0;  // ℓ in the tests of optimality lies between these.
  double least = 0;
};

class LocalTests {
 public:
  LocalTests(MappedSets& sets, std::span<const double> point, std::span<const double> x,
             std::span<const double> y, double tolerance)
      : sets_(sets),
        x_(x),
        y_(y),
        tolerance_(tolerance),
        root_(std::sqrt(tolerance)),
        move_share_(std::max(tolerance * tolerance, finest_move_share)),
        lengths_(sets, point, x),
        move_(x.size()) {
    kernels::combine(1, x, -1, point, move_, sets.threads());
    move_rounding_ = solve_rounding * kernels::max_abs(move_, sets.threads());
  }

  LocalErrors run() {
    test_rows();
    test_columns();
    for (double* error : {&errors_.feasibility, &errors_.optimality, &errors_.by_move})
      *error = sets_.team().max(*error);
    return errors_;
  }

 private:
  static void note(double& worst, double error, double allowed) {
    if (!(error <= worst * allowed)) worst = std::max(worst, ratio(error, allowed));
  }

  void find_scale(std::span<const double> image) {
    const double move = lengths_.longest_move;
    const double size = std::min(lengths_.largest, estimate_set_size(sets_, image, move));
    if (small_set_ratio * size >= move) return;
    scale_share_ = size / move;
    least_scale_share_ = std::clamp(scale_share_ / std::sqrt(root_), tolerance_, 1.0);
  }

  // `allowed` is in proportion to the move, and shrinks to the scale of a small set.
  void note_on_scale(double error, double allowed, double rounding) {
    note(errors_.by_move, error, scale_share_ * allowed + rounding);
    if (scale_share_ < 1) note(errors_.optimality, error, least_scale_share_ * allowed + rounding);
  }

  // Feasibility and complementarity.
  void test_rows() {
    const std::span<const double> own_sizes = sets_.row_sizes();
    const RowTerms terms(sets_, x_, move_);
    std::vector<double> image(sets_.rows());
    sets_.multiply(x_, image);
    find_scale(image);
    std::vector<double> misses = image, pushed = image;
    sets_.project(misses);
    kernels::combine(1, image, -1, misses, misses, sets_.threads());
    for (std::size_t i = 0; i < pushed.size(); ++i)
      pushed[i] += own_sizes[i] * own_sizes[i] * y_[i];
    std::vector<double> contacts = pushed;
    sets_.project(contacts, MappedSets::Metric::by_row_size);

    errors_.feasibility = margin_error(sets_, misses);
    for (std::size_t i = 0; i < image.size(); ++i) {
      const double size = sets_.given_row_sizes()[i];
      const double rounding = solve_rounding * terms.of_x[i] + own_sizes[i] * move_rounding_ +
                              move_share_ * terms.of_move[i];
      const double feasible =
          tolerance_ * std::min(size, terms.of_x[i] + distant_share * size * lengths_.data) +
          rounding;
      const double by_move = root_ * size * lengths_.longest_move;
      note(errors_.feasibility, std::abs(misses[i]), feasible);
      note_on_scale(std::abs(misses[i]), by_move, rounding);

      const double slackness = std::abs(image[i] - contacts[i]);
      const double length = std::min(size * lengths_.most, terms.of_x[i] + size * lengths_.least);
      const double further = root_ * terms.of_move[i];
      const double push_rounding = solve_rounding * std::abs(pushed[i]);
      note(errors_.optimality, slackness, root_ * length + feasible + further + push_rounding);
      note_on_scale(slackness, by_move + further, rounding + push_rounding);
    }
  }

  // Stationarity.
  void test_columns() {
    std::vector<double> normal(x_.size()), normal_terms(x_.size());
    sets_.multiply_transposed(y_, normal);
    for (std::size_t i = 0; i < sets_.rows(); ++i) {
      if (y_[i] != 0)
        sets_.matrix().for_each_in_row(
            i, [&](std::size_t j, double v) { normal_terms[j] += std::abs(v * y_[i]); });
    }
    sets_.team().sum(normal_terms);
    for (std::size_t j = 0; j < x_.size(); ++j) {
      const double unit = sets_.unit(j);
      const double size = unit * std::abs(x_[j]);
      const double residual = unit * std::abs(move_[j] + normal[j]);
      const double rounding =
          solve_rounding * size + unit * (move_share_ * normal_terms[j] + move_rounding_);
      const double length = std::min(lengths_.most, size + lengths_.least);
      note(errors_.optimality, residual,
           root_ * (length + unit * std::abs(move_[j])) +
               tolerance_ * std::min(1.0, size + distant_share * lengths_.data) + rounding);
      note_on_scale(residual, 2 * root_ * lengths_.longest_move, rounding);
    }
  }

  MappedSets& sets_;
  std::span<const double> x_, y_;
  double tolerance_, root_, move_share_;
  Lengths lengths_;
  std::vector<double> move_;
  double move_rounding_ = 0;  // What the methods lose in any entry, in their own units.
  // The size of a small set over the move, and what takes its place in the test that must pass.
  double scale_share_ = 1;
  double least_scale_share_ = 1;
  LocalErrors errors_;
};

}  // namespace

LocalErrors measure_local_errors(MappedSets& sets, std::span<const double> point,
                                 std::span<const double> x, std::span<const double> y,
                                 double tolerance) {
  return LocalTests(sets, point, x, y, tolerance).run();
}

}  // namespace feasor::detail::project
