#include "solvers/localize/model/graph.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <utility>

#include "lib/control/quantile.hpp"

namespace feasor::detail::localize {

namespace {

// Repeats share much of their error, so a link weighs what one of them does.
Term combine_repeats(std::span<const Term> repeats, bool robust) {
  // Of two middle values the shorter, since a blocked path makes a range too long.
  constexpr double lower_median = 0.49;
  double weights = 0;
  double weighted = 0;
  std::vector<double> lengths;
  for (const Term& term : repeats) {
    weights += term.weight * term.weight;
    weighted += term.weight * term.weight * term.length;
    if (robust) lengths.push_back(term.length);
  }
  return {repeats[0].i, repeats[0].j,
          robust ? quantile(std::move(lengths), lower_median) : weighted / weights,
          std::sqrt(weights / static_cast<double>(repeats.size()))};
}

// The lowest node of each sensor's component, by union-find. Two links of each sensor put most of a
// large component together. The rest of its links are then not read, since one that leaves it is
// also seen from the other end: Sutton, Ben-Nun and Barak, "Optimizing parallel graph connectivity
// computation via subgraph sampling".
std::vector<Node> lowest_in_component(const Graph& graph) {
  constexpr std::size_t first_links = 2;
  std::vector<Node> parents(graph.size());
  std::iota(parents.begin(), parents.end(), 0);
  const auto root_of = [&](Node node) {
    while (parents[node] != node) node = parents[node] = parents[parents[node]];
    return node;
  };
  const auto join = [&](Node node, std::size_t most_links) {
    const std::span<const Link> links = graph.links(node);
    for (const Link& link : links.first(std::min(most_links, links.size()))) {
      if (graph.is_anchor[node] != 0 || graph.is_anchor[link.to] != 0) continue;
      const auto [low, high] = std::minmax({root_of(node), root_of(link.to)});
      parents[high] = low;
    }
  };
  for (Node node = 0; node < graph.size(); ++node) join(node, first_links);
  std::vector<std::size_t> sizes(graph.size());
  for (Node node = 0; node < graph.size(); ++node) ++sizes[root_of(node)];
  const auto largest = static_cast<Node>(std::ranges::max_element(sizes) - sizes.begin());
  for (Node node = 0; node < graph.size(); ++node) {
    if (root_of(node) != root_of(largest)) join(node, graph.links(node).size());
  }
  for (Node node = 0; node < graph.size(); ++node) parents[node] = root_of(node);
  return parents;
}

// A sensor uses up a range for each free coordinate, if it has so many. A component that hangs on
// too few anchors can move rigidly in k(k + 1)/2 ways, where k is the number that it lacks, and no
// range goes into those.
std::size_t count_unknowns(const Graph& graph, const Component& component) {
  std::size_t unknowns = 0;
  std::size_t fixed = 0;
  for (const Node node : graph.sensors_of(component)) {
    unknowns += std::min<std::size_t>(graph.free_axes(node), graph.links(node).size());
    fixed += graph.dimension - graph.free_axes(node);
  }
  const bool level = graph.dimension == 3 && fixed >= component.size;
  const std::size_t axes = level ? 2 : graph.dimension;
  if (component.size + component.anchors <= axes) return unknowns;
  const std::size_t lacking = axes - std::min(axes, component.anchors);
  const std::size_t motions = lacking * (lacking + 1) / 2;
  const std::size_t stopped = std::min(motions, fixed - (level ? component.size : 0));
  return unknowns - std::min(motions - stopped, unknowns);
}

}  // namespace

void Graph::connect() {
  assert(is_anchor.size() == size() && anchor_points.size() == size() && parts.size() == size());
  assert(
      std::ranges::is_sorted(measurements, {}, [](const Term& t) { return std::pair(t.i, t.j); }));
  link_nodes();
  find_components();
}

void Graph::link_nodes() {
  const std::span<const Term> all = measurements;
  const auto repeats_last = [&](std::size_t k) {
    return k > 0 && k < all.size() && all[k].i == all[k - 1].i && all[k].j == all[k - 1].j;
  };
  links_ = kernels::group<Link>(
      size(), all.size(), 2 * all.size(), threads, [&](std::size_t k, const auto& emit) {
        if (repeats_last(k)) return;
        std::size_t count = 1;
        while (repeats_last(k + count)) ++count;
        const Term pair = count == 1 ? all[k] : combine_repeats(all.subspan(k, count), robust);
        emit(pair.i, Link{pair.j, pair.length, pair.weight});
        emit(pair.j, Link{pair.i, pair.length, pair.weight});
      });
}

const Link* Graph::find_link(Node from, Node to) const {
  const std::span<const Link> near = links(from);
  const auto found = std::ranges::lower_bound(near, to, {}, &Link::to);
  return found != near.end() && found->to == to ? &*found : nullptr;
}

void Graph::find_components() {
  components_.clear();
  // A component's lowest node comes first, and gives it its number.
  std::vector<Node> numbers = lowest_in_component(*this);
  for (Node node = 0; node < size(); ++node) {
    if (is_anchor[node] != 0) continue;
    const bool is_new = numbers[node] == node;
    numbers[node] = is_new ? static_cast<Node>(components_.size()) : numbers[numbers[node]];
    if (is_new) components_.emplace_back();
    ++components_[numbers[node]].size;
  }
  std::size_t sensors = 0;
  for (Component& component : components_) {
    component.first = sensors;
    sensors += std::exchange(component.size, 0);
  }
  sensors_.resize(sensors);
  std::vector<std::size_t> last_anchor(components_.size(), size());
  for (Node node = 0; node < size(); ++node) {
    if (is_anchor[node] == 0) {
      Component& component = components_[numbers[node]];
      sensors_[component.first + component.size++] = node;
      continue;
    }
    for (const Link& link : links(node)) {
      if (is_anchor[link.to] == 0 && std::exchange(last_anchor[numbers[link.to]], node) != node)
        ++components_[numbers[link.to]].anchors;
    }
  }
  unknowns_ = 0;
  for (Component& component : components_) {
    component.unknowns = count_unknowns(*this, component);
    unknowns_ += component.unknowns;
  }
}

bool Graph::has_known_heights() const {
  return dimension == 3 && !boxes.empty() && std::ranges::all_of(sensors_, [&](Node node) {
           return box(node) != nullptr && box(node)->fixes(2);
         });
}

void Graph::calibrate(Calibration estimate) {
  assert(observations.size() >= measurements.size() && estimate.scale > 0);
  calibration = estimate;
  for (std::size_t k = 0; k < measurements.size(); ++k) {
    const double range = observations[k].length + observations[k].width / 2;
    measurements[k].length = std::max((range - estimate.bias) / estimate.scale, 0.0);
  }
  link_nodes();
}

Point Graph::to_scaled(std::span<const double> position) const {
  Point point{};
  for (int a = 0; a < dimension; ++a) point[a] = (position[a] - origin[a]) / unit;
  return point;
}

}  // namespace feasor::detail::localize
