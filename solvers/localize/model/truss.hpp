// The Newton matrix M = diag(d) + JᵀJ of a large fit. A range's row of J is a vector g at one end
// and −g at the other, so JᵀJ is the stiffness of a truss with a bar for each range:
//
//     (M·x)ᵢ = dᵢ·xᵢ + Σ g·gᵀ·(xᵢ − xⱼ)    over the bars from i to some j.
//
// Here d > 0 is the damping, plus the curvature of any penalty on that one coordinate.
//
// A bar takes a quarter of the memory of its row. Its g is in single precision, which keeps M
// symmetric and definite. The gradient is exact, so that only affects how good a step is.
#pragma once

#include <optional>

#include "lib/matrix/shard_sums.hpp"
#include "lib/newton/coarse_space.hpp"
#include "lib/optimize/conjugate_gradients.hpp"
#include "solvers/localize/model/geometry.hpp"

namespace feasor::detail::localize {

/// `Width` is the number of coordinates of a point.
template <std::size_t Width>
class Truss {
 public:
  /// The end of a bar at a point that does not move.
  static constexpr Node ground = ~Node{0};

  /// The ends are places among the free points. The first is `ground` only if both are. Products
  /// are quickest if neighbours in the list have the same first end.
  struct Bar {
    Node first;
    Node second;
    std::array<float, Width> g;
  };

  /// The bars have their ends, and get their g later. The `held` coordinates do not move, and
  /// `modes` has the rigid motions of clusters of the points, or is empty.
  Truss(std::size_t points, kernels::Buffer<Bar> bars, std::vector<std::size_t> held,
        CoarseSpace modes, int threads);

  std::span<Bar> bars() { return bars_; }
  /// The bars of each shard, and the coordinates that those touch.
  std::span<const kernels::Range> parts() const { return parts_; }
  const std::vector<kernels::Range>& windows() const { return windows_; }

  /// Overwrites b with the solution of M·x = b, by conjugate gradients that M's
  /// `diagonal` and the modes precondition, as in coarse_space.hpp. Returns false if they do not
  /// reach `forcing` times the first residual within a few times √n steps.
  bool solve(std::span<const double> d, std::span<const double> diagonal, std::span<double> b,
             double forcing);
  /// Whether the next solve will form the coarse matrix anew, since the old one has slowed them.
  bool has_stale_preconditioner() const;

 private:
  void cut_into_parts();
  void add_forces(kernels::Range part, const double* x, double* forces) const;
  void multiply(std::span<const double> d, std::span<const double> x, std::span<double> out);
  void add_coarse_rows(kernels::Range part, CoarseSums& sums) const;

  int threads_;
  kernels::Buffer<Bar> bars_;
  std::vector<std::size_t> held_;
  CoarseSpace modes_;
  std::vector<kernels::Range> parts_, windows_;
  ShardSums sums_;
  ConjugateGradients gradients_;
  std::optional<CoarseCorrection> coarse_;
  int steps_when_new_ = 0;  // Of the first solve with `coarse_`.
  int extra_steps_ = 0;     // What the later ones have taken beyond that.
};

extern template class Truss<2>;
extern template class Truss<3>;

}  // namespace feasor::detail::localize
