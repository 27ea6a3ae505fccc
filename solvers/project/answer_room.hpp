// Where a projection's vectors go: into the caller's arrays, or into new ones for the result. Those
// are made when they are first needed, which keeps them out of a large solve's peak of memory.
#pragma once

#include <optional>

#include "kernels/placement.hpp"
#include "solvers/project/exact/exact_judge.hpp"

namespace feasor::detail::project {

class AnswerRoom {
 public:
  explicit AnswerRoom(const Answer& given) : given_(given) {}
  AnswerRoom(std::size_t variables, std::size_t multipliers, int threads)
      : variables_(variables), count_(multipliers), threads_(threads) {}

  /// The caller's x, or nothing.
  std::span<const double> given_x() const { return given_ ? given_->x : std::span<double>(); }
  std::span<double> x() { return given_ ? given_->x : made(x_, variables_); }
  Answer whole() {
    return given_ ? *given_ : Answer{x(), made(multipliers_, count_), made(contacts_, count_)};
  }

  /// For a result whose vectors were written here.
  void hand_to(ProjectResult& result) {
    result.x = std::move(x_);
    result.multipliers = std::move(multipliers_);
    result.contacts = std::move(contacts_);
  }
  /// For one that has its own.
  void take_from(ProjectResult& result) const {
    if (!given_) return;
    for (const auto& [from, to] : {std::pair(&result.x, given_->x),
                                   {&result.multipliers, given_->multipliers},
                                   {&result.contacts, given_->contacts}}) {
      if (!to.empty()) std::ranges::copy(*from, to.begin());
      *from = {};
    }
  }

 private:
  std::span<double> made(std::vector<double>& vector, std::size_t size) const {
    if (vector.size() != size) vector = kernels::placed_zeros(size, threads_);
    return vector;
  }

  std::optional<Answer> given_;
  std::size_t variables_ = 0;
  std::size_t count_ = 0;
  int threads_ = 1;
  std::vector<double> x_, multipliers_, contacts_;
};

}  // namespace feasor::detail::project
