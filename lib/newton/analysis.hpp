// The order of elimination of a sparse symmetric matrix, and the structure of its factor. This is
// the only place that sees CHOLMOD. It uses 64-bit indices, since a factor can outgrow 32 bits when
// its matrix does not. Both steps may throw `AnalysisStopped`.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "lib/newton/triangle.hpp"

namespace feasor::detail {

struct EliminationOrder {
  std::vector<std::int64_t> columns{};
  /// Close upper bounds for the factor.
  double flops = 0;
  double nonzeros = 0;
  bool is_final = false;  ///< `find_supernodes` must not rearrange it.
};

/// The rising columns `last` are eliminated last, in that order, and AMD orders the others.
EliminationOrder find_order(const Triangle& pattern, std::span<const std::uint32_t> last = {});

/// Runs of columns of the factor that have the same rows below them, once a few zeros are let in.
/// Supernode s has the columns from `columns[s]` up to `columns[s + 1]`, and the rising `rows[s]`.
struct Supernodes {
  std::vector<std::uint32_t> columns{};
  kernels::Groups<std::uint32_t> rows{};
};

/// It also puts the columns of each subtree together in the order, which leaves the fill as it is.
Supernodes find_supernodes(const Triangle& pattern, EliminationOrder& order);

/// The version of the loaded CHOLMOD, as "major.minor.patch".
std::string cholmod_release();

}  // namespace feasor::detail
