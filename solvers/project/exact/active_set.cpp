#include "solvers/project/exact/active_set.hpp"

#include <utility>

#include "lib/control/scratch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvers/project/exact/active_set.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace feasor::detail::project::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// A constraint counts as violated from this share of the judge's length, beside rounding.
constexpr double violated_share = 1e-13;
// A normal with less than this outside the span of the active ones depends on them.
constexpr double dependent_length = 1e-12;
// Only rounding can make the method take more rounds than this many for each constraint.
constexpr std::size_t rounds_per_constraint = 10;

// Vectors of x's length are padded with zeros to a multiple of this, and the loops below go on
// to its next multiple, so they have no remainder.
constexpr std::size_t padding_unit = 4;
using Lanes = hn::CappedTag<double, padding_unit>;

constexpr std::size_t with_padding(std::size_t size) {
  return (size + padding_unit - 1) / padding_unit * padding_unit;
}

// max |u − v|
HWY_INLINE double longest_difference(const double* u, const double* v, std::size_t size) {
  const Lanes d;
  auto longest = hn::Zero(d);
  for (std::size_t j = 0; j < size; j += hn::Lanes(d))
    longest = hn::Max(longest, hn::Abs(hn::Sub(hn::LoadU(d, u + j), hn::LoadU(d, v + j))));
  return hn::GetLane(hn::MaxOfLanes(d, longest));
}

HWY_INLINE double largest_size(const double* u, std::size_t size) {
  const Lanes d;
  auto largest = hn::Zero(d);
  for (std::size_t j = 0; j < size; j += hn::Lanes(d))
    largest = hn::Max(largest, hn::Abs(hn::LoadU(d, u + j)));
  return hn::GetLane(hn::MaxOfLanes(d, largest));
}

HWY_INLINE double short_dot(const double* u, const double* v, std::size_t size) {
  const Lanes d;
  auto sum = hn::Zero(d);
  for (std::size_t j = 0; j < size; j += hn::Lanes(d))
    sum = hn::MulAdd(hn::LoadU(d, u + j), hn::LoadU(d, v + j), sum);
  return hn::GetLane(hn::SumOfLanes(d, sum));
}

HWY_INLINE void add_multiple(double factor, const double* from, double* to, std::size_t size) {
  const Lanes d;
  for (std::size_t j = 0; j < size; j += hn::Lanes(d))
    hn::StoreU(hn::MulAdd(hn::Set(d, factor), hn::LoadU(d, from + j), hn::LoadU(d, to + j)), d,
               to + j);
}

// (u, v) becomes (cosine·u + sine·v, cosine·v − sine·u).
HWY_INLINE void rotate_vectors(double cosine, double sine, double* u, double* v,
                               std::size_t padded) {
  const Lanes d;
  const auto c = hn::Set(d, cosine), s = hn::Set(d, sine);
  for (std::size_t j = 0; j < padded; j += hn::Lanes(d)) {
    const auto first = hn::LoadU(d, u + j), second = hn::LoadU(d, v + j);
    hn::StoreU(hn::MulAdd(c, first, hn::Mul(s, second)), d, u + j);
    hn::StoreU(hn::NegMulAdd(s, first, hn::Mul(c, second)), d, v + j);
  }
}

// It works in units of 1/√weight, on rows of norm 1. The constraints are numbered with the columns'
// bounds first, and an active one reads  sign·normal·x ≤ bound.
class ActiveSet {
 public:
  explicit ActiveSet(const DenseProblem& problem)
      : problem_(problem),
        n_(problem.cols),
        padded_(with_padding(n_)),
        count_(problem.cols + problem.rows) {
    std::span<double> room =
        scratch<ActiveSet>(padded_ * (n_ + count_ + 8) + 7 * with_padding(count_));
    std::ranges::fill(room, 0.0);
    const auto take = [&](std::size_t size) {
      return std::exchange(room, room.subspan(size)).data();
    };
    for (double** vector : {&x_, &point_, &multipliers_, &coordinates_, &direction_, &shares_,
                            &rest_, &inverse_diagonal_})
      *vector = take(padded_);
    a_ = take(problem.rows * padded_);
    q_ = take(n_ * padded_);
    r_ = take(n_ * padded_);
    for (double** vector : {&lower_, &upper_, &scales_, &signs_, &values_, &urgencies_})
      *vector = take(with_padding(count_));
    y_ = take(problem.rows);
    active_ = scratch<ActiveSet, std::size_t>(n_).data();
    scale();
    clip();
  }

