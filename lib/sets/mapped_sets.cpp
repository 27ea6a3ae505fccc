#include "lib/sets/mapped_sets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>

#include <feasor/control.hpp>

#include "kernels/placement.hpp"
#include "kernels/vector.hpp"
#include "lib/control/random.hpp"
#include "lib/matrix/operators.hpp"
#include "lib/optimize/ordering.hpp"
#include "lib/sets/box.hpp"
#include "lib/sets/product.hpp"

namespace feasor::detail {
namespace {

// The multiply-adds of measuring or projecting a row, for the parallel loops.
constexpr std::size_t mapped_row_cost = 16;
// A cone's last row may differ in size from its others by this factor. More would cost the weighted
// projection its accuracy.
constexpr double most_cone_size_ratio = 1e4;
// Row sizes stay within this factor of 1, so that their squares are finite and positive.
constexpr double largest_row_size = 1e150;
// A block is projected by all threads if it has this share of one thread's rows, and enough to
// repay a fork.
constexpr double large_block_share = 0.25;
constexpr std::size_t least_large_block = 2048;

// A·diag(units)
class RescaledOperator final : public Operator {
 public:
  RescaledOperator(OperatorPtr given, std::vector<double> units)
      : given_(std::move(given)), units_(std::move(units)), work_(units_) {}

  std::size_t rows() const override { return given_->rows(); }
  std::size_t cols() const override { return given_->cols(); }
  void multiply(std::span<const double> x, std::span<double> out) const override {
    std::ranges::transform(x, units_, work_.begin(), std::multiplies());
    given_->multiply(work_, out);
  }
  void multiply_transposed(std::span<const double> y, std::span<double> out) const override {
    given_->multiply_transposed(y, out);
    std::ranges::transform(out, units_, out.begin(), std::multiplies());
  }

 private:
  OperatorPtr given_;
  std::vector<double> units_;
  mutable std::vector<double> work_;
};

}  // namespace

Extent MappedInput::count_variables(LengthClaims claims) const {
  if (is_given(a)) claims.add(a.cols(), "a", "columns");
  claims.add(lower.size(), "lower");
  claims.add(upper.size(), "upper");
  for (std::size_t k = 0; k < constraints.size(); ++k) {
    const Constraint& constraint = constraints[k];
    const std::string field = fmt::format("constraints[{}]", k);
    if (!constraint.set) throw Error(field + ".set is null", {{field}});
    if (constraint.matrix_free && is_given(constraint.matrix)) {
      throw Error(field + " has both matrix and matrix_free", {{field}});
    }
    if (constraint.matrix_free) {
      claims.add(constraint.matrix_free->cols(), field + ".matrix_free", "columns");
    } else if (is_given(constraint.matrix)) {
      claims.add(constraint.matrix.cols(), field + ".matrix", "columns");
    } else {
      claims.add(constraint.set->dimension(), field + ".set");
    }
  }
  if (!claims.agreed) {
    throw Error("nothing gives the length of x: give the point as a vector", {{"point"}});
  }
  return *claims.agreed;
}

MappedSets::MappedSets(const MappedInput& input, Extent variables, int threads, Team& team,
                       std::vector<double> units)
    : variables_(std::move(variables)),
      threads_(threads),
      team_(team),
      units_(std::move(units)),
      bounds_(expand_bounds(input.lower, input.upper, "", variables_)),
      matrix_(cols()),
      row_bounds_(expand_bounds(input.row_lower, input.row_upper, "row_",
                                {input.a.rows(), "a", "rows"}, Crossed::refused, threads)),
      column_work_(cols()) {
  std::size_t entries = stored_entries(input.a) + cols();
  for (const Constraint& constraint : input.constraints) {
    if (!constraint.matrix_free)
      entries += is_given(constraint.matrix) ? stored_entries(constraint.matrix) : cols();
  }
  matrix_.reserve(entries);
  matrix_.append(RowReader(input.a, "a", threads), threads);
  blocks_.push_back({{0, rows()}});
  for (std::size_t k = 0; k < input.constraints.size(); ++k) {
    add_block(input.constraints[k], fmt::format("constraints[{}]", k));
  }
  const std::size_t first = rows();
  const auto finite = [](double bound) { return std::isfinite(bound); };
  team.require_same(bounds_.lower, "lower");
  team.require_same(bounds_.upper, "upper");
  if (team.is_first() &&
      (std::ranges::any_of(bounds_.lower, finite) || std::ranges::any_of(bounds_.upper, finite))) {
    add_identity();
    std::ranges::copy(bounds_.lower, std::back_inserter(row_bounds_.lower));
    std::ranges::copy(bounds_.upper, std::back_inserter(row_bounds_.upper));
  }
  blocks_.push_back({{first, rows()}});
  total_rows_ = static_cast<std::size_t>(team.sum(static_cast<double>(rows())));
  noise_ = team.max(noise_);
  if (has_own_units()) change_units();
  measure_rows();
  plan_projections();
}

void MappedSets::add_block(const Constraint& constraint, const std::string& field) {
  const std::size_t first = rows();
  if (constraint.matrix_free) {
    noise_ = std::max(noise_, check_operator(*constraint.matrix_free, field + ".matrix_free"));
    operator_blocks_.push_back(blocks_.size());
    matrix_.offsets.resize(first + 1 + constraint.matrix_free->rows(), matrix_.nonzeros());
  } else if (is_given(constraint.matrix)) {
    matrix_.append(RowReader(constraint.matrix, field + ".matrix", threads_), threads_);
  } else {
    add_identity();
  }
  const std::size_t size = rows() - first;
  if (const auto dimension = constraint.set->dimension(); dimension && *dimension != size) {
    require_extent({*dimension, field + ".set"}, {size, field + ".matrix", "rows"});
  }
  add_set(constraint.set, {first, rows()}, constraint.matrix_free);
}

// Each factor of a product is a block, and so has its own scale and its own part in a conic form.
void MappedSets::add_set(const SetPtr& set, kernels::Range rows, const OperatorPtr& matrix_free) {
  if (const auto* product = dynamic_cast<const ProductSet*>(set.get())) {
    const std::size_t count = product->count_members(rows.size());
    const std::size_t size = product->member_size();
    for (std::size_t k = 0; k < count && !matrix_free; ++k)
      add_set(product->member(), {rows.begin + k * size, rows.begin + (k + 1) * size}, nullptr);
    if (!matrix_free) return;
  }
  const auto* box = dynamic_cast<const Box*>(set.get());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    row_bounds_.lower.push_back(box != nullptr ? box->lower(k) : -infinity);
    row_bounds_.upper.push_back(box != nullptr ? box->upper(k) : infinity);
  }
  blocks_.push_back({rows, box != nullptr ? nullptr : set, matrix_free});
  if (rows.size() > 1 && !matrix_free) blocks_.back().cone = dynamic_cast<const Cone*>(set.get());
}

