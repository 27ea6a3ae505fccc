// A sub-search on some of the rows, with the columns that they touch. Its cost depends on those
// alone.
#pragma once

#include "solvers/diagnosis/state.hpp"

namespace feasor::detail::diagnosis {

class Part {
  std::vector<std::size_t> rows_, columns_;

 public:
  /// The rows must rise. It starts from the outer point x, or else from the outer best one.
  Part(State& outer, std::vector<std::size_t> rows, const Share& share = {},
       std::span<const double> x = {});

  const std::vector<std::size_t>& columns() const { return columns_; }
  /// Writes its best point into an outer one.
  void scatter(std::span<double> x) const;

  /// These turn its numbering into the outer one's.
  std::vector<std::size_t> in_whole(std::vector<std::size_t> rows) const;
  linear::Certificate in_whole(linear::Certificate certificate) const;
  Refutation in_whole(Refutation refutation) const;
  /// The reverse, for a conflict that lies within it.
  Refutation in_part(Refutation refutation) const;

  State state;
};

}  // namespace feasor::detail::diagnosis
