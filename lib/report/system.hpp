// A linear system with its names, as the summaries of maxfs and conflict need it.
#pragma once

#include <feasor/conflict.hpp>
#include <feasor/model.hpp>
#include <feasor/problem_file.hpp>
#include <feasor/vector.hpp>

#include "lib/report/labels.hpp"
#include "lib/report/text.hpp"

#pragma GCC visibility push(default)
namespace feasor::summary {

/// What a model has that the solver is not told of.
struct Relaxed {
  std::size_t integers = 0;
  std::size_t semicontinuous = 0;
  std::size_t ordered_sets = 0;
  std::size_t indicators = 0;
  std::vector<std::size_t> set_aside{};  ///< Rows that are not convex, or not even quadratic.

  /// Such as "3 integer columns". It is empty if there is nothing.
  std::string describe() const;
  void add_to(Text& text, const Labels& rows) const;
};

/// row_lower ≤ a·x ≤ row_upper and lower ≤ x ≤ upper, as views.
struct System {
  MatrixView a{};
  VectorView row_lower{}, row_upper{}, lower{}, upper{};
  std::vector<bool> integer{};  ///< Empty unless integers are kept whole.
  Labels rows{nullptr, 0};
  Labels columns{nullptr, 0};
  Relaxed relaxed{};
  Logic logic{};  ///< Empty unless it is kept.

  std::vector<QuadraticRow> quadratic_rows{};

  /// Keeps the logic, whose further rows join `rows`.
  void keep(Logic kept);

  /// A library problem with these rows and bounds.
  template <class Problem>
  Problem as() const {
    return {.a = a, .row_lower = row_lower, .row_upper = row_upper, .lower = lower, .upper = upper};
  }

  /// A copy as a model, without an objective. Names are made up if there are none.
  LinearModel to_model() const;
};

/// Those of its further rows: "semicontinuous[x]", and each set's own name or "sos[1]".
std::vector<std::string> further_row_names(const Logic& logic, const Labels& columns);

/// The names of all of a problem's rows, the further ones too, and of its columns.
std::pair<Labels, Labels> labels_of(const Names& names, std::size_t matrix_rows, std::size_t cols,
                                    const Logic& logic, std::size_t constraints);

/// The length of x, from whichever constraint tells it, or else 0.
std::size_t variables_of(std::span<const Constraint> constraints);

/// The inequalities of a problem.json as rows on free columns.
LinearModel model_of(const ProblemFile& file);

/// The nonzeros of a matrix whose indices have been checked.
std::vector<Triplet> entries_of(const MatrixView& a);

/// `count` entries, which are `fallback` where the view has none.
std::vector<double> entries_or(const VectorView& view, std::size_t count, double fallback);

}  // namespace feasor::summary
#pragma GCC visibility pop
