// Least squares with ℓ1 and bounds by the active-set method of Lawson and Hanson, "Solving least
// squares problems", chapter 23, with the kinks of g in the place of their bounds.
//
// A free variable moves on one linear piece of gⱼ, of slope cⱼ. The others are held. With the free
// columns A = Q·R scaled to norm 1, and ρ the residual, the minimum over the pieces extended is at
//
//     d = −R⁻¹(Qᵀρ + R⁻ᵀc).
//
// A variable that meets the end of its piece on the way is held there. At the minimum, the held
// variable with the steepest slope is freed. Slopes are priced on a working set of the steepest
// columns, and on all of them only when that is exhausted.
#include <algorithm>
#include <cmath>

#include "kernels/vector.hpp"
#include "lib/optimize/rounding.hpp"
#include "solvers/minimize/attempt.hpp"
#include "solvers/minimize/column_qr.hpp"
#include "solvers/minimize/columns.hpp"

namespace feasor::detail::minimize {
namespace {

// The working set has this many columns, or as many as are free. With more, each step costs more;
// with fewer, the passes over all columns do, and more columns are freed in vain.
constexpr std::size_t least_candidates = 64;
// It is exhausted once its steepest slope is below this share of the steepest that it left out.
constexpr double stale_share = 0.5;
// Passes over all columns refine x to rounding, and end after this many without a gain.
constexpr int most_idle_passes = 3;
// Rounding could make the method cycle, so a pass frees at most this many times its candidates.
constexpr std::size_t most_entries_per_candidate = 3;

class ActiveSet {
 public:
  ActiveSet(Attempt& attempt, std::size_t most_free)
      : attempt_(attempt),
        fit_(*attempt.objective.least_squares()),
        g_(*attempt.objective.separable()),
        most_free_(most_free),
        columns_(fit_),
        qr_(fit_.b().size()),
        now_(attempt.point),
        is_free_(now_.x.size()),
        column_(fit_.b().size()) {}

  void run() {
    refresh();
    if (!free_those_between_kinks()) return;
    StallDetector stall(most_idle_passes, sum_rounding);
    while (!stall.stalled() && attempt_.open() && free_.size() <= most_free_) {
      descend();
      free_candidates();
      refresh();
      stall.observe(now_.objective);
      const double criticality = attempt_.judge.criticality(now_);
      attempt_.step(
          {.stage = "active set", .objective = now_.objective, .merit = criticality, .x = now_.x});
      const auto inverse = [this](std::span<double> v) { precondition(v); };
      attempt_.solved = stall.stalled() ? attempt_.judge.accepts_last(now_, inverse)
                                        : attempt_.judge.accepts(now_, inverse);
      if (attempt_.solved || now_.objective <= attempt_.point.objective) attempt_.point = now_;
    }
  }

 private:
  struct Piece {
    std::size_t variable = 0;
    double lower = 0, upper = 0;
    double slope = 0;  // c, for the column of norm 1.
  };
  struct Candidate {
    std::size_t variable = 0;
    double steepness = 0;
  };

  // Clears the rounding that the residual has gathered.
  void refresh() {
    attempt_.objective.evaluate(now_);
    residual_.assign(fit_.residual().begin(), fit_.residual().end());
  }

  // Those that are not freed now are candidates like any other.
  bool free_those_between_kinks() {
    std::vector<std::size_t> between;
    for (std::size_t j = 0; j < now_.x.size(); ++j) {
      if (!g_.has_kink(j, now_.x[j])) between.push_back(j);
    }
    if (std::min(between.size(), column_.size()) > most_free_) return false;
    for (const std::size_t j : between) {
      if (!attempt_.monitor.running()) return false;
      if (free_.size() < column_.size()) append(piece_of(j, 1));
    }
    return true;
  }

  // The piece on which xⱼ moves off in the given direction.
  Piece piece_of(std::size_t j, double direction) const {
    Piece piece{j, g_.box().lower(j), g_.box().upper(j)};
    if (g_.weight(j) == 0) return piece;
    const bool positive = now_.x[j] != 0 ? now_.x[j] > 0 : direction > 0;
    if (positive) piece.lower = std::max(piece.lower, 0.0);
    if (!positive) piece.upper = std::min(piece.upper, 0.0);
    piece.slope = (positive ? 1 : -1) * g_.weight(j) / columns_.norm(j);
    return piece;
  }

  bool append(const Piece& piece) {
    columns_.copy(piece.variable, column_);
    if (!qr_.append(column_, combination_)) return false;
    free_.push_back(piece);
    is_free_[piece.variable] = 1;
    return true;
  }

  void hold(std::size_t position) {
    is_free_[free_[position].variable] = 0;
    free_.erase(free_.begin() + static_cast<std::ptrdiff_t>(position));
    qr_.remove(position);
  }

  // How much of a move, in units of the columns, keeps a variable on its piece.
  double room(const Piece& piece, double move) const {
    if (move == 0) return infinity;
    const double end = move > 0 ? piece.upper : piece.lower;
    return (end - now_.x[piece.variable]) * columns_.norm(piece.variable) / move;
  }

  void shift(const Piece& piece, double move, double length) {
    double& x = now_.x[piece.variable];
    const double end = move > 0 ? piece.upper : piece.lower;
    x = room(piece, move) <= length ? end
                                    : std::clamp(x + length * move / columns_.norm(piece.variable),
                                                 piece.lower, piece.upper);
  }

