/// @file
/// Networks in CSV files, as people and spreadsheets save them.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <feasor/export.hpp>
#include <feasor/localize.hpp>

namespace feasor {

/// On the WGS 84 ellipsoid, in degrees and metres.
struct Geodetic {
  double latitude = 0;
  double longitude = 0;
  double height = 0;
};

struct FEASOR_API Network {
  int dimension = 2;
  std::vector<std::string> ids{};  ///< Of each node, in UTF-8.
  std::vector<Range> ranges{};
  std::vector<Anchor> anchors{};
  std::vector<std::string> warnings{};  ///< What the reader ignored, guessed or suspects.
  std::vector<RangeInterval> intervals{};
  /// With `track`, the time of each node as the file has it, and nothing for an anchor.
  std::vector<std::string> times{};
  /// Of all lengths here: that of the anchors, or else of the ranges. Empty if no header names one.
  std::string unit{};
  /// If the anchors have latitude and longitude: x, y and z are east, north and up from this point.
  std::optional<Geodetic> origin{};

  /// Views of this network, which must outlive them.
  LocalizeProblem problem() const {
    return {dimension, ids.size(), ranges, anchors, {}, intervals};
  }
};

struct NetworkFiles {
  std::filesystem::path ranges{};
  std::filesystem::path anchors{};  ///< It may be left empty.
  int dimension =
      0;  ///< Needed without anchors. With them, 3 makes their z unknown if they lack it.
  bool track = false;          ///< A sensor is a new node at each value of the `time` column.
  int threads = 0;             ///< 0 takes OpenMP's number. What is read does not depend on it.
  bool clock_offsets = false;  ///< All ranges may then be negative.
};

/// The general form of `read_network`.
FEASOR_API Network read_network_files(const NetworkFiles& files);

/// `ranges` has i,j,distance[,sigma], or is a square matrix with labels, or a Matrix Market file,
/// whose ids are 1, 2, …. `anchors` has id,x,y[,z]. Throws an `Error` with the file and line.
FEASOR_API Network read_network(const std::filesystem::path& ranges,
                                const std::filesystem::path& anchors);

/// Reads id,x,y[,z] into the layout of `LocalizeResult::positions`, with NaN for a node left out.
FEASOR_API std::vector<double> read_positions(const std::filesystem::path& path,
                                              const Network& network);

/// For a network that has an `origin`. In the plane, the height is 0.
FEASOR_API Geodetic to_geodetic(const Network& network, std::span<const double> position);

}  // namespace feasor
