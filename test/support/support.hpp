// What the tests share: plain arithmetic to compare with, random data and scratch files.
#pragma once

#include <doctest/doctest.h>

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include <feasor/control.hpp>
#include <feasor/error.hpp>
#include <feasor/matrix.hpp>

#include "lib/control/random.hpp"

namespace feasor::test {

using detail::Random;
using Vector = std::vector<double>;
using Rows = std::vector<Vector>;

Rows to_rows(const MatrixView& a);
Vector times(const MatrixView& a, std::span<const double> x);
Vector transposed_times(const MatrixView& a, std::span<const double> y);
Vector plus(std::span<const double> x, double factor, std::span<const double> y);
double inner(std::span<const double> x, std::span<const double> y);
double length(std::span<const double> x);
double distance(std::span<const double> x, std::span<const double> y);
/// The largest difference relative to 1 + |expected|. Infinite if the sizes differ or on NaN.
double difference(std::span<const double> actual, const Vector& expected);

Vector gaussian(std::size_t size, Random& random, double scale = 1);
Matrix gaussian_matrix(std::size_t rows, std::size_t cols, Random& random);
/// Row i has `row_length(i)` Gaussian entries, less any that fall on one column.
Matrix sparse_matrix(std::size_t rows, std::size_t cols, Random& random,
                     const std::function<std::size_t(std::size_t)>& row_length);

/// Runs `check` once on each SIMD target that this processor and build support.
void on_every_simd_target(const std::function<void()>& check);

/// The message of the Error that `action` throws, or "no error".
std::string error_of(const std::function<void()>& action);

#define CHECK_ERROR(expression, text)                                                      \
  CHECK_EQ(doctest::String(::feasor::test::error_of([&] { (void)(expression); }).c_str()), \
           doctest::Contains(text))

/// A folder that is removed with its contents at the end of the test.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::filesystem::path operator/(const std::string& name) const { return folder_ / name; }
  std::filesystem::path write(const std::string& name, std::string_view bytes) const;
  std::string read(const std::string& name) const;
  std::size_t files() const;

 private:
  std::filesystem::path folder_;
};

}  // namespace feasor::test
