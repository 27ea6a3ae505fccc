#pragma once

#include <span>
#include <string>

#include <feasor/network_files.hpp>

namespace feasor::cli {

/// Error ellipses are drawn for up to this many nodes. More would cover each other.
inline constexpr std::size_t most_ellipses = 400;

/// The network as SVG, from above, and from the side too if it has three dimensions. `truth` may be
/// empty. Marks that fall on one another are drawn once, so the file stays small however large the
/// network.
std::string draw_network(std::string_view title, const Network& network,
                         const LocalizeResult& result, std::span<const double> truth);

}  // namespace feasor::cli
