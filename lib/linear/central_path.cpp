#include "lib/linear/central_path.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "kernels/placement.hpp"

namespace feasor::detail::linear {
namespace {

// δ starts where any system factors, and falls with each step to where it costs no accuracy.
constexpr double regularization_fall = 10;
constexpr double first_regularization = 1e-8;
constexpr double least_regularization = 1e-13;
// A projection whose path is this long is held back by δ, as when the polyhedron is very far away.
constexpr int long_path = 40;
constexpr double long_path_regularization = 1e-22;
// Without curvature, a proximal term on x of this share of δ keeps D positive.
constexpr double proximal_share = 1e-3;
// In a linear program each column also feels the barrier of a bound this many lengths away. Without
// it a free column has nearly no weight, and spoils the normal equations.
constexpr double free_column_reach = 30;
// It also keeps these floors under D and δ. They bound the normal equations' condition on a
// degenerate program, and as proximal terms they do not move its solution.
constexpr double least_column_weight = 1e-10;
constexpr double least_lp_regularization = 1e-11;
// The weight that holds a fixed column.
constexpr double fixing_weight = 1e100;
// Steps stop this far along the way to the boundary.
constexpr double step_share = 0.995;
// Gondzio's correctors run on a step shorter than this.
constexpr double short_step = 0.8;
// They aim to lengthen it by this much.
constexpr double step_aim = 0.3;
// One is kept if the step grows by this factor.
constexpr double least_step_gain = 1.01;
// They pull each product to within this factor of the target.
constexpr double centrality_band = 10;
// A corrector costs a solve, so a second one repays only where a factorization costs several.
constexpr double flops_of_solve_per_entry = 200;
constexpr double solves_for_second_corrector = 1;
// At the start each slack gets room for these shares of a large miss and of a typical move from the
// point, and at least for what rounding leaves of x. Each product of slack and dual is the given
// multiple of the room's square. Smaller values start nearer to the answer, but off centre, where
// steps are short.
constexpr double start_miss_share = 0.5;
constexpr double start_move_share = 0.3;
constexpr double least_start_share = 1e-12;
constexpr double least_start_slack = 1e-150;
constexpr double start_product = 30;

}  // namespace

Limits Limits::of(const Polyhedron& polyhedron) {
  Limits limits;
  kernels::reserve_huge(limits.sides, polyhedron.rows() + polyhedron.cols());
  std::size_t index = 0;
  for (const Bounds* bounds : {&polyhedron.bounds, &polyhedron.row_bounds}) {
    for (std::size_t k = 0; k < bounds->lower.size(); ++k, ++index) {
      const double lower = bounds->lower[k];
      const double upper = bounds->upper[k];
      if (lower == upper) {
        limits.equations.push_back({index, lower});
        continue;
      }
      if (std::isfinite(lower)) limits.sides.push_back({index, 1, lower});
      if (std::isfinite(upper)) limits.sides.push_back({index, -1, upper});
    }
  }
  return limits;
}

CentralPath::CentralPath(Limits limits, SaddleSystem& system, Goal goal, int threads)
    : system_(system),
      goal_(goal),
      threads_(threads),
      n_(system.a().cols),
      curvature_(goal == Goal::nearest_point ? 1 : 0),
      softness_(goal == Goal::least_violation ? 1 : 0),
      sides_(std::move(limits.sides)),
      equations_(std::move(limits.equations)),
      second_pair_(sides_.size()) {
  assert(std::ranges::is_sorted(sides_, {}, &Side::index));
  common_step_ = softness_ > 0 ||
                 std::ranges::any_of(sides_, [](const Side& side) { return side.compliance > 0; });
  std::size_t pairs = sides_.size();
  for (std::size_t k = 0; k < sides_.size(); ++k) {
    if (sides_[k].price < infinity) second_pair_[k] = pairs++;
  }
  assert(goal == Goal::least_price || pairs == sides_.size());
  const std::size_t size = n_ + system.a().rows();
  for (auto* vector :
       {&value_, &multiplier_, &inverse_weight_, &diagonal_, &pull_, &direction_.value,
        &direction_.multiplier, &candidate_.value, &candidate_.multiplier}) {
    *vector = kernels::placed_zeros(size, threads);
  }
  for (auto* vector : {&slack_, &dual_, &wanted_change_, &direction_.slack, &direction_.dual,
                       &candidate_.slack, &candidate_.dual}) {
    *vector = kernels::placed_zeros(pairs, threads);
  }
  for (auto* vector : {&side_residual_, &side_weight_})
    *vector = kernels::placed_zeros(sides_.size(), threads);
  dual_residual_.resize(n_);
  const double solve_flops =
      flops_of_solve_per_entry * static_cast<double>(system.a().nonzeros() + size) + 1;
  correctors_ = system.factor_work() > solves_for_second_corrector * solve_flops ? 2 : 1;
}

// The sides of one value are neighbours, and stay on one thread.
template <class Body>
void CentralPath::for_each_side(Body body) {
  const auto cut = [&](std::size_t k) {
    while (k > 0 && k < sides_.size() && sides_[k].index == sides_[k - 1].index) ++k;
    return k;
  };
  kernels::for_each_part(sides_.size(), 2, threads_, [&](kernels::Range part) {
    for (std::size_t k = cut(part.begin), end = cut(part.end); k < end; ++k) body(k);
  });
}

template <class Body>
void CentralPath::for_each_pair(Body body) {
  kernels::for_each_index(slack_.size(), 2, threads_, body);
}

// Calls `body(index)` for the indices that stand for rows.
template <class Body>
void CentralPath::for_each_row(Body body) {
  kernels::for_each_index(value_.size() - n_, 2, threads_, [&](std::size_t i) { body(n_ + i); });
}

// Brings Ax, the multipliers of the inequalities and the residuals up to date.
void CentralPath::refresh() {
  system_.a().multiply(x(), std::span(value_).subspan(n_), threads_);
  for_each_side([&](std::size_t k) { multiplier_[sides_[k].index] = 0; });
  for_each_side([&](std::size_t k) { multiplier_[sides_[k].index] -= sides_[k].sign * dual_[k]; });
  if (softness_ > 0)
    kernels::add_scaled(-softness_, row_multipliers(), std::span(value_).subspan(n_));
  for_each_side([&](std::size_t k) {
    const Side& side = sides_[k];
    side_residual_[k] =
        side.sign * (value_[side.index] - side.bound) + side.compliance * dual_[k] - slack_[k];
    if (second_pair_[k] != 0) side_residual_[k] += slack_[second_pair_[k]];
  });
  system_.a_transposed().multiply(row_multipliers(), dual_residual_, threads_);
  for (std::size_t j = 0; j < n_; ++j)
    dual_residual_[j] += (curvature_ > 0 ? value_[j] - point_[j] : 0) + multiplier_[j];
  for (const Entry& equation : equations_) {
    if (equation.index < n_) dual_residual_[equation.index] = 0;
  }
}

// Eliminating a side's slack and dual leaves its `side_weight_` on the diagonal.
bool CentralPath::factor() {
  kernels::fill(diagonal_, 0, threads_);
  for_each_side([&](std::size_t k) { diagonal_[sides_[k].index] += side_weight_[k]; });
  for (const Entry& equation : equations_)
    diagonal_[equation.index] = equation.index < n_ ? fixing_weight : 1 / regularization_;
  if (goal_ == Goal::least_price) {
    const double mu = complementarity();
    for (std::size_t j = 0; j < n_; ++j)
      diagonal_[j] += std::max(least_column_weight,
                               mu / std::pow(free_column_reach * (1 + std::abs(value_[j])), 2));
  } else {
    const double curvature = std::max(curvature_, proximal_share * regularization_);
    for (std::size_t j = 0; j < n_; ++j) diagonal_[j] += curvature;
  }
  for_each_row([&](std::size_t k) {
    // A row without sides has no weight.
    inverse_weight_[k] = 1 / std::max(diagonal_[k], 1 / fixing_weight);
    diagonal_[k] = inverse_weight_[k] + softness_;
  });
  return system_.factor(std::span(diagonal_).first(n_), std::span(diagonal_).subspan(n_));
}

// On each side, Δz = side_weight·(h − sign·Δvalue), where h is wanted/dual of its first pair, less
// that of its second, less its residual. Summed over a value's sides, Δy = weight·Δvalue − pull.
void CentralPath::find_direction(Direction& direction, double accuracy) {
  kernels::fill(pull_, 0, threads_);
  for_each_side([&](std::size_t k) {
    double h = wanted_change_[k] / dual_[k] - side_residual_[k];
    if (const std::size_t e = second_pair_[k]; e != 0) h -= wanted_change_[e] / dual_[e];
    direction.dual[k] = side_weight_[k] * h;
    pull_[sides_[k].index] += sides_[k].sign * direction.dual[k];
  });
  for (const auto& [index, bound] : equations_)
    pull_[index] = index < n_ ? 0 : (bound - value_[index]) / inverse_weight_[index];
  const std::span<double> dx = std::span(direction.value).first(n_);
  kernels::combine(1, std::span(pull_).first(n_), -1, dual_residual_, dx);
  for_each_row([&](std::size_t k) { direction.multiplier[k] = pull_[k] * inverse_weight_[k]; });
  system_.solve(dx, std::span(direction.multiplier).subspan(n_), accuracy);
  for_each_row([&](std::size_t k) {
    direction.value[k] = (direction.multiplier[k] + pull_[k]) * inverse_weight_[k];
  });
  for_each_side([&](std::size_t k) {
    const double move = sides_[k].sign * direction.value[sides_[k].index];
    direction.dual[k] -= side_weight_[k] * move;
    direction.slack[k] = (wanted_change_[k] - slack_[k] * direction.dual[k]) / dual_[k];
    if (const std::size_t e = second_pair_[k]; e != 0) {
      direction.dual[e] = -direction.dual[k];
      direction.slack[e] = (wanted_change_[e] - slack_[e] * direction.dual[e]) / dual_[e];
    }
  });
}

CentralPath::Lengths CentralPath::longest_steps(const Direction& direction) const {
  const auto steepest = [&](std::span<const double> change, std::span<const double> value) {
    return kernels::max_over_parts(slack_.size(), 2, threads_, [&](kernels::Range part) {
      double fall = step_share;  // No step is longer than 1.
      for (std::size_t k = part.begin; k < part.end; ++k) {
        if (-change[k] > fall * value[k]) fall = -change[k] / value[k];
      }
      return fall;
    });
  };
  double primal = steepest(direction.slack, slack_);
  double dual = steepest(direction.dual, dual_);
  if (common_step_) primal = dual = std::max(primal, dual);
  return {step_share / primal, step_share / dual};
}

double CentralPath::complementarity() const {
  return kernels::dot(slack_, dual_, threads_) /
         static_cast<double>(std::max<std::size_t>(slack_.size(), 1));
}

double CentralPath::complementarity_after(const Direction& direction, Lengths lengths) const {
  const double sum = kernels::sum_over_parts(slack_.size(), 2, threads_, [&](kernels::Range part) {
    double products = 0;
    for (std::size_t k = part.begin; k < part.end; ++k) {
      products += (slack_[k] + lengths.primal * direction.slack[k]) *
                  (dual_[k] + lengths.dual * direction.dual[k]);
    }
    return products;
  });
  return sum / static_cast<double>(std::max<std::size_t>(slack_.size(), 1));
}

// The predictor shrinks a pair's slack and dual by the shares a and b, where a + b = 1, and leaves
// ab of their product. Mehrotra's corrector asks for that much more. But projections have many
// pairs that vanish together, with a = b = ½, and those then fall only sevenfold in a step. To
// reach zero they need 1/max(a, b) times the predictor, which agrees with 1 + ab where a or b is
// small. That is trusted by the square of the predictor's `length`. A linear program has no such
// pairs at the end of its path.
void CentralPath::add_corrector(double target, double length) {
  const double trust = goal_ == Goal::nearest_point ? length * length : 0;
  for_each_pair([&](std::size_t k) {
    const double product = slack_[k] * dual_[k];
    double more = direction_.slack[k] * direction_.dual[k];
    if (more > 0 && trust > 0) {
      // max(a, b)·product
      const double larger =
          -std::min(direction_.slack[k] * dual_[k], direction_.dual[k] * slack_[k]);
      if (larger > 0) more += trust * (product * (product / larger - 1) - more);
    }
    wanted_change_[k] += target - more;
  });
}

// Aims at a longer step, and pulls the products that it would spoil back toward the target.
CentralPath::Lengths CentralPath::correct_centrality(Lengths lengths, double target,
                                                     double accuracy) {
  for (int round = 0; round < correctors_ && std::min(lengths.primal, lengths.dual) < short_step;
       ++round) {
    const double primal = std::min(1.0, lengths.primal + step_aim);
    const double dual = std::min(1.0, lengths.dual + step_aim);
    const double most = centrality_band * target;
    for_each_pair([&](std::size_t k) {
      const double product =
          (slack_[k] + primal * direction_.slack[k]) * (dual_[k] + dual * direction_.dual[k]);
      wanted_change_[k] +=
          std::max(std::clamp(product, target / centrality_band, most) - product, -most);
    });
    find_direction(candidate_, accuracy);
    const Lengths longer = longest_steps(candidate_);
    if (longer.primal + longer.dual < least_step_gain * (lengths.primal + lengths.dual)) break;
    std::swap(direction_, candidate_);
    lengths = longer;
  }
  return lengths;
}

// One Newton step on a penalty: each side pulls its value to the bound with its `side_weight_`.
bool CentralPath::solve_with_equations(double accuracy) {
  find_direction(candidate_, accuracy);
  kernels::add_scaled(1, std::span(candidate_.value).first(n_), std::span(value_).first(n_));
  return std::isfinite(kernels::norm(x()));
}

// Mehrotra takes the worst miss. Where few sides miss by so much, the path then spends many steps
// on shrinking the others' slacks. So a large miss is here the geometric mean of the worst and of
// the root mean square.
double CentralPath::starting_room() const {
  const auto rms = [&](std::span<const double> entries) {
    return kernels::norm(entries, threads_) / std::sqrt(static_cast<double>(entries.size() + 1));
  };
  std::vector<double> misses = kernels::placed_zeros(sides_.size(), threads_);
  kernels::for_each_index(misses.size(), 1, threads_,
                          [&](std::size_t k) { misses[k] = std::min(side_residual_[k], 0.0); });
  const double large_miss = std::sqrt(kernels::max_abs(misses, threads_)) * std::sqrt(rms(misses));
  std::vector<double> move(n_);
  kernels::combine(1, x(), -1, point_, move, threads_);
  return std::max({start_miss_share * large_miss, start_move_share * rms(move),
                   least_start_share * kernels::max_abs(x()), least_start_slack});
}

// Mehrotra's start, from a least-squares point.
bool CentralPath::start(std::span<const double> point) {
  point_ = point;
  steps_ = 0;
  regularization_ = first_regularization;
  std::ranges::copy(point, value_.begin());
  for (const Side& side : sides_) {
    if (side.index < n_ && side.sign * (value_[side.index] - side.bound) < 0)
      value_[side.index] = side.bound;
  }
  for (const auto& [index, bound] : equations_) value_[index] = bound;
  for (auto* vector : {&multiplier_, &dual_, &slack_, &wanted_change_})
    kernels::fill(*vector, 0, threads_);
  refresh();
  for_each_side([&](std::size_t k) {
    side_residual_[k] = std::min(side_residual_[k], 0.0);
    side_weight_[k] = 1;
    dual_[k] = 1;
  });
  if (!factor() || !solve_with_equations(infinity)) return false;
  for (const auto& [index, bound] : equations_)
    multiplier_[index] = index < n_ ? 0 : candidate_.multiplier[index];
  refresh();
  const double room = starting_room();
  for_each_side([&](std::size_t k) {
    slack_[k] = std::max(side_residual_[k], 0.0) + room;
    dual_[k] = start_product * room * room / slack_[k];
  });
  refresh();
  return true;
}

// An elastic side with the residual r can lie on the path itself: slack − excess = r gives
// μ/z − μ/(price − z) = r, a quadratic. So can a compliant one. A hard side gets a slack of at
// least 1.
void CentralPath::start_centred(double mu) {
  steps_ = 0;
  regularization_ = first_regularization;
  for_each_side([&](std::size_t k) {
    const double r = -sides_[k].sign * sides_[k].bound;
    const std::size_t e = second_pair_[k];
    if (const double product = mu * sides_[k].compliance; product > 0) {
      const double larger = std::abs(r) / 2 + std::sqrt(r * r / 4 + product);
      slack_[k] = r > 0 ? larger : product / larger;
    } else if (e == 0) {
      slack_[k] = std::max(r, 0.0) + 1;
    } else {
      const double unit = mu / sides_[k].price;
      const double larger = unit + std::abs(r) / 2 + std::hypot(unit, r / 2);
      const double smaller = unit * larger / (larger - unit);
      slack_[k] = r > 0 ? larger : smaller;
      slack_[e] = r > 0 ? smaller : larger;
      dual_[e] = mu / slack_[e];
    }
    dual_[k] = mu / slack_[k];
  });
  refresh();
}

bool CentralPath::linearize() {
  const bool far = ++steps_ > long_path && goal_ == Goal::nearest_point;
  const double least = goal_ == Goal::least_price ? least_lp_regularization : least_regularization;
  regularization_ =
      std::max(regularization_ / regularization_fall, far ? long_path_regularization : least);
  for_each_side([&](std::size_t k) {
    const std::size_t e = second_pair_[k];
    const double give = regularization_ + (e != 0 ? slack_[e] / dual_[e] : sides_[k].compliance);
    side_weight_[k] = dual_[k] / (slack_[k] + give * dual_[k]);
  });
  for_each_pair([&](std::size_t k) { wanted_change_[k] = -slack_[k] * dual_[k]; });
  return factor();
}

ConePath::Prediction CentralPath::predict() {
  find_direction(direction_, infinity);
  const Lengths affine = longest_steps(direction_);
  return {std::min(affine.primal, affine.dual), complementarity_after(direction_, affine)};
}

bool CentralPath::correct(double target, double predicted_length, double accuracy) {
  add_corrector(target, predicted_length);
  find_direction(direction_, accuracy);
  const Lengths lengths = correct_centrality(longest_steps(direction_), target, accuracy);
  if (!std::isfinite(kernels::norm(direction_.value, threads_) +
                     kernels::norm(direction_.dual, threads_)))
    return false;
  kernels::add_scaled(lengths.primal, direction_.value, value_, threads_);
  kernels::add_scaled(lengths.primal, direction_.slack, slack_, threads_);
  kernels::add_scaled(lengths.dual, direction_.dual, dual_, threads_);
  for (const auto& [index, bound] : equations_) {
    if (index >= n_) multiplier_[index] += lengths.dual * direction_.multiplier[index];
  }
  refresh();
  return true;
}

void CentralPath::guess_active_multipliers(std::span<double> y) const {
  std::ranges::fill(y, 0.0);
  for (const Entry& equation : equations_) {
    if (equation.index >= n_) y[equation.index - n_] = multiplier_[equation.index];
  }
  for (std::size_t k = 0; k < sides_.size(); ++k) {
    const std::size_t index = sides_[k].index;
    if (index >= n_ && dual_[k] > slack_[k]) y[index - n_] = multiplier_[index];
  }
}

}  // namespace feasor::detail::linear
