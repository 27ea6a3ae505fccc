#include <algorithm>
#include <cmath>

#include <feasor/io.hpp>

#include "test/fuzz/input.hpp"

void feasor::fuzz::check(std::string_view bytes) {
  const File file(bytes);
  const Matrix matrix = read_matrix(file.path());
  if (matrix.rows() + matrix.cols() > 100'000) return;
  const auto values = matrix.view().values();
  expect(std::ranges::none_of(values, [](double value) { return std::isnan(value); }));
  const File copy;
  write_matrix(copy.path(), matrix);
  const Matrix again = read_matrix(copy.path());
  expect(std::ranges::equal(values, again.view().values()));
  find_line(file.path(), 1, 1);
  read_vector(file.path());
}
