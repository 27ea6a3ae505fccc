#pragma once

#include <feasor/set.hpp>

namespace feasor::detail {

/// C × C × … × C, each over `size` consecutive entries. `MappedSets` makes a block of each factor.
class ProductSet final : public Set {
 public:
  ProductSet(SetPtr member, std::size_t size);

  void project(std::span<double> point) const override { project_in_parallel(point, 1); }
  void project_in_parallel(std::span<double> point, int threads) const override;
  bool convex() const override { return member_->convex(); }

  const SetPtr& member() const { return member_; }
  std::size_t member_size() const { return size_; }
  /// How many factors a point of this length has. It throws unless that is a whole number.
  std::size_t count_members(std::size_t length) const;

 private:
  SetPtr member_;
  std::size_t size_;
};

}  // namespace feasor::detail
