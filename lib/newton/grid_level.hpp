// One level of multigrid.hpp: a sparse symmetric matrix, laid out for Gauss-Seidel sweeps. Each
// thread owns a run of rows, and sweeps over it with the other threads' unknowns held. Half the
// size of those couplings joins the diagonal, which keeps the sweep convergent: Baker, Falgout,
// Kolev and Yang, "Multigrid smoothers for ultraparallel computing".
//
// The entries off the diagonal are kept in single precision. The diagonal takes up their rounding,
// so the sum of each row is exact.
#pragma once

#include <cmath>
#include <cstdint>
#include <memory>

#include "kernels/buffer.hpp"
#include "kernels/parallel.hpp"

namespace feasor::detail {

/// Adds up the terms of one sparse row at a time.
class RowAccumulator {
 public:
  struct Sum {
    std::uint32_t column;
    double value;
  };

  /// Only the pages for columns that come up take memory.
  void allow_columns(std::size_t count);
  void clear() { count_ = 0; }
  void operator()(std::size_t column, double value) {
    const std::uint32_t place = places_[column];
    if (place < count_ && sums_[place].column == column) {
      sums_[place].value += value;
      return;
    }
    if (count_ == sums_.size()) sums_.resize(2 * count_ + 1);
    places_[column] = static_cast<std::uint32_t>(count_);
    sums_[count_++] = {static_cast<std::uint32_t>(column), value};
  }
  std::span<const Sum> sums() const { return {sums_.data(), count_}; }

 private:
  struct Free {
    void operator()(std::uint32_t* memory) const { std::free(memory); }
  };

  std::unique_ptr<std::uint32_t[], Free> places_;  // NOLINT(modernize-avoid-c-arrays)
  std::size_t columns_ = 0;
  std::vector<Sum> sums_;
  std::size_t count_ = 0;
};

class GridLevel {
 public:
  static constexpr std::uint32_t no_aggregate = ~std::uint32_t{0};

  /// `form_row(i, add)` calls `add(column, value)` for the terms of a row, of which all rows have
  /// at most `terms`. There is an accumulator for each thread.
  template <class FormRow>
  void build(std::size_t size, std::size_t terms, std::span<RowAccumulator> accumulators,
             const FormRow& form_row) {
    lay_out(size, terms, accumulators.size());
    kernels::for_each_shard(shards_.size(), [&](std::size_t s) {
      RowAccumulator add = std::move(accumulators[s]);
      add.allow_columns(size);
      for (std::size_t i = shards_[s].rows.begin; i < shards_[s].rows.end; ++i) {
        add.clear();
        form_row(i, add);
        append_row(shards_[s], i, add.sums());
      }
      accumulators[s] = std::move(add);
    });
  }

  std::size_t size() const { return diagonal_.size(); }
  std::size_t couplings() const;
  std::size_t shards() const { return shards_.size(); }
  kernels::Range rows_of(std::size_t shard) const { return shards_[shard].rows; }
  std::size_t shard_of(std::size_t row) const;
  double diagonal(std::size_t row) const { return diagonal_[row]; }

  /// Calls `visit(column, value)` for a row's entries off the diagonal.
  template <class Visit>
  void for_each_coupling(std::size_t shard, std::size_t row, Visit visit) const {
    const Shard& own = shards_[shard];
    for (const Part* part : {&own.lower, &own.upper, &own.across}) {
      if (part->entries.empty()) continue;
      for (const Coupling entry : (*part)[row - own.rows.begin]) visit(entry.column, entry.value);
    }
  }

  void multiply(std::span<const double> x, std::span<double> out) const;
  /// A forward sweep from x = 0.
  void sweep_forward(std::span<const double> b, std::span<double> x) const;
  /// Adds the residual after that sweep into `coarse`. No aggregate may span two shards.
  void restrict_residual(std::span<const double> x, std::span<const std::uint32_t> aggregates,
                         std::span<double> coarse) const;
  /// b is changed meanwhile.
  void sweep_backward(std::span<double> b, std::span<double> x);

 private:
  struct Coupling {
    std::uint32_t column;
    float value;
  };
  struct Part {
    std::span<const Coupling> operator[](std::size_t k) const {
      return {entries.data() + starts[k], entries.data() + starts[k + 1]};
    }
    double times(std::size_t k, const double* x) const {
      double sum = 0;
      for (const Coupling entry : (*this)[k]) sum += entry.value * x[entry.column];
      return sum;
    }

    kernels::Buffer<std::uint32_t> starts;
    kernels::Buffer<Coupling> entries;
  };
  struct BoundaryRow {
    std::uint32_t row;
    double added;  // To the diagonal.
    double saved;  // Its entry of b.
  };
  // The entries before and after the diagonal within its own rows, and those outside them.
  struct alignas(64) Shard {
    kernels::Range rows;
    Part lower, upper, across;
    std::vector<BoundaryRow> boundary;
  };

  void lay_out(std::size_t size, std::size_t terms, std::size_t threads);
  void append_row(Shard& shard, std::size_t i, std::span<const RowAccumulator::Sum> sums);

  std::vector<Shard> shards_;
  kernels::Buffer<double> diagonal_, inverses_;  // The second of the sweeps' diagonal.
};

}  // namespace feasor::detail
