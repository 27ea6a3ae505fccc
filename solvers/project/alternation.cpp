#include "solvers/project/alternation.hpp"

#include <cassert>

namespace feasor::detail::project {
namespace {

// With this many rows to a variable the dual problem is nearly flat, and the method of multipliers
// needs about a fifth of the steps. It then goes first.
constexpr std::size_t flat_dual_rows = 4;
// A method needs about this many steps to learn the curvature. Shorter turns would waste that.
constexpr std::int64_t first_turn_length = 128;
// It keeps its turn while the second half of one lowers the residual by this factor.
constexpr double turn_keeping_fall = 4;

}  // namespace

void Alternation::start(const Task& task, std::span<const double> multipliers) {
  turn_length_ = first_turn_length;
  begin_turn(sets_.total_rows() >= flat_dual_rows * sets_.cols(), task, multipliers);
}

void Alternation::begin_turn(bool augmented, const Task& task,
                             std::span<const double> multipliers) {
  // Its line search compares values, which an operator's rounding would blur.
  is_augmented_ = augmented && sets_.noise() == 0;
  if (is_augmented_) {
    current_ = augmented_ ? &*augmented_ : &augmented_.emplace(sets_);
  } else {
    current_ = accelerated_ ? &*accelerated_ : &accelerated_.emplace(sets_);
  }
  current_->start(task, multipliers);
  steps_ = 0;
  least_ = infinity;
}

Estimate Alternation::step(const Task& task) {
  assert(current_ != nullptr && steps_ <= turn_length_);
  if (steps_ == turn_length_) {
    turn_length_ *= 2;
    if (least_ > least_at_halfway_ / turn_keeping_fall && sets_.noise() == 0)
      begin_turn(!is_augmented_, task, current_->iterate().y);
  }
  if (steps_ == turn_length_ / 2) least_at_halfway_ = least_;
  ++steps_;
  const Estimate estimate = current_->step(task);
  least_ = std::min(least_, estimate.residual);
  return estimate;
}

}  // namespace feasor::detail::project