  // Returns false if the constraints seem to conflict.
  bool solve() {
    for (std::size_t round = 0; round < rounds_per_constraint * count_; ++round) {
      const Violated worst = find_violated();
      if (worst.sign == 0) return true;
      if (!make_active(worst)) return false;
    }
    return true;
  }

  // In the caller's units. It ends the use of this object.
  std::pair<std::span<const double>, std::span<const double>> answer() {
    for (std::size_t k = 0; k < size_; ++k) {
      const std::size_t c = active_[k];
      if (c >= n_)
        y_[c - n_] = signs_[c] * scales_[c] *
                     (is_equation(c) ? multipliers_[k] : std::max(multipliers_[k], 0.0));
    }
    for (std::size_t j = 0; j < n_; ++j) {
      const double lower = problem_.lower[j];
      const double upper = problem_.upper[j];
      const double free = problem_.point[j] + (x_[j] - point_[j]) / scales_[j];
      const double inside = std::min(std::max(scales_[j] == 1 ? x_[j] : free, lower), upper);
      x_[j] = signs_[j] > 0 ? upper : signs_[j] < 0 ? lower : inside;
    }
    return {{x_, n_}, {y_, problem_.rows}};
  }

 private:
  struct Violated {
    std::size_t constraint = 0;
    double sign = 0;
    double miss = 0;
  };

  const double* normal(std::size_t c) const { return a_ + (c - n_) * padded_; }
  double* basis(std::size_t k) const { return q_ + k * padded_; }
  double* r_column(std::size_t k) const { return r_ + k * padded_; }
  bool is_equation(std::size_t c) const { return lower_[c] == upper_[c]; }

  void scale() {
    double* units = direction_;
    for (std::size_t j = 0; j < n_; ++j) {
      const double weight = problem_.weights[j];
      scales_[j] = weight == 1 ? 1 : std::sqrt(weight);
      units[j] = weight == 1 ? 1 : 1 / scales_[j];
      point_[j] = scales_[j] * problem_.point[j];
      lower_[j] = scales_[j] * problem_.lower[j];
      upper_[j] = scales_[j] * problem_.upper[j];
    }
    for (std::size_t i = 0, c = n_; c < count_; ++i, ++c) {
      double* row = a_ + i * padded_;
      for (std::size_t j = 0; j < n_; ++j) row[j] = problem_.row(i)[j] * units[j];
      const double squares = short_dot(row, row, n_);
      const double factor = scales_[c] = squares > 0 ? 1 / std::sqrt(squares) : 1;
      for (std::size_t j = 0; j < n_; ++j) row[j] *= factor;
      lower_[c] = factor * problem_.row_lower[i];
      upper_[c] = factor * problem_.row_upper[i];
    }
  }

  void clip() {
    for (std::size_t j = 0, last = n_; j < n_; ++j) {
      x_[j] = std::min(std::max(point_[j], lower_[j]), upper_[j]);
      if (x_[j] == point_[j]) {
        basis(--last)[j] = 1;
        continue;
      }
      basis(size_)[j] = signs_[j] = point_[j] > x_[j] ? 1 : -1;
      inverse_diagonal_[size_] = 1;
      multipliers_[size_] = std::abs(point_[j] - x_[j]);
      active_[size_++] = j;
    }
    clipped_ = size_;
  }

  // The most urgent constraint whose miss is more than the rounding of its own terms. Its sign is 0
  // if there is none.
  Violated find_violated() {
    const double longest = longest_difference(x_, point_, n_);
    const double largest = largest_size(x_, n_);
    rank_misses(violated_share * std::min({1.0, longest, largest}) + sum_rounding * longest);
    const auto is_rounding = [&](const Violated& one) {
      return one.miss < sum_rounding * largest * static_cast<double>(n_) &&
             one.miss <= sum_rounding * terms_of(one.constraint);
    };
    const Violated worst = most_urgent();
    if (worst.sign == 0 || !is_rounding(worst)) return worst;
    for (std::size_t c = 0; c < count_; ++c) {
      if (urgencies_[c] > 0 && is_rounding(violation_of(c))) urgencies_[c] = 0;
    }
    return most_urgent();
  }

