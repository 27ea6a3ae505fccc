// The numbers of a supernodal Cholesky factor, on a structure that an analysis has found: Ng and
// Peyton, "Block sparse Cholesky algorithms on advanced uniprocessor computers". CHOLMOD's own
// routine cannot be stopped, and takes four threads whatever it is told.
//
// Wide supernodes are cut into panels, so that no call of the BLAS takes long. Each panel in turn
// gets the updates of the earlier panels that reach its columns, and is then factored. Threads
// share a costly panel by its rows.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/newton/lapack.hpp"
#include "lib/newton/ordered_triangle.hpp"

namespace feasor::detail {

/// Supernode s has the columns from `columns[s]` up to `columns[s + 1]`. Its rising rows begin at
/// `rows[row_starts[s]]`, and its dense block, by columns, at `values[value_starts[s]]`.
struct Supernodes {
  std::span<const std::int64_t> columns, row_starts, value_starts;
  const std::int64_t* rows = nullptr;
  double* values = nullptr;
};

class SupernodalFactorization {
 public:
  SupernodalFactorization(const Supernodes& factor, int threads);

  /// Takes the lower triangle. Returns false unless that is positive definite in floating point,
  /// and also if the solve must stop.
  bool run(const OrderedTriangle& matrix, std::span<const double> values);

 private:
  struct Panel {
    std::span<const std::int64_t> rows;  // Its own columns come first.
    DenseBlock block;
  };
  /// The rows of an earlier panel, from `first` up to `end`, that are columns of a later one.
  struct Update {
    std::size_t source = 0;
    std::size_t first = 0;
    std::size_t end = 0;
  };

  void plan_updates(std::span<const std::size_t> panel_of_column);
  void load(const Panel& panel, const OrderedTriangle& matrix, std::span<const double> values);
  double apply(const Update& update, const Panel& target, kernels::Range part,
               kernels::Buffer<double>& product) const;
  bool factor_panel(std::size_t index);

  std::vector<Panel> panels_;
  kernels::Groups<Update> updates_;  // For each panel.
  std::vector<double> update_flops_;
  std::vector<std::size_t> place_;                 // Of each row in the panel at hand.
  std::vector<kernels::Buffer<double>> products_;  // A workspace for each thread.
};

}  // namespace feasor::detail
