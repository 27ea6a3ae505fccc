// What the readers of MPS and LP files share: the model so far, the rules for bounds, and warnings.
#pragma once

#include <map>

#include <feasor/mps.hpp>

#include "kernels/buffer.hpp"
#include "lib/io/names.hpp"

namespace feasor::detail {

/// Solvers write infinity as 1e30, and some as 1e20.
double as_bound(double value);

/// What Gurobi and CPLEX say of one of several objectives. A model keeps only its effect on their
/// order and their coefficients.
struct ObjectiveRank {
  double priority = 0;
  double weight = 1;
};

class ModelBuilder {
 public:
  /// What the file has said of a column's bounds.
  struct Stated {
    bool lower = false;
    bool upper = false;
    bool semicontinuous = false;
    std::size_t line = 0;
  };

  explicit ModelBuilder(std::string file) : file_(std::move(file)) {}

  /// The column's number. A new one is continuous, and lies in [0, ∞).
  std::size_t column(std::string_view name) { return column(name, NameIndex::hash_of(name)); }
  std::size_t column(std::string_view name, NameIndex::Hash hash) {
    const std::size_t j = columns_.add(name, hash);
    if (j == stated.size()) add_column();
    return j;
  }
  const NameIndex& columns() const { return columns_; }

  /// A bound that is stated again replaces the earlier one, with a warning.
  void set_bounds(std::size_t j, std::optional<double> lower, std::optional<double> upper,
                  std::size_t line);
  /// Adds coefficient·xᵢxⱼ to a row, or else to the objective.
  void add_product(std::optional<std::size_t> row, std::size_t i, std::size_t j,
                   double coefficient);
  bool is_quadratic(std::size_t row) const { return row_products_.contains(row); }

  /// Throws unless some number can meet each of the two bounds.
  void require_reachable(double lower, double upper, std::size_t line, std::string_view what,
                         std::string_view name) const;
  [[noreturn]] void fail(std::size_t line, std::string_view cause) const;

  /// Of each `kind` of warning the first few are kept, and the rest counted.
  void warn(std::string_view kind, std::size_t line, std::string_view text);
  void warn_of(std::size_t count, std::string_view what);

  /// The rows' names and bounds must be complete, and so must the objectives' linear parts.
  MpsModel finish();

  MpsModel model;                ///< It gets the columns' names in the end.
  std::vector<Triplet> entries;  ///< Repeated ones add up.
  std::vector<Stated> stated;
  std::map<std::size_t, ObjectiveRank> ranks;  ///< By the number of the objective.

 private:
  void add_column();
  void finish_columns();
  void rank_objectives();
  void finish_objective();
  void relax_indicators();
  void relax_quadratic_rows();

  std::string file_;
  NameIndex columns_;
  using Products = std::map<std::pair<std::int32_t, std::int32_t>, double>;
  Products quadratic_;
  std::map<std::size_t, Products> row_products_;
  std::map<std::string, std::size_t, std::less<>> warning_counts_;
};

inline Triplet triplet(std::size_t row, std::size_t col, double value) {
  return {static_cast<std::int32_t>(row), static_cast<std::int32_t>(col), value};
}

}  // namespace feasor::detail
