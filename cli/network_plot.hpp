#pragma once

#include <span>
#include <string>

#include <feasor/network_files.hpp>

namespace feasor::cli {

/// The network as SVG, seen along z if it has three dimensions. `truth` may be empty. Marks that
/// fall on one another are drawn once, so the file stays small however large the network.
std::string draw_network(std::string_view title, const Network& network,
                         const LocalizeResult& result, std::span<const double> truth);

}  // namespace feasor::cli
