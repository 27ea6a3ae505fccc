#include "test/support/support.hpp"

#include <hwy/targets.h>

#include <cmath>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <numeric>

#include "lib/matrix/entries.hpp"

namespace feasor::test {

Rows to_rows(const MatrixView& a) {
  Rows rows(a.rows(), Vector(a.cols()));
  detail::for_each_entry(a, [&](std::size_t i, std::size_t j, double v) { rows[i][j] += v; });
  return rows;
}

Vector times(const MatrixView& a, std::span<const double> x) {
  Vector out(a.rows());
  detail::for_each_entry(a, [&](std::size_t i, std::size_t j, double v) { out[i] += v * x[j]; });
  return out;
}

Vector transposed_times(const MatrixView& a, std::span<const double> y) {
  return times(a.transposed(), y);
}

Vector plus(std::span<const double> x, double factor, std::span<const double> y) {
  Vector sum(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) sum[i] = x[i] + factor * y[i];
  return sum;
}

double inner(std::span<const double> x, std::span<const double> y) {
  return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
}

double length(std::span<const double> x) { return std::sqrt(inner(x, x)); }

double distance(std::span<const double> x, std::span<const double> y) {
  return length(plus(x, -1, y));
}

double difference(std::span<const double> actual, const Vector& expected) {
  if (actual.size() != expected.size()) return infinity;
  double largest = 0;
  for (std::size_t i = 0; i < actual.size(); ++i) {
    if (actual[i] == expected[i]) continue;
    const double error = std::abs(actual[i] - expected[i]) / (1 + std::abs(expected[i]));
    largest = std::isnan(error) ? infinity : std::max(largest, error);
  }
  return largest;
}

Vector gaussian(std::size_t size, Random& random, double scale) {
  Vector values(size);
  for (double& value : values) value = scale * random.normal();
  return values;
}

Matrix gaussian_matrix(std::size_t rows, std::size_t cols, Random& random) {
  return Matrix::from_columns(rows, cols, gaussian(rows * cols, random));
}

Matrix sparse_matrix(std::size_t rows, std::size_t cols, Random& random,
                     const std::function<std::size_t(std::size_t)>& row_length) {
  std::vector<Triplet> entries;
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t k = row_length(i); k > 0; --k) {
      entries.push_back(
          {static_cast<int>(i), static_cast<int>(random.index(cols)), random.normal()});
    }
  }
  return Matrix::from_triplets(rows, cols, entries);
}

void on_every_simd_target(const std::function<void()>& check) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    INFO("target ", std::string(hwy::TargetName(target)));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

std::string error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

Scratch::Scratch() {
  std::string name = (std::filesystem::temp_directory_path() / "feasor-test-XXXXXX").string();
  REQUIRE(mkdtemp(name.data()) != nullptr);
  folder_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::filesystem::path Scratch::write(const std::string& name, std::string_view bytes) const {
  std::ofstream(folder_ / name, std::ios::binary) << bytes;
  return folder_ / name;
}

std::string Scratch::read(const std::string& name) const {
  std::ifstream file(folder_ / name, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

std::size_t Scratch::files() const {
  return static_cast<std::size_t>(std::distance(std::filesystem::directory_iterator(folder_), {}));
}

}  // namespace feasor::test