  Violated violation_of(std::size_t c) const {
    const double over = values_[c] - upper_[c];
    return {c, over > 0 ? 1.0 : -1.0, std::max(over, lower_[c] - values_[c])};
  }

  Violated most_urgent() const {
    const double top = largest_size(urgencies_, count_);
    if (top == 0) return {};
    std::size_t c = count_ - 1;
    while (urgencies_[c] != top) --c;
    return violation_of(c);
  }

  // An inactive constraint's urgency is its miss, from `least` on. Equations go first, since they
  // never leave again. Branches would be mispredicted here, and cost more than the work they save.
  void rank_misses(double least) {
    std::copy_n(x_, n_, values_);
    for (std::size_t c = n_; c < count_; ++c) values_[c] = short_dot(normal(c), x_, n_);
    const Lanes d;
    for (std::size_t c = 0; c < count_; c += hn::Lanes(d)) {
      const auto value = hn::LoadU(d, values_ + c);
      const auto lower = hn::LoadU(d, lower_ + c), upper = hn::LoadU(d, upper_ + c);
      const auto miss = hn::Max(hn::Sub(value, upper), hn::Sub(lower, value));
      const auto counts =
          hn::And(hn::Gt(miss, hn::Set(d, least)), hn::Eq(hn::LoadU(d, signs_ + c), hn::Zero(d)));
      const auto urgency = hn::IfThenElse(hn::Eq(lower, upper), hn::Set(d, infinity), miss);
      hn::StoreU(hn::IfThenElseZero(counts, urgency), d, urgencies_ + c);
    }
  }

  double terms_of(std::size_t c) const {
    if (c < n_) return std::abs(x_[c]);
    double terms = 0;
    for (std::size_t j = 0; j < n_; ++j) terms += std::abs(normal(c)[j] * x_[j]);
    return terms;
  }

  // With d = Qᵀ·normal, x moves against the part of the normal outside the active span, and the
  // active multipliers fall by the shares R⁻¹d.
  bool make_active(Violated added) {
    const std::size_t c = added.constraint;
    for (std::size_t k = 0; k < n_; ++k)
      coordinates_[k] = added.sign * (c < n_ ? basis(k)[c] : short_dot(basis(k), normal(c), n_));
    std::fill_n(direction_, n_, 0.0);
    double squares = 0;
    const auto take_in = [&](std::size_t k) HWY_ATTR {
      if (coordinates_[k] != 0) add_multiple(coordinates_[k], basis(k), direction_, n_);
      squares += coordinates_[k] * coordinates_[k];
    };
    for (std::size_t k = size_; k < n_; ++k) take_in(k);
    for (double multiplier = 0;; take_in(size_)) {
      const bool is_independent = squares > dependent_length * dependent_length;
      double length = is_independent ? added.miss / squares : infinity;
      const std::size_t blocking = shorten_to_blocking(length);
      if (!(length < infinity)) return false;
      add_multiple(-length, shares_, multipliers_, size_);
      multiplier += length;
      if (is_independent) {
        add_multiple(-length, direction_, x_, n_);
        added.miss -= length * squares;
      }
      if (blocking == size_) {
        append(added, multiplier, std::sqrt(squares));
        return true;
      }
      drop(blocking);
    }
  }

  // Returns the place of the first multiplier to reach zero within the length, or `size_`.
  std::size_t shorten_to_blocking(double& length) {
    std::copy_n(coordinates_, size_, rest_);
    // Back substitution. Every update has the same length, so its loop is predicted. What it spoils
    // from k on is not read again.
    for (std::size_t k = size_; k-- > clipped_;) {
      shares_[k] = rest_[k] * inverse_diagonal_[k];
      add_multiple(-shares_[k], r_column(k), rest_, size_);
    }
    std::copy_n(rest_, clipped_, shares_);
    std::size_t blocking = size_;
    for (std::size_t k = size_; k-- > 0;) {
      if (std::max(multipliers_[k], 0.0) < length * shares_[k] && shares_[k] > dependent_length &&
          !is_equation(active_[k])) {
        length = std::max(multipliers_[k], 0.0) / shares_[k];
        blocking = k;
      }
    }
    return blocking;
  }