void MappedSets::add_identity() {
  for (std::size_t j = 0; j < cols(); ++j) {
    matrix_.add(j, 1);
    matrix_.end_row();
  }
}

void MappedSets::change_units() {
  measure_rows();
  given_row_sizes_ = row_sizes_;
  for (std::size_t k = 0; k < matrix_.nonzeros(); ++k)
    matrix_.values[k] *= units_[matrix_.indices[k]];
  for (const std::size_t k : operator_blocks_)
    blocks_[k].matrix_free = std::make_shared<RescaledOperator>(blocks_[k].matrix_free, units_);
  given_bounds_ = bounds_;
  bounds_ = {to_own_units(bounds_.lower), to_own_units(bounds_.upper)};
}

std::vector<double> MappedSets::to_own_units(std::vector<double> x) const {
  if (has_own_units()) std::ranges::transform(x, units_, x.begin(), std::divides());
  return x;
}

std::vector<double> MappedSets::to_given_units(std::vector<double> x) const {
  if (!has_own_units() || x.empty()) return x;
  std::ranges::transform(x, units_, x.begin(), std::multiplies());
  for (std::size_t j = 0; j < x.size(); ++j)
    x[j] = std::clamp(x[j], given_bounds_.lower[j], given_bounds_.upper[j]);
  return x;
}

void MappedSets::measure_rows() {
  row_sizes_ = kernels::placed_zeros(rows(), threads_);
  kernels::for_each_part(rows(), mapped_row_cost, threads_, [&](kernels::Range part) {
    for (std::size_t i = part.begin; i < part.end; ++i) {
      row_sizes_[i] = kernels::norm(matrix_.row(i).of(matrix_.values));
    }
  });
  Random random(0);
  for (const Block& block : blocks_) {
    const std::span<double> sizes =
        block.rows.of(row_sizes_).first(block.rows.size() - (block.cone != nullptr ? 1 : 0));
    if (block.matrix_free) {
      // A Gaussian vector's image has the Frobenius norm, in the mean.
      random.fill_normal(column_work_);
      block.matrix_free->multiply(column_work_, sizes);
    }
    if (block.set || block.matrix_free) {
      std::ranges::fill(sizes, kernels::norm(sizes) / std::sqrt(sizes.size()));
    }
    if (block.cone != nullptr) {
      double& last = row_sizes_[block.rows.end - 1];
      last = std::clamp(last, sizes[0] / most_cone_size_ratio, most_cone_size_ratio * sizes[0]);
    }
  }
  kernels::for_each_index(rows(), 1, threads_, [&](std::size_t i) {
    row_sizes_[i] =
        row_sizes_[i] > 0 ? std::clamp(row_sizes_[i], 1 / largest_row_size, largest_row_size) : 1;
  });
}

