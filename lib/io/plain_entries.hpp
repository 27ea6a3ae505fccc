// Matrix Market entries as programs write them, read in bulk.
#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include <feasor/matrix.hpp>

namespace feasor::detail {

struct MatrixMarketHeader {
  std::size_t rows = 0;
  std::size_t cols = 0;
  std::size_t entries = 0;  ///< As claimed; nothing may be allocated on this word alone.
  bool vector = false;
  bool array = false;
  bool pattern = false;
  int mirror = 0;  ///< aⱼᵢ = mirror·aᵢⱼ, or 0 for a general matrix.
};

/// The entries of some whole lines. An array's have no indices. Threads fill neighbouring pieces,
/// so each has a cache line of its own.
struct alignas(64) PlainEntries {
  /// Reads `text`. At a comment, an unusual number or a fault it gives up, and `complete` is false.
  void scan(const MatrixMarketHeader& header);

  std::string_view text;  ///< Ends with a line feed.
  std::vector<Triplet> entries;
  std::size_t lines = 0;
  bool complete = false;
};

}  // namespace feasor::detail
