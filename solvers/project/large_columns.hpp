// The columns that matter to some row at a point x ≥ 0. Proportional fitting is slow on a dense
// table just when most cells are negligible, as in gravity models and entropic transport. The
// multipliers of the problem on the rest then solve the whole, or are a close start for it.
#pragma once

#include <optional>
#include <vector>

#include "lib/matrix/csr.hpp"

namespace feasor::detail::project {

struct LargeColumns {
  /// The entries of these columns, from a vector with one for every column.
  std::vector<double> select(std::span<const double> values) const;

  std::vector<std::size_t> columns;
  Csr a;
};

/// Those with a positive lower bound, or with |aᵢⱼ|·xⱼ > share·Σₖ|aᵢₖ|·xₖ in some row. Gives
/// nothing if they are too many to save work.
std::optional<LargeColumns> find_large_columns(const Csr& a, std::span<const double> x,
                                               std::span<const double> lower, double share);

}  // namespace feasor::detail::project