// A large block gets all threads. The others are dealt out in
// turn from the largest, which also spreads neighbours of one costly kind.
void MappedSets::plan_projections() {
  std::vector<std::size_t> order(blocks_.size());
  std::iota(order.begin(), order.end(), 0);
  sort_falling(order, [&](std::size_t k) { return blocks_[k].rows.size(); });
  const std::size_t shards = kernels::shards_for(mapped_row_cost * rows(), threads_);
  blocks_of_shard_.resize(shards);
  Random random(0);
  std::size_t dealt = 0;
  std::size_t turn = 0;
  for (const std::size_t k : order) {
    if (blocks_[k].rows.size() == 0) continue;
    if (shards > 1 && blocks_[k].rows.size() >= least_large_block &&
        static_cast<double>(shards * blocks_[k].rows.size()) >
            large_block_share * static_cast<double>(rows())) {
      large_blocks_.push_back(k);
      continue;
    }
    if (dealt % shards == 0) turn = random.index(shards);
    blocks_of_shard_[(turn + dealt++) % shards].push_back(k);
  }
  std::erase_if(blocks_of_shard_, [](const auto& list) { return list.empty(); });
}

PackedMatrix& MappedSets::packed() {
  if (!packed_) packed_.emplace(RowReader(matrix_.view(), "a", threads_), threads_);
  return *packed_;
}

void MappedSets::multiply(std::span<const double> x, std::span<double> out) {
  if (packed_) {
    packed_->multiply(x, out);
  } else {
    matrix_.multiply(x, out, threads_);
  }
  for (const std::size_t k : operator_blocks_) {
    blocks_[k].matrix_free->multiply(x, blocks_[k].rows.of(out));
  }
}

void MappedSets::multiply_transposed(std::span<const double> y, std::span<double> out) {
  multiply_own_transposed(y, out);
  team_.sum(out);
}

void MappedSets::multiply_own_transposed(std::span<const double> y, std::span<double> out) {
  packed().multiply_transposed(y, out);
  for (const std::size_t k : operator_blocks_) {
    blocks_[k].matrix_free->multiply_transposed(blocks_[k].rows.of(y), column_work_);
    kernels::add_scaled(1, column_work_, out, threads_);
  }
}

void MappedSets::project_block(const Block& block, kernels::Range part, std::span<double> z,
                               int threads) const {
  if (block.set) {
    return threads > 1 ? block.set->project_in_parallel(part.of(z), threads)
                       : block.set->project(part.of(z));
  }
  kernels::for_each_part(part.size(), 1, threads, [&](kernels::Range piece) {
    for (std::size_t i = part.begin + piece.begin; i < part.begin + piece.end; ++i) {
      z[i] = std::min(std::max(z[i], row_bounds_.lower[i]), row_bounds_.upper[i]);
    }
  });
}

void MappedSets::project(std::span<double> z, Metric metric) const {
  const auto project_one = [&](const Block& block, int threads) {
    if (metric == Metric::plain || block.cone == nullptr)
      return project_block(block, block.rows, z, threads);
    const double ratio = row_sizes_[block.rows.end - 1] / row_sizes_[block.rows.begin];
    block.cone->project_weighted(block.rows.of(z), ratio * ratio, threads);
  };
  for (const std::size_t k : large_blocks_) project_one(blocks_[k], threads_);
  kernels::for_each_shard(blocks_of_shard_.size(), [&](std::size_t shard) {
    for (const std::size_t k : blocks_of_shard_[shard]) project_one(blocks_[k], 1);
  });
}

void MappedSets::clamp_to_bounds(std::span<double> x) const {
  kernels::for_each_index(cols(), 2, threads_, [&](std::size_t j) {
    x[j] = std::clamp(x[j], bounds_.lower[j], bounds_.upper[j]);
  });
}

double MappedSets::relative_violation(std::span<const double> x, double data_size) {
  image_.resize(rows());
  nearest_.resize(rows());
  multiply(x, image_);
  kernels::copy(image_, nearest_, threads_);
  project(nearest_);
  const auto worst_of = [&](kernels::Range part) {
    double worst = 0;
    for (std::size_t i = part.begin; i < part.end; ++i) {
      const double error = std::abs(image_[i] - nearest_[i]);
      if (!std::isfinite(error)) return infinity;
      if (error <= worst * error_scale(i, std::abs(image_[i]), data_size)) continue;
      double terms = 0;
      matrix_.for_each_in_row(
          i, [&](std::size_t j, double value) { terms += std::abs(value * x[j]); });
      worst =
          std::max(worst, error / error_scale(i, std::max(terms, std::abs(image_[i])), data_size));
    }
    // Infinity is kept for a value that is not finite.
    return std::min(worst, std::numeric_limits<double>::max());
  };
  return team_.max(kernels::max_over_parts(rows(), mapped_row_cost, threads_, worst_of));
}

double MappedSets::last_miss() {
  return team_.max(kernels::max_over_parts(rows(), 2, threads_, [&](kernels::Range part) {
    double worst = 0;
    for (std::size_t i = part.begin; i < part.end; ++i) {
      const double miss = std::abs(image_[i] - nearest_[i]);
      worst = std::isnan(miss) ? infinity : std::max(worst, miss);
    }
    return worst;
  }));
}

}  // namespace feasor::detail
