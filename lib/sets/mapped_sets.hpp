#pragma once

#include <optional>
#include <span>
#include <vector>

#include <feasor/constraint.hpp>

#include "lib/control/checks.hpp"
#include "lib/control/team.hpp"
#include "lib/matrix/csr.hpp"
#include "lib/matrix/packed_matrix.hpp"
#include "lib/sets/norm_projection.hpp"

namespace feasor::detail {

/// The parts of a problem that say Aᵢx ∈ Cᵢ.
struct MappedInput {
  template <class Problem>
  explicit MappedInput(const Problem& problem)
      : a(problem.a),
        row_lower(problem.row_lower),
        row_upper(problem.row_upper),
        lower(problem.lower),
        upper(problem.upper),
        constraints(problem.constraints) {}

  /// Adds what these parts say about the length of x, and returns that length.
  Extent count_variables(LengthClaims claims) const;

  MatrixView a;
  VectorView row_lower, row_upper, lower, upper;
  std::span<const Constraint> constraints;
};

/// Constraints Aᵢx ∈ Cᵢ as one stacked Ax ∈ C: the linear system, the constraints, and the identity
/// if x has any bound. In a team these are one process's rows, and the identity is the first one's.
class MappedSets {
 public:
  struct Block {
    kernels::Range rows;
    SetPtr set{};  ///< Null for a box, whose bounds are in `row_bounds()`.
    OperatorPtr matrix_free{};
    const Cone* cone = nullptr;  ///< `set`, if it is one and its matrix is known.
  };

  /// With `units`, the variables here are xⱼ/unitsⱼ. The rows and their sets stay as they are.
  MappedSets(const MappedInput& input, Extent variables, int threads, Team& team,
             std::vector<double> units = {});

  bool has_own_units() const { return !units_.empty(); }
  double unit(std::size_t column) const { return has_own_units() ? units_[column] : 1; }
  std::vector<double> to_own_units(std::vector<double> x) const;
  /// In units of its own, it also clamps x to the given bounds.
  std::vector<double> to_given_units(std::vector<double> x) const;

  std::size_t rows() const { return matrix_.rows(); }
  std::size_t cols() const { return variables_.size; }
  const Extent& variables() const { return variables_; }
  int threads() const { return threads_; }
  Team& team() const { return team_; }
  /// Of all processes.
  std::size_t total_rows() const { return total_rows_; }
  /// The first is the linear system, the last the bounds. Either may have no rows.
  std::span<const Block> blocks() const { return blocks_; }
  /// A, with empty rows where a block is matrix-free.
  const Csr& matrix() const { return matrix_; }
  const Bounds& row_bounds() const { return row_bounds_; }
  const Bounds& bounds() const { return bounds_; }
  bool has_operators() const { return !operator_blocks_.empty(); }
  /// The operators' relative rounding, if it is more than double precision's.
  double noise() const { return noise_; }
  /// Each row's norm if it belongs to a box, and otherwise the root mean square over its block.
  /// A cone's last row, whose size is often quite another, has its own.
  std::span<const double> row_sizes() const { return row_sizes_; }
  /// The same of the matrix as it was given.
  std::span<const double> given_row_sizes() const {
    return has_own_units() ? given_row_sizes_ : row_sizes_;
  }

  void multiply(std::span<const double> x, std::span<double> out);
  /// Summed over the team, and of this process alone.
  void multiply_transposed(std::span<const double> y, std::span<double> out);
  void multiply_own_transposed(std::span<const double> y, std::span<double> out);

  /// `by_row_size` measures entry i in units of its row's size.
  enum class Metric { plain, by_row_size };

  /// Projects onto C, with the blocks in parallel.
  void project(std::span<double> z, Metric metric = Metric::plain) const;
  /// Projects some rows of one block, which must be all of them unless it is a box.
  void project_block(const Block& block, kernels::Range part, std::span<double> z,
                     int threads) const;
  void clamp_to_bounds(std::span<double> x) const;

  /// What the error in a row of A·x is measured against, given that row's size of terms. The floor
  /// is 1, or less when the data are small.
  double error_scale(std::size_t row, double terms, double data_size) const {
    return terms + std::min(1.0, row_sizes_[row] * data_size) + 1e-300;
  }

  /// The largest entry of |Ax − P(Ax)| over its `error_scale`, with |A|·|x| as the terms.
  double relative_violation(std::span<const double> x, double data_size);
  /// The same entry without a scale, at the x last given to `relative_violation`.
  double last_miss();

 private:
  void add_block(const Constraint& constraint, const std::string& field);
  void add_set(const SetPtr& set, kernels::Range rows, const OperatorPtr& matrix_free);
  void add_identity();
  void change_units();
  void measure_rows();
  void plan_projections();
  PackedMatrix& packed();

  Extent variables_;
  int threads_;
  Team& team_;
  std::size_t total_rows_ = 0;
  double noise_ = 0;
  std::vector<double> units_;
  Bounds bounds_, given_bounds_;  // The second only with units.
  Csr matrix_;
  Bounds row_bounds_;
  std::vector<Block> blocks_;
  std::vector<std::size_t> operator_blocks_;
  std::vector<double> row_sizes_, given_row_sizes_;
  std::optional<PackedMatrix> packed_;
  std::vector<std::vector<std::size_t>> blocks_of_shard_;
  std::vector<std::size_t> large_blocks_;
  std::vector<double> column_work_;
  kernels::Buffer<double> image_, nearest_;
};

}  // namespace feasor::detail
