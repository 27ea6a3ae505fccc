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
  /// What the reader relaxed, skipped or assumed. If there are integer columns, the last one says
  /// that they are relaxed, so a caller that passes them on can drop it.
  std::vector<std::string> warnings{};
  /// The next three are kept for writing back. The fields above hold their relaxation: such a
  /// column's range includes 0, and such a row is free.
  std::vector<Semicontinuous> semicontinuous{};
  std::vector<SpecialOrderedSet> ordered_sets{};
  std::vector<Indicator> indicators{};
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
