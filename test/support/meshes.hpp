#pragma once

#include "test/support/support.hpp"

namespace feasor::test {

/// A row for each cell of a cube, and a column for each inner face. Row i is multiplied by
/// `units[i]`, if there are any.
inline Matrix divergence(int side, const Vector& units = {}) {
  std::vector<Triplet> entries;
  int face = 0;
  for (int cell = 0; cell < side * side * side; ++cell) {
    for (const int stride : {1, side, side * side}) {
      if (cell / stride % side == side - 1) continue;
      for (const auto& [row, sign] : {std::pair(cell, 1.0), {cell + stride, -1.0}})
        entries.push_back({row, face, units.empty() ? sign : sign * units[row]});
      ++face;
    }
  }
  return Matrix::from_triplets(static_cast<std::size_t>(side) * side * side, face, entries);
}

}  // namespace feasor::test
