// Random systems with a planted point. The dense families and their numbers are those of section 6
// of Ye and Pong.
#include <algorithm>
#include <cmath>
#include <numeric>

#include <feasor/generate.hpp>

#include "kernels/floating_point.hpp"
#include "lib/control/checks.hpp"
#include "lib/control/random.hpp"
#include "lib/matrix/entries.hpp"

namespace feasor {
namespace {

// A planted halfspace has a slack of up to the first length, and any other misses by up to the
// second.
constexpr double planted_slack = 0.01;
constexpr double most_miss = 50;
// A sparse row's range reaches this far from its middle. An outlier's middle is off by the given
// sigma.
constexpr double half_range = 0.01;
constexpr double outlier_sigma = 10;

using detail::Random;

// Moves `count` random items to the front.
std::span<const std::int32_t> draw(std::vector<std::int32_t>& items, std::size_t count,
                                   Random& random) {
  for (std::size_t k = 0; k < count; ++k) {
    std::swap(items[k], items[k + random.index(items.size() - k)]);
  }
  return std::span(items).first(count);
}

Matrix dense_gaussian(std::size_t rows, std::size_t cols, Random& random) {
  std::vector<double> values(rows * cols);
  random.fill_normal(values);
  return Matrix::from_columns(rows, cols, std::move(values));
}

Matrix sparse_gaussian(std::size_t rows, std::vector<std::int32_t>& columns, std::size_t each_row,
                       Random& random) {
  std::vector<Triplet> entries;
  entries.reserve(rows * each_row);
  for (std::size_t i = 0; i < rows; ++i) {
    for (const std::int32_t j : draw(columns, each_row, random)) {
      entries.push_back({static_cast<std::int32_t>(i), j, random.normal()});
    }
  }
  return Matrix::from_triplets(rows, columns.size(), entries);
}

std::vector<double> product(const Matrix& a, std::span<const double> x) {
  std::vector<double> out(a.rows());
  detail::for_each_entry(a, [&](std::size_t i, std::size_t j, double v) { out[i] += v * x[j]; });
  return out;
}

void set_right_sides(MaxfsInstance& instance, MaxfsFamily family, Random& random) {
  instance.row_upper = product(instance.a, instance.planted);
  instance.row_lower.assign(instance.a.rows(), -infinity);
  for (std::size_t i = 0; i < instance.a.rows(); ++i) {
    const bool planted = i < instance.planted_rows;
    double& upper = instance.row_upper[i];
    if (family == MaxfsFamily::sparse) {
      upper += half_range + (planted ? random.uniform(-half_range, half_range)
                                     : outlier_sigma * random.normal());
      instance.row_lower[i] = upper - 2 * half_range;
    } else {
      upper += (planted ? planted_slack : -most_miss) * random.uniform();
    }
  }
  if (family != MaxfsFamily::unions) return;
  instance.alternative = dense_gaussian(instance.a.rows(), instance.a.cols(), random);
  instance.alternative_upper = product(instance.alternative, instance.planted);
  for (double& upper : instance.alternative_upper) upper -= most_miss * random.uniform();
}

void require_size(std::string_view field, std::size_t size) {
  detail::require(size >= 1 && size <= detail::max_dimension, field, static_cast<double>(size),
                  "from 1 to 2^31 - 1");
}

}  // namespace

MaxfsProblem MaxfsInstance::problem() const {
  MaxfsProblem problem{.a = a,
                       .row_lower = row_lower,
                       .row_upper = row_upper,
                       .lower = -radius,
                       .upper = radius,
                       .sparsity = sparsity};
  if (alternative.rows() > 0) {
    problem.alternatives.push_back({.a = alternative, .row_upper = alternative_upper});
  }
  return problem;
}

MaxfsInstance generate_maxfs(const MaxfsRecipe& recipe) {
  const kernels::DefaultArithmetic arithmetic;
  const bool sparse = recipe.family == MaxfsFamily::sparse;
  const std::size_t rows = recipe.rows;
  const std::size_t cols = recipe.cols.value_or(std::max<std::size_t>(rows / (sparse ? 10 : 5), 1));
  require_size("rows", rows);
  require_size("cols", cols);
  require_size("row_nonzeros", recipe.row_nonzeros);
  detail::require(recipe.planted_share >= 0 && recipe.planted_share <= 1, "planted_share",
                  recipe.planted_share, "from 0 to 1");
  detail::require(recipe.radius > 0, "radius", recipe.radius, "positive");

  MaxfsInstance instance{.radius = recipe.radius, .sparsity = recipe.sparsity};
  if (!sparse && !recipe.sparsity) instance.sparsity = std::max<std::size_t>(cols / 5, 1);
  // ⌈p·m⌉, with a guard against a product such as 0.07 × 100 that rounds up.
  instance.planted_rows = static_cast<std::size_t>(
      std::ceil(recipe.planted_share * static_cast<double>(rows) * (1 - 1e-15)));
  // A stream of its own, so that a solve with the same seed does not start at the planted point.
  Random random(recipe.seed, 0x6E6);
  std::vector<std::int32_t> columns(cols);
  std::iota(columns.begin(), columns.end(), 0);
  instance.a = sparse ? sparse_gaussian(rows, columns, std::min(recipe.row_nonzeros, cols), random)
                      : dense_gaussian(rows, cols, random);
  instance.planted.resize(cols);
  for (const auto j : draw(columns, std::min(instance.sparsity.value_or(cols), cols), random)) {
    instance.planted[j] = std::clamp(random.normal(), -recipe.radius, recipe.radius);
  }
  set_right_sides(instance, recipe.family, random);
  return instance;
}

}  // namespace feasor
