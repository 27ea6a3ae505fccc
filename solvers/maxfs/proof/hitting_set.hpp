#pragma once

#include <optional>
#include <span>
#include <vector>

namespace feasor::detail::maxfs {

/// Sets of rows, of which each must lose a member. The lightest choice that does so weighs no more
/// than any answer.
class HittingSets {
 public:
  explicit HittingSets(std::span<const double> weights)
      : weights_(weights), sets_of_(weights.size()), appeal_(weights.size()) {}

  /// `shares` say which members are likeliest to be the right ones to lose.
  void add(std::vector<std::size_t> rows, std::span<const double> shares);

  /// A true bound on the weight of any hitting set, by dual ascent.
  double packing_bound() const;

  struct Outcome {
    std::optional<std::vector<std::size_t>> rows;  ///< The lightest found below the limit.
    bool complete =
        false;  ///< Nothing lighter exists than that, or than the limit if there is none.
    double work = 0;
  };
  /// Branch and bound. It stops at once on meeting `known_bound`.
  Outcome lightest(double known_bound, double limit, double max_work) const;

 private:
  class Branching;

  std::span<const double> weights_;
  std::vector<std::vector<std::size_t>> sets_;
  std::vector<std::size_t> by_size_;
  std::vector<std::vector<std::size_t>> sets_of_;
  std::vector<double> appeal_;
};

}  // namespace feasor::detail::maxfs
