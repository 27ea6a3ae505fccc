// Networks with known positions, one for each kind that a stage of `localize` exists for.
#pragma once

#include <feasor/generate.hpp>

#include "test/instances/ablation.hpp"

namespace feasor::test {

/// A fold is a matter of chance, so a kind is several networks of one recipe.
struct NetworkKind {
  /// The answer counts the misplaced sensors, and the gap is the sum of the residuals.
  Score operator()(detail::Ablation& ablation) const;

  std::string_view name;
  NetworkRecipe recipe;
  std::uint64_t networks = 1;
  std::size_t copies = 1;   ///< So many networks are solved as one problem.
  double anchor_shift = 0;  ///< The first anchor is stated this far from its place.
  double fold = 0;          ///< If not 0, the start is the truth, folded over at this x.
};

std::vector<NetworkKind> network_kinds();

}  // namespace feasor::test
