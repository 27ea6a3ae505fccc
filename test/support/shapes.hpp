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
  return {{"no rows", sparse(0, 5, [](auto) { return 0; })},
          {"no columns", sparse(5, 0, [](auto) { return 0; })},
          {"only empty rows", sparse(9, 4, [](auto) { return 0; })},
          {"one entry", gaussian_matrix(1, 1, random)},
          {"every short length", sparse(701, 90, [](auto i) { return i % 19; })},
          {"very uneven", sparse(3001, 2000, [](auto i) { return i % 500 == 7 ? 1500 : i % 3; })},
          {"very long, wide index", sparse(6, 200'000, [](auto i) { return i == 2 ? 90'000 : i; })},
          {"last short index", sparse(3, 65'536, [](auto) { return 60'000; })},
          {"tall", sparse(70'001, 30, [](auto) { return 2; })},
          {"dense, odd sizes", gaussian_matrix(603, 131, random)},
          {"dense, narrow", gaussian_matrix(1001, 3, random)},
          {"nearly dense", sparse(400, 100, [](auto) { return 200; })}};
}

}  // namespace feasor::test
