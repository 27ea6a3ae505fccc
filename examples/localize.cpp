#include <cstdio>
#include <feasor/network_files.hpp>

int main() {
  const auto network = feasor::read_network("ranges.csv", "anchors.csv");
  const auto result = feasor::localize(network.problem());
  for (std::size_t node = 0; node < network.ids.size(); ++node) {
    if (result.placements[node] != feasor::Placement::determined) continue;
    std::printf("%s is at (%.2f, %.2f)\n", network.ids[node].c_str(), result.positions[2 * node],
                result.positions[2 * node + 1]);
  }
}
