#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include <feasor/constraint.hpp>
#include <feasor/error.hpp>
#include <feasor/export.hpp>
#include <feasor/io.hpp>

namespace feasor {

/// The contents of a problem.json. Its views point into `storage`, which all copies share.
struct ProblemFile {
  VectorView point{};
  std::vector<Constraint> constraints{};
  std::vector<Quadratic> inequalities{};       ///< And after them the equations.
  std::vector<std::filesystem::path> files{};  ///< The Matrix Market files that it refers to.
  std::shared_ptr<const void> storage{};
  VectorView weights{};  ///< Of the distance, for `project`.
  /// Their own, or else such as "constraints[2]".
  std::vector<std::string> constraint_names{};
  std::vector<std::string> inequality_names{};
};

/// Throws an `Error` with the path of the bad key, as in "constraints[2].set.radius".
FEASOR_API ProblemFile read_problem(const std::filesystem::path& path,
                                    const ReadOptions& options = {});

}  // namespace feasor
