// Steps in a limited-memory BFGS metric, for a g of ℓ1 terms and bounds: Liu and Nocedal, "On the
// limited memory BFGS method for large scale optimization", on the pieces of g as in Andrew and
// Gao, "Scalable training of L1-regularized log-linear models".
//
// With s the shortest subgradient, a variable is held if it is on a kink and sⱼ = 0. The others
// move along −H·s, where H is the inverse Hessian that the last few moves imply for them alone.
// Each stops at its next kink, so g is linear along the way, and its part of a step's gain is
// exact.
#include <algorithm>
#include <cmath>

#include "kernels/vector.hpp"
#include "lib/optimize/rounding.hpp"
#include "solvers/minimize/attempt.hpp"

namespace feasor::detail::minimize {
namespace {

constexpr std::size_t remembered_moves = 10;
// A move counts if the cosine between it and the change of the gradient is above this.
constexpr double least_move_cosine = 1e-10;
// Armijo's share of the slope. A refused length is cut to the least of a parabola, within these.
constexpr double least_gain_share = 1e-4;
constexpr double least_length_cut = 0.01;
constexpr double most_length_cut = 0.5;
constexpr int most_length_cuts = 60;
// Without curvature to go by, the scale of H grows by this factor.
constexpr double flat_growth = 4;
constexpr double largest_scale = 1e100;
// Values of f that differ by less than this share tell less than the gradients do.
constexpr double telling_share = 1e-11;
// It is a stall after this many steps that lower neither the objective nor, by this share, the
// criticality.
constexpr int quasi_newton_patience = 100;
constexpr double least_slope_gain = 0.1;
constexpr std::size_t piece_cost = 8;

class QuasiNewton {
 public:
  explicit QuasiNewton(Attempt& attempt)
      : attempt_(attempt),
        fit_(attempt.objective.least_squares()),
        g_(*attempt.objective.separable()),
        threads_(attempt.monitor.threads()),
        now_(attempt.point),
        trial_(now_),
        slopes_(now_.x.size()),
        is_free_(slopes_),
        direction_(slopes_),
        move_(slopes_) {}

  void run(std::int64_t most_steps) {
    const double noise = std::max(8 * sum_rounding, fit_ != nullptr ? fit_->noise() : 0);
    StallDetector slope_stall(quasi_newton_patience, least_slope_gain);
    StallDetector value_stall(quasi_newton_patience, noise);
    Backoff judging;
    for (; most_steps > 0 && attempt_.open(); --most_steps) {
      if ((slope_stall.stalled() && value_stall.stalled()) || !step()) {
        attempt_.solved = attempt_.monitor.running() && attempt_.judge.accepts_last(now_);
        return;
      }
      const double criticality = attempt_.judge.criticality(now_);
      attempt_.step({.stage = "quasi-Newton",
                     .objective = now_.objective,
                     .merit = criticality,
                     .x = now_.x});
      slope_stall.observe(criticality);
      value_stall.observe(now_.objective);
      if (!(criticality <= attempt_.options.tolerance) || !judging.due()) continue;
      attempt_.solved = attempt_.judge.accepts(now_);
      judging.note_failure();
    }
  }

 private:
  struct Move {
    std::vector<double> of_x, of_gradient;
    double inverse_curvature = 0;  // On the free variables, or 0 if the move does not count.
    double coefficient = 0;
  };

  // Of H before any move: 1 over the diagonal of aᵀa, where that is known.
  double unit(std::size_t j) const { return fit_ != nullptr ? 1 / fit_->column_squares()[j] : 1; }

  template <class Term>
  double sum_over_free(const Term& term) const {
    return kernels::sum_over_parts(slopes_.size(), 1, threads_, [&](kernels::Range part) {
      double sum = 0;
#pragma omp simd reduction(+ : sum)
      for (std::size_t j = part.begin; j < part.end; ++j) sum += is_free_[j] * term(j);
      return sum;
    });
  }
  double free_dot(const std::vector<double>& u, const std::vector<double>& v) const {
    return sum_over_free([&](std::size_t j) { return u[j] * v[j]; });
  }

  void find_slopes() {
    kernels::for_each_index(slopes_.size(), piece_cost, threads_, [&](std::size_t j) {
      slopes_[j] = now_.gradient[j] + g_.nearest_subgradient(j, now_.x[j], -now_.gradient[j]);
      is_free_[j] = slopes_[j] != 0 || !g_.has_kink(j, now_.x[j]) ? 1 : 0;
    });
  }

