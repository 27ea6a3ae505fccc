#include "lib/sets/row_sets.hpp"

#include <cmath>
#include <utility>

#include <feasor/control.hpp>

#include "kernels/placement.hpp"
#include "kernels/vector.hpp"

namespace feasor::detail {
namespace {

// A smaller matrix stays in a core's cache anyway.
constexpr std::size_t least_rough_entries = 50'000;
// Rows, and columns, may differ in size by this factor. All that counts then lies far above
// `least_single_share`.
constexpr double most_rough_spread = 1e5;

bool spreads_little(std::span<const double> sizes) {
  const auto [least, most] = std::ranges::minmax(sizes);
  return most <= most_rough_spread * least;
}

// Sums of squares within these bounds have lost nothing to underflow or overflow.
constexpr double least_safe_squares = 1e-290;
constexpr double most_safe_number = 1e300;

// 1/‖aᵢ∘column_scale‖, or 1 for a row of zeros. A row of extreme size is measured in another unit.
double inverse_norm(const kernels::Block& a, std::size_t row,
                    std::span<const double> column_scale) {
  for (const double unit : {1.0, 0x1p-600, 0x1p600}) {
    double squares = 0;
    a.for_each_in_row(row, [&](std::size_t j, double value) {
      const double entry = value * unit * column_scale[j];
      squares += entry * entry;
    });
    if (squares > least_safe_squares && squares < most_safe_number)
      return std::min(unit / std::sqrt(squares), most_safe_number);
  }
  return 1;
}

}  // namespace

RowSets::RowSets(std::span<const RowReader> matrices, std::vector<Bounds> bounds, bool sparse_x,
                 int threads)
    : sparse_x_(sparse_x) {
  const std::vector<kernels::Range> parts = shard_rows(matrices, threads);
  for (std::size_t k = 0; k < matrices.size(); ++k) {
    const std::size_t size = matrices[k].rows();
    kernels::place(threads, bounds[k].lower, bounds[k].upper);
    pieces_.push_back({.a = PackedMatrix(matrices[k], parts),
                       .bounds = std::move(bounds[k]),
                       .transposed = std::vector<PackedBlock>(parts.size()),
                       .scale = kernels::Buffer<double>(size),
                       .product = kernels::Buffer<double>(size),
                       .slope = kernels::Buffer<double>(size)});
  }
  shard_pieces_.resize(parts.size());
  shard_totals_.resize(parts.size());
  std::vector<kernels::Range> windows(parts.size(), {cols(), 0});
  for (const Piece& piece : pieces_) {
    wide_ = wide_ || piece.a.wide();
    for (std::size_t s = 0; s < parts.size(); ++s) {
      windows[s] = {std::min(windows[s].begin, piece.a.windows()[s].begin),
                    std::max(windows[s].end, piece.a.windows()[s].end)};
    }
  }
  if (!wide_) sums_ = ShardSums(std::move(windows));
  kernels::for_each_shard(parts.size(), [&](std::size_t s) {
    const std::size_t first = parts[s].begin;
    for (Piece& piece : pieces_) {
      if (sparse_x) piece.transposed[s] = piece.a.shard(s).transposed();
      shard_pieces_[s].push_back({.a = piece.a.shard(s).block(),
                                  .transposed = piece.transposed[s].block(),
                                  .lower = piece.bounds.lower.data() + first,
                                  .upper = piece.bounds.upper.data() + first,
                                  .scale = piece.scale.data() + first,
                                  .product = piece.product.data() + first,
                                  .slope = piece.slope.data() + first});
    }
  });
  measure_in(std::vector<double>(cols(), 1.0));
}

void RowSets::measure_in(std::span<const double> column_scale) {
  screen_.reset();
  kernels::for_each_shard(shards().size(), [&](std::size_t s) {
    for (Piece& piece : pieces_) {
      const kernels::Block& block = piece.a.shard(s).block();
      for (std::size_t i = 0; i < block.rows; ++i) {
        piece.scale[shards()[s].begin + i] = inverse_norm(block, i, column_scale);
      }
    }
  });
}

bool RowSets::allow_rough_passes(std::span<const double> column_scale) {
  if (!sparse_x_ || wide_ || rows() * cols() < least_rough_entries || !spreads_little(column_scale))
    return false;
  for (const Piece& piece : pieces_) {
    const auto is_dense = [](const PackedBlock& shard) { return shard.block().dense(); };
    if (!spreads_little(piece.scale) || !std::ranges::all_of(piece.transposed, is_dense))
      return false;
  }
  rough_copies_.resize(shards().size());
  kernels::for_each_shard(shards().size(), [&](std::size_t s) {
    rough_copies_[s].clear();
    for (kernels::RowPiece& piece : shard_pieces_[s]) {
      rough_copies_[s].push_back({HalfCopy(piece.a), SingleCopy(piece.transposed)});
      piece.half = rough_copies_[s].back().by_rows.block();
      piece.single_transposed = rough_copies_[s].back().by_columns.block();
    }
  });
  return true;
}

void RowSets::allow_skipping(std::span<const double> column_scale) {
  if (pieces_.size() == 1 && !sparse_x_ && RowScreen::suits(pieces_[0].a))
    screen_.emplace(pieces_[0].a, column_scale);
}

void RowSets::measure_relative_to(std::span<const double> x) {
  screen_.reset();
  kernels::for_each_shard(shards().size(), [&](std::size_t s) {
    for (Piece& piece : pieces_) {
      for (std::size_t i = 0, row = shards()[s].begin; row < shards()[s].end; ++i, ++row) {
        double terms =
            std::min(std::abs(piece.bounds.lower[row]), std::abs(piece.bounds.upper[row]));
        piece.a.shard(s).block().for_each_in_row(
            i, [&](std::size_t j, double v) { terms += std::abs(v * x[j]); });
        piece.scale[row] = terms > 1e-150 && terms < infinity ? 1 / terms : 1;
      }
    }
  });
}

std::vector<double> RowSets::column_squares() {
  std::vector<double> squares(cols());
  for (Piece& piece : pieces_) {
    const auto square = [&](std::size_t i, double value) {
      return std::pow(value * piece.scale[i], 2);
    };
    kernels::add_scaled(1, piece.a.column_sums(square), squares);
  }
  return squares;
}

kernels::RowTotals RowSets::evaluate(std::span<const double> x, kernels::RowPass pass,
                                     std::span<double> gradient) {
  pass.sparse_x = sparse_x_;
  was_rough_ = pass.rough = pass.rough && !rough_copies_.empty();
  const bool fused = !gradient.empty() && !wide_;
  if (screen_) screen_->move_to(x);
  kernels::for_each_shard(shards().size(), [&](std::size_t s) {
    kernels::RowPass local = pass;
    local.loss_weight += shards()[s].begin;
    local.count_weight += shards()[s].begin;
    local.distance += shards()[s].begin;
    kernels::RowPiece& first = shard_pieces_[s].front();
    first.wanted = screen_ ? screen_->select(shards()[s], local, first.scale) : nullptr;
    double* sums = fused ? sums_.open(s, gradient) : nullptr;
    shard_totals_[s] = kernels::evaluate_rows(shard_pieces_[s], local, x.data(), sums);
  });
  if (fused) sums_.close(gradient);
  if (!gradient.empty() && wide_) this->gradient(gradient);
  kernels::RowTotals totals;
  for (const kernels::RowTotals& part : shard_totals_) totals += part;
  return totals;
}

void RowSets::gradient(std::span<double> out) {
  if (wide_) {
    pieces_[0].a.multiply_transposed(pieces_[0].slope, out);
    for (Piece& piece : std::span(pieces_).subspan(1)) {
      column_work_.resize(cols());
      piece.a.multiply_transposed(piece.slope, column_work_);
      kernels::add_scaled(1, column_work_, out, static_cast<int>(shards().size()));
    }
    return;
  }
  kernels::for_each_shard(shards().size(), [&](std::size_t s) {
    kernels::add_gradient(shard_pieces_[s], was_rough_, sums_.open(s, out));
  });
  sums_.close(out);
}

double RowSets::excess(std::size_t row) const {
  double least = infinity;
  for (const Piece& piece : pieces_) {
    const double product = piece.product[row];
    const double excess =
        product - std::clamp(product, piece.bounds.lower[row], piece.bounds.upper[row]);
    if (std::abs(excess) < std::abs(least)) least = excess;
  }
  return least;
}

}  // namespace feasor::detail