  // Moves the free variables by up to `most` times `move`, and holds the first that meets the end
  // of its piece. Returns the length taken.
  double advance(std::span<const double> move, double most) {
    double length = most;
    std::optional<std::size_t> blocking;
    for (std::size_t k = 0; k < free_.size(); ++k) {
      if (!(room(free_[k], move[k]) < length)) continue;
      length = room(free_[k], move[k]);
      blocking = k;
    }
    if (length == infinity) return length;
    for (std::size_t k = 0; k < free_.size(); ++k) shift(free_[k], move[k], length);
    blocking_ = blocking;
    return length;
  }

  // To the minimum over the free variables.
  void descend() {
    do {
      std::vector<double> image(free_.size());
      std::ranges::transform(free_, image.begin(), &Piece::slope);
      qr_.solve_transposed(image);
      kernels::combine(-1, qr_.coordinates(residual_), -1, image, image);
      std::vector<double> move = image;
      qr_.solve(move);
      kernels::scale(advance(move, 1), image);
      qr_.add_combination(image, residual_);
      if (blocking_) hold(*blocking_);
    } while (blocking_);
  }

  // A column that the free ones make up moves against them, which leaves ρ alone and changes only
  // g. If that gains, it takes the place of the first to meet the end of its piece.
  void exchange(const Piece& piece, double direction) {
    std::vector<double> move = combination_;
    kernels::scale(-direction, move);
    double rate = direction * piece.slope;
    double terms = std::abs(rate);
    for (std::size_t k = 0; k < free_.size(); ++k) {
      rate += move[k] * free_[k].slope;
      terms += std::abs(move[k] * free_[k].slope);
    }
    if (!(rate < -strict_share(0) * terms)) return;
    const double length = advance(move, room(piece, direction));
    if (length == infinity) return;
    shift(piece, direction, length);
    if (!blocking_) return;
    hold(*blocking_);
    append(piece);
  }

  // The shortest subgradient's entry j, for the column of norm 1, given that of ∇f.
  double slope_of(std::size_t j, double of_f) const {
    const double norm = columns_.norm(j);
    return of_f + g_.nearest_subgradient(j, now_.x[j], -of_f * norm) / norm;
  }

  // Returns the steepest slope that is left out.
  double choose_candidates(double noise) {
    fit_.a().multiply_transposed(residual_, now_.gradient);
    candidates_.clear();
    for (std::size_t j = 0; j < now_.x.size(); ++j) {
      const double steepness = std::abs(slope_of(j, now_.gradient[j] / columns_.norm(j)));
      if (is_free_[j] == 0 && steepness > noise) candidates_.push_back({j, steepness});
    }
    const std::size_t count = std::max(least_candidates, free_.size());
    if (candidates_.size() <= count) return 0;
    const auto first_out = candidates_.begin() + static_cast<std::ptrdiff_t>(count);
    std::ranges::nth_element(candidates_, first_out, std::greater(), &Candidate::steepness);
    const double left_out = first_out->steepness;
    candidates_.resize(count);
    return left_out;
  }

  void free_candidates() {
    const double noise = sum_rounding * kernels::norm(residual_);
    const double enough = std::max(noise, stale_share * choose_candidates(noise));
    for (std::size_t turns =
             most_entries_per_candidate * std::max(candidates_.size(), least_candidates);
         turns > 0 && free_.size() <= most_free_ && attempt_.monitor.running(); --turns) {
      double steepest = 0;
      auto chosen = candidates_.end();
      for (auto candidate = candidates_.begin(); candidate != candidates_.end(); ++candidate) {
        const std::size_t j = candidate->variable;
        const double slope = is_free_[j] != 0 ? 0 : slope_of(j, columns_.dot(j, residual_));
        if (std::abs(slope) > std::abs(steepest))
          std::tie(steepest, chosen) = std::pair(slope, candidate);
      }
      if (std::abs(steepest) <= enough) return;
      const std::size_t j = chosen->variable;
      const double before = now_.x[j];
      const double direction = steepest > 0 ? -1 : 1;
      const Piece piece = piece_of(j, direction);
      if (!append(piece)) exchange(piece, direction);
      descend();
      // Its slope was rounding.
      if (now_.x[j] == before) candidates_.erase(chosen);
    }
  }

  // (RᵀR)⁻¹ on the free variables, and the diagonal on the others.
  void precondition(std::span<double> v) const {
    for (std::size_t j = 0; j < v.size(); ++j) v[j] /= columns_.norm(j);
    std::vector<double> part;
    for (const Piece& piece : free_) part.push_back(v[piece.variable]);
    qr_.solve_transposed(part);
    qr_.solve(part);
    for (std::size_t k = 0; k < part.size(); ++k) v[free_[k].variable] = part[k];
    for (std::size_t j = 0; j < v.size(); ++j) v[j] /= columns_.norm(j);
  }

  Attempt& attempt_;
  LeastSquares& fit_;
  const BoxedL1& g_;
  const std::size_t most_free_;
  UnitColumns columns_;
  ColumnQr qr_;
  Point now_;
  std::vector<Piece> free_;  // In the order of Q's columns.
  std::vector<char> is_free_;
  std::vector<Candidate> candidates_;
  std::optional<std::size_t> blocking_;  // Of the last advance.
  std::vector<double> residual_, column_, combination_;
};

}  // namespace

void run_active_set(Attempt& attempt, std::size_t most_free) {
  ActiveSet(attempt, most_free).run();
}

}  // namespace feasor::detail::minimize
