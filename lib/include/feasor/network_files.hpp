// Networks in CSV files, as people and spreadsheets save them.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <feasor/export.hpp>
#include <feasor/localize.hpp>

namespace feasor {

struct FEASOR_API Network {
  int dimension = 2;
  std::vector<std::string> ids{};  ///< Of each node, in UTF-8.
  std::vector<Range> ranges{};
  std::vector<Anchor> anchors{};
  std::vector<std::string> warnings{};  ///< What the reader ignored, guessed or suspects.

  /// Views of this network, which must outlive them.
  LocalizeProblem problem() const { return {dimension, ids.size(), ranges, anchors}; }
};

/// `ranges` has i,j,distance[,sigma], or is a Matrix Market file, whose ids are 1, 2, …. `anchors`
/// has id,x,y[,z]. Throws an `Error` with the file and line.
FEASOR_API Network read_network(const std::filesystem::path& ranges,
                                const std::filesystem::path& anchors);

/// Reads id,x,y[,z] into the layout of `LocalizeResult::positions`, with NaN for a node left out.
FEASOR_API std::vector<double> read_positions(const std::filesystem::path& path,
                                              const Network& network);

}  // namespace feasor
