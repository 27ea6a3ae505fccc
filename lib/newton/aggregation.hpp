// Groups the unknowns of a level into aggregates, by pairing each group with the free neighbour
// that it is most strongly tied to, two or three times over: Notay, "An aggregation-based algebraic
// multigrid method". On a uniform mesh that gives squares and cubes. A group without a free partner
// joins a settled one, so that the leaves of a star coarsen too.
#pragma once

#include "lib/newton/grid_level.hpp"

namespace feasor::detail {

class Aggregation {
 public:
  /// Each shard groups its own rows. A row that a sweep solves well enough is in no aggregate.
  void find(const GridLevel& level, std::span<RowAccumulator> accumulators);

  std::size_t size() const { return leaders_.size(); }
  std::span<const std::uint32_t> of_rows() const { return groups_; }
  std::size_t leader(std::size_t aggregate) const { return leaders_[aggregate]; }

  /// Calls `visit(row)` for each member of the group that this row leads.
  template <class Visit>
  void for_each_member(std::size_t leader, Visit visit) const {
    for (std::size_t row = leader; row != GridLevel::no_aggregate; row = next_[row]) visit(row);
  }

 private:
  void start(const GridLevel& level, std::size_t shard, std::size_t most_couplings);
  void pair(const GridLevel& level, std::size_t shard, RowAccumulator& ties);
  void absorb(std::uint32_t leader, std::uint32_t other);
  void number(const GridLevel& level);

  // Each row's leader, which is the first of its group, and at the end its aggregate.
  kernels::Buffer<std::uint32_t> groups_;
  kernels::Buffer<std::uint32_t> next_, leaders_;
  kernels::Buffer<float>
      masses_;  // Of each leader's group: the sum of its members' strongest ties.
  std::vector<std::size_t> firsts_;  // Each shard's first aggregate.
};

}  // namespace feasor::detail
