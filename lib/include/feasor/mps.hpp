#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <feasor/error.hpp>
#include <feasor/export.hpp>
#include <feasor/matrix.hpp>

namespace feasor {

/// An N row of an MPS file. Solvers here ignore it.
struct MpsObjective {
  std::string name{};
  std::vector<double> coefficients{};
  double constant = 0;
};

/// row_lower ≤ a·x ≤ row_upper and lower ≤ x ≤ upper, with the file's names in UTF-8.
struct MpsModel {
  std::string name{};
  Matrix a{};
  std::vector<double> row_lower{};
  std::vector<double> row_upper{};
  std::vector<double> lower{};
  std::vector<double> upper{};
  std::vector<std::string> row_names{};
  std::vector<std::string> column_names{};
  std::vector<bool> integer{};  ///< As marked in the file. Solvers here relax it.
  std::vector<MpsObjective> objectives{};
  bool maximize = false;
  std::vector<std::string> warnings{};  ///< What the reader relaxed, skipped or assumed.
};

/// Reads free or fixed MPS. Throws an `Error` with the file and line.
FEASOR_API MpsModel read_mps(const std::filesystem::path& path);

/// Writes free MPS, or fixed MPS if a name holds a space. The file is replaced once it is whole.
FEASOR_API void write_mps(const std::filesystem::path& path, const MpsModel& model);

}  // namespace feasor
