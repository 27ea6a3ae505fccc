/// @file
/// A linear model with its names, and the MPS format. See feasor/model.hpp for the LP format.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include <feasor/error.hpp>
#include <feasor/export.hpp>
#include <feasor/matrix.hpp>

namespace feasor {

/// An objective, ½xᵀQx + coefficients·x + constant. Solvers here ignore it.
struct MpsObjective {
  std::string name{};
  std::vector<double> coefficients{};
  double constant = 0;
  std::vector<Triplet> quadratic{};  ///< The lower triangle of Q. Only the first objective has one.
};

/// A column that is 0, or else lies between these bounds.
struct Semicontinuous {
  std::size_t col = 0;
  double lower = 0;
  double upper = 0;
};

/// At most `type` of the columns are nonzero, and those are neighbours in the order of the weights.
struct SpecialOrderedSet {
  std::string name{};
  int type = 1;  ///< 1 or 2.
  std::vector<std::size_t> columns{};
  std::vector<double> weights{};
};

/// A row that must lie between these bounds only if a binary column has this value.
struct Indicator {
  std::size_t row = 0;
  std::size_t col = 0;
  bool value = true;
  double lower = 0;
  double upper = 0;
  bool equivalence = false;  ///< The column has that value only if the row holds, too.
};

/// A row that must lie between these bounds once Σ value·x[row]·x[col] over its products is added.
struct QuadraticRow {
  std::size_t row = 0;
  std::vector<Triplet> products{};
  double lower = 0;
  double upper = 0;
};

/// Constraints that are no linear rows. An indicator is its row of the matrix, which must be free,
/// and its column must be binary. The semicontinuous columns, and then the ordered sets, count as
/// further rows after those of the matrix: in results, and if you like in weights.
struct Logic {
  bool empty() const { return further_rows() == 0 && indicators.empty(); }
  std::size_t further_rows() const { return semicontinuous.size() + ordered_sets.size(); }

  std::vector<Semicontinuous> semicontinuous{};
  std::vector<SpecialOrderedSet> ordered_sets{};
  std::vector<Indicator> indicators{};
};

/// row_lower ≤ a·x ≤ row_upper and lower ≤ x ≤ upper, with the file's names in UTF-8. A column's
/// bounds may be crossed.
struct MpsModel {
  std::string name{};
  Matrix a{};
  std::vector<double> row_lower{};
  std::vector<double> row_upper{};
  std::vector<double> lower{};
  std::vector<double> upper{};
  std::vector<std::string> row_names{};
  std::vector<std::string> column_names{};
  std::vector<bool> integer{};  ///< As marked in the file. Solvers relax it unless it is passed on.
  std::vector<MpsObjective> objectives{};
  bool maximize = false;
  /// What the reader relaxed, skipped or assumed. The last ones say, for each kind that it has,
  /// that quadratic rows, logic and then integers are relaxed, so a caller that passes them on can
  /// drop those.
  std::vector<std::string> warnings{};
  /// The fields above hold the relaxation of the next three: such a column's range includes 0, and
  /// such a row is free. Solvers keep them only if they are passed on.
  std::vector<Semicontinuous> semicontinuous{};
  std::vector<SpecialOrderedSet> ordered_sets{};
  std::vector<Indicator> indicators{};
  /// By rising row. Above, such a row is free, and has its linear part.
  std::vector<QuadraticRow> quadratic_rows{};

  Logic logic() const { return {semicontinuous, ordered_sets, indicators}; }
};

/// Reads free or fixed MPS. Throws an `Error` with the file and line.
FEASOR_API MpsModel read_mps(const std::filesystem::path& path);

/// Writes free MPS, and replaces the file once it is whole. A name that other readers would misread
/// is changed, with a comment by which `read_mps` gives it back.
FEASOR_API void write_mps(const std::filesystem::path& path, const MpsModel& model);
/// The same, with a warning appended if names are changed.
FEASOR_API void write_mps(const std::filesystem::path& path, const MpsModel& model,
                          std::vector<std::string>& warnings);

}  // namespace feasor
