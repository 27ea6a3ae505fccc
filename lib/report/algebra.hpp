// Rows, bounds and suspects in the notation of a model file.
#pragma once

#include "lib/report/system.hpp"

#pragma GCC visibility push(default)
namespace feasor::summary {

class Algebra {
 public:
  explicit Algebra(const System& given);

  std::string row_name(std::size_t row) const;
  /// Of a long row, it has the unusual terms and the first ones.
  std::string row(std::size_t row, Side side) const;
  std::string bound(std::size_t col, Side side) const;
  /// The ends that are finite, around a column's name.
  std::string range(std::size_t col, double lower, double upper) const;
  /// The columns that a row of any kind has, as far as the model tells.
  std::vector<std::size_t> columns_of(std::size_t row) const;
  /// Such as "demand_7 asks for 1210, where its like have about 118; with 121 the model is
  /// feasible".
  std::string suspect(const Suspect& suspect) const;

  const System& system;
  const LinearModel model;

 private:
  std::string form(std::size_t row) const;
  std::string further_row(std::size_t k) const;

  std::vector<const Indicator*> indicators_;
  std::vector<const QuadraticRow*> quadratic_rows_;
};

}  // namespace feasor::summary
#pragma GCC visibility pop
