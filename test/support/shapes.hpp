#pragma once

#include "test/support/support.hpp"

namespace feasor::test {

struct Shape {
  std::string name;
  Matrix a;
};

/// Matrices that take every path of the kernels, and their edges.
inline std::vector<Shape> awkward_shapes(Random& random) {
  const auto sparse = [&](std::size_t rows, std::size_t cols, auto row_length) {
    return sparse_matrix(rows, cols, random, row_length);
  };
  // Each shard touches its own few columns, and none touches the first or the last.
  const auto banded = [&] {
    std::vector<Triplet> entries;
    for (int i = 0; i < 20'000; ++i) {
      for (int k = 0; k < 3 + i % 4; ++k)
        entries.push_back({i, 10 + i / 2 + 7 * k, random.normal()});
    }
    return Matrix::from_triplets(20'000, 10'100, entries);
  };
  return {{"no rows", sparse(0, 5, [](auto) { return 0; })},
          {"no columns", sparse(5, 0, [](auto) { return 0; })},
          {"only empty rows", sparse(9, 4, [](auto) { return 0; })},
          {"one entry", gaussian_matrix(1, 1, random)},
          {"every short length", sparse(701, 90, [](auto i) { return i % 19; })},
          {"very uneven", sparse(3001, 2000, [](auto i) { return i % 500 == 7 ? 1500 : i % 3; })},
          {"very long, wide index", sparse(6, 200'000, [](auto i) { return i == 2 ? 90'000 : i; })},
          {"last short index", sparse(3, 65'536, [](auto) { return 60'000; })},
          {"tall", sparse(70'001, 30, [](auto) { return 2; })},
          {"too wide for sums by shard", sparse(20'000, 90'000, [](auto) { return 4; })},
          {"banded", banded()},
          {"dense, odd sizes", gaussian_matrix(603, 131, random)},
          {"dense, narrow", gaussian_matrix(1001, 3, random)},
          {"nearly dense", sparse(400, 100, [](auto) { return 200; })}};
}

}  // namespace feasor::test