  // Householder's reflection turns the first free vector of Q into the direction.
  void append(Violated added, double multiplier, double length) {
    const double diagonal = -std::copysign(length, coordinates_[size_]);
    const double first = coordinates_[size_] - diagonal;
    add_multiple(-diagonal, basis(size_), direction_, n_);
    coordinates_[size_] = first;
    const double factor = 1 / (diagonal * first);
    for (std::size_t k = size_; k < n_; ++k) {
      if (coordinates_[k] != 0) add_multiple(factor * coordinates_[k], direction_, basis(k), n_);
    }
    std::copy_n(coordinates_, size_, r_column(size_));
    inverse_diagonal_[size_] = 1 / diagonal;
    signs_[added.constraint] = added.sign;
    multipliers_[size_] = multiplier;
    active_[size_++] = added.constraint;
  }

  // R is the identity on the clipped bounds, so their order is free.
  void exchange_clipped(std::size_t k, std::size_t other) {
    std::swap(active_[k], active_[other]);
    std::swap(multipliers_[k], multipliers_[other]);
    std::swap(coordinates_[k], coordinates_[other]);
    for (std::size_t j = 0; j < n_; ++j) std::swap(basis(k)[j], basis(other)[j]);
    for (std::size_t later = other + 1; later < size_; ++later)
      std::swap(r_column(later)[k], r_column(later)[other]);
  }

  // Givens's rotations make R triangular again.
  void drop(std::size_t place) {
    signs_[active_[place]] = 0;
    if (place < clipped_) {
      exchange_clipped(place, --clipped_);
      place = clipped_;
    }
    --size_;
    for (std::size_t k = place; k < size_; ++k) {
      active_[k] = active_[k + 1];
      multipliers_[k] = multipliers_[k + 1];
      const double upper = r_column(k + 1)[k];
      const double lower = 1 / inverse_diagonal_[k + 1];
      const double length = std::sqrt(upper * upper + lower * lower);
      inverse_diagonal_[k] = 1 / length;
      const double cosine = upper * inverse_diagonal_[k];
      const double sine = lower * inverse_diagonal_[k];
      const auto rotate = [=](double& u, double& v) {
        const double turned = cosine * u + sine * v;
        v = cosine * v - sine * u;
        u = turned;
      };
      std::copy_n(r_column(k + 1), k, r_column(k));
      for (std::size_t later = k + 2; later <= size_; ++later)
        rotate(r_column(later)[k], r_column(later)[k + 1]);
      rotate(coordinates_[k], coordinates_[k + 1]);
      rotate_vectors(cosine, sine, basis(k), basis(k + 1), padded_);
    }
  }

  const DenseProblem& problem_;
  std::size_t n_, padded_, count_;
  double *x_ = nullptr, *point_ = nullptr, *a_ = nullptr, *y_ = nullptr;
  // For each constraint. Its scale turns the caller's units into these, and its sign is 0 if
  // inactive.
  double *lower_ = nullptr, *upper_ = nullptr, *scales_ = nullptr, *signs_ = nullptr;
  double *values_ = nullptr, *urgencies_ = nullptr;
  // For each of the `size_` active ones. The first `clipped_` are bounds that have held from the
  // start.
  std::size_t size_ = 0, clipped_ = 0;
  std::size_t* active_ = nullptr;
  double *multipliers_ = nullptr, *shares_ = nullptr, *rest_ = nullptr,
         *inverse_diagonal_ = nullptr;
  // R is kept without its diagonal.
  double *q_ = nullptr, *r_ = nullptr, *coordinates_ = nullptr, *direction_ = nullptr;
};

bool solve_and_judge(const DenseProblem& problem, double tolerance, const Answer& answer,
                     ProjectResult& result) {
  ActiveSet method(problem);
  if (!method.solve()) return false;
  const auto [x, y] = method.answer();
  return judge_dense(problem, x, y, tolerance, 1, answer, result);
}

}  // namespace feasor::detail::project::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace feasor::detail::project {

HWY_EXPORT(solve_and_judge);

bool project_by_active_set(const DenseProblem& problem, double tolerance, const Answer& answer,
                           ProjectResult& result) {
  return HWY_DYNAMIC_DISPATCH(solve_and_judge)(problem, tolerance, answer, result);
}

}  // namespace feasor::detail::project
#endif