  // The two-loop recursion. What it leaves in the held entries is not used.
  void find_direction() {
    kernels::combine(-1, slopes_, 0, slopes_, direction_, threads_);
    for (Move& move : moves_) {
      const double curvature = free_dot(move.of_x, move.of_gradient);
      const double lengths = std::sqrt(free_dot(move.of_x, move.of_x)) *
                             std::sqrt(free_dot(move.of_gradient, move.of_gradient));
      move.inverse_curvature = curvature > least_move_cosine * lengths ? 1 / curvature : 0;
      move.coefficient = move.inverse_curvature * free_dot(move.of_x, direction_);
      kernels::add_scaled(-move.coefficient, move.of_gradient, direction_, threads_);
    }
    if (!moves_.empty()) {
      const Move& last = moves_.front();
      const double squares = sum_over_free(
          [&](std::size_t j) { return unit(j) * last.of_gradient[j] * last.of_gradient[j]; });
      scale_ = last.inverse_curvature > 0 ? 1 / (last.inverse_curvature * squares)
                                          : flat_growth * scale_;
      scale_ = std::min(scale_, largest_scale);
    }
    kernels::for_each_index(slopes_.size(), 2, threads_,
                            [&](std::size_t j) { direction_[j] *= scale_ * unit(j); });
    for (std::size_t k = moves_.size(); k-- > 0;) {
      const Move& move = moves_[k];
      const double back = move.inverse_curvature * free_dot(move.of_gradient, direction_);
      kernels::add_scaled(move.coefficient - back, move.of_x, direction_, threads_);
    }
  }

  // A variable on a kink leaves it only downhill.
  void move_within_pieces(double length) {
    kernels::for_each_index(slopes_.size(), piece_cost, threads_, [&](std::size_t j) {
      const double x = now_.x[j];
      const bool stays = is_free_[j] == 0 || (direction_[j] * slopes_[j] > 0 && g_.has_kink(j, x));
      double y = stays ? x : g_.box().clamp(j, x + length * direction_[j]);
      if (g_.weight(j) > 0 && x * y < 0) y = 0;
      trial_.x[j] = y;
      move_[j] = y - x;
    });
  }

  // f + g at the trial, less that at x. The trapezoid rule is exact for a quadratic.
  double rise(double slope) const {
    if (fit_ == nullptr && std::abs(trial_.f - now_.f) > telling_share * std::abs(now_.f))
      return trial_.objective - now_.objective;
    return slope + sum_over_free([&](std::size_t j) {
             return (trial_.gradient[j] - now_.gradient[j]) * move_[j] / 2;
           });
  }

  bool search() {
    double length = 1;
    for (int cut = 0; cut < most_length_cuts && attempt_.monitor.running(); ++cut) {
      move_within_pieces(length);
      const double slope = kernels::dot(slopes_, move_, threads_);
      if (slope == 0) return false;
      const double found =
          slope < 0 && attempt_.objective.evaluate(trial_) ? rise(slope) : infinity;
      if (found <= least_gain_share * slope) return true;
      length *= found < infinity
                    ? std::clamp(slope / (2 * (slope - found)), least_length_cut, most_length_cut)
                    : most_length_cut * most_length_cut;
    }
    return false;
  }

  bool step() {
    find_slopes();
    find_direction();
    if (!search()) {
      if (moves_.empty()) return false;
      moves_.clear();
      find_direction();
      if (!search()) return false;
    }
    if (moves_.size() < remembered_moves) moves_.push_back({move_, move_});
    std::rotate(moves_.begin(), moves_.end() - 1, moves_.end());
    moves_.front().of_x.swap(move_);
    kernels::combine(1, trial_.gradient, -1, now_.gradient, moves_.front().of_gradient, threads_);
    std::swap(now_, trial_);
    return true;
  }

  Attempt& attempt_;
  const LeastSquares* fit_;
  const BoxedL1& g_;
  int threads_;
  Point& now_;
  Point trial_;
  std::vector<double> slopes_, is_free_, direction_, move_;
  std::vector<Move> moves_;  // Newest first.
  double scale_ = 1;
};

}  // namespace

void run_quasi_newton(Attempt& attempt, std::int64_t most_steps) {
  QuasiNewton(attempt).run(most_steps);
}

}  // namespace feasor::detail::minimize
