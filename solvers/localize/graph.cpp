#include "solvers/localize/graph.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <numeric>

#include "kernels/parallel.hpp"
#include "lib/control/checks.hpp"
#include "lib/matrix/entries.hpp"
#include "lib/optimize/quantile.hpp"

namespace feasor::detail::localize {
namespace {

constexpr Node unreached = std::numeric_limits<Node>::max();

[[noreturn]] void refuse(const char* field, std::size_t index, std::string_view cause) {
  throw Error(fmt::format("{}[{}] {}", field, index, cause), {{field, index}});
}

std::vector<char> checked_anchor_flags(const LocalizeProblem& problem) {
  require(problem.dimension == 2 || problem.dimension == 3, "dimension", problem.dimension,
          "2 or 3");
  require(problem.nodes <= max_dimension / 4, "nodes", static_cast<double>(problem.nodes),
          "below 2^29");
  if (problem.radio_range) require_positive("radio_range", *problem.radio_range);
  std::vector<char> flags(problem.nodes);
  for (std::size_t k = 0; k < problem.anchors.size(); ++k) {
    const Anchor& anchor = problem.anchors[k];
    if (anchor.node >= problem.nodes)
      refuse("anchors", k, fmt::format("is node {} of {}", anchor.node, problem.nodes));
    if (flags[anchor.node] != 0) refuse("anchors", k, "repeats a node");
    for (int a = 0; a < problem.dimension; ++a) {
      if (!(std::abs(anchor.position[a]) < 1e150))
        refuse("anchors", k, "has a coordinate that is not finite or too large");
    }
    flags[anchor.node] = 1;
  }
  return flags;
}

// The median of an even sample: exactness does not matter, and sorting millions does.
template <class Value>
double rough_median(std::size_t count, Value value) {
  std::vector<double> sample;
  for (std::size_t k = 0; k < count; k += 1 + count / 20'000) {
    if (value(k) > 0) sample.push_back(value(k));
  }
  return sample.empty() ? 1 : quantile(std::move(sample), 0.5);
}

// For each node, the longest of the few short ranges that do most to place it.
std::vector<double> placing_ranges(const LocalizeProblem& problem,
                                   std::span<const std::size_t> used) {
  const auto few = static_cast<std::size_t>(3 * problem.dimension);
  std::vector<double> shortest(few * problem.nodes, infinity);
  for (const std::size_t k : used) {
    for (const std::size_t node : {problem.ranges[k].i, problem.ranges[k].j}) {
      double length = problem.ranges[k].distance;
      for (double& kept : std::span(shortest).subspan(few * node, few))
        std::tie(kept, length) = std::pair(std::min(kept, length), std::max(kept, length));
    }
  }
  std::vector<double> longest(problem.nodes);
  for (std::size_t k = 0; k < shortest.size(); ++k) {
    if (shortest[k] < infinity) longest[k / few] = shortest[k];
  }
  return longest;
}

}  // namespace

Graph::Graph(const LocalizeProblem& problem, const LocalizeOptions& options, int threads)
    : dimension(problem.dimension) {
  const std::vector<char> anchored = checked_anchor_flags(problem);
  std::vector<std::size_t> used;
  for (std::size_t k = 0; k < problem.ranges.size(); ++k) {
    const Range& range = problem.ranges[k];
    if (std::max(range.i, range.j) >= problem.nodes) {
      refuse("ranges", k,
             fmt::format("joins nodes {} and {} of {}", range.i, range.j, problem.nodes));
    }
    if (!(std::abs(range.distance) < 1e150))
      refuse("ranges", k, fmt::format("has the distance {}", range.distance));
    if (range.distance < 0 || range.i == range.j) {
      ++skipped;
    } else if (anchored[range.i] == 0 || anchored[range.j] == 0) {
      used.push_back(k);
      if (!(range.sigma >= 0 && range.sigma < infinity) ||
          (range.sigma > 0) != (problem.ranges[used[0]].sigma > 0)) {
        refuse("ranges", k,
               fmt::format("has the sigma {}; it must be positive on every range or 0 on all",
                           range.sigma));
      }
    }
  }
  unit = rough_median(used.size(), [&](std::size_t k) { return problem.ranges[used[k]].distance; });
  if (problem.radio_range) radio_range = *problem.radio_range / unit;
  for (const Anchor& anchor : problem.anchors) {
    for (int a = 0; a < dimension; ++a)
      origin[a] += anchor.position[a] / static_cast<double>(problem.anchors.size());
  }
  const std::vector<Node> numbers = number_nodes(problem, used);
  is_anchor.resize(size());
  anchor_points.resize(size());
  for (const Anchor& anchor : problem.anchors) {
    is_anchor[numbers[anchor.node]] = 1;
    anchor_points[numbers[anchor.node]] = to_scaled(anchor.position);
  }
  std::erase_if(used, [&](std::size_t k) { return numbers[problem.ranges[k].i] == unreached; });
  add_measurements(problem, options.noise, used, numbers, threads);
  link_nodes(options.robust);
}

Point Graph::to_scaled(std::span<const double> position) const {
  Point point{};
  for (int a = 0; a < dimension; ++a) point[a] = (position[a] - origin[a]) / unit;
  return point;
}

// Breadth first from each anchor that no earlier one has reached.
std::vector<Node> Graph::number_nodes(const LocalizeProblem& problem,
                                      std::span<const std::size_t> used) {
  std::vector<std::size_t> starts(problem.nodes + 2);
  for (const std::size_t k : used) {
    ++starts[problem.ranges[k].i + 2];
    ++starts[problem.ranges[k].j + 2];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Node> neighbours(2 * used.size());
  for (const std::size_t k : used) {
    const Range& range = problem.ranges[k];
    neighbours[starts[range.i + 1]++] = static_cast<Node>(range.j);
    neighbours[starts[range.j + 1]++] = static_cast<Node>(range.i);
  }
  std::vector<Node> numbers(problem.nodes, unreached);
  const auto reach = [&](std::size_t node, Node part) {
    if (numbers[node] != unreached) return;
    numbers[node] = static_cast<Node>(size());
    given_numbers.push_back(node);
    parts.push_back(part);
  };
  std::size_t next = 0;
  for (const Anchor& anchor : problem.anchors) {
    reach(anchor.node, parts.empty() ? 0 : parts.back() + 1);
    for (; next < size(); ++next) {
      const std::size_t node = given_numbers[next];
      for (std::size_t k = starts[node]; k < starts[node + 1]; ++k)
        reach(neighbours[k], parts[next]);
    }
  }
  return numbers;
}

void Graph::add_measurements(const LocalizeProblem& problem, RangeNoise noise,
                             std::span<const std::size_t> used, std::span<const Node> numbers,
                             int threads) {
  const auto ends = [&](std::size_t k) -> std::pair<Node, Node> {
    return std::minmax(numbers[problem.ranges[k].i], numbers[problem.ranges[k].j]);
  };
  weighted_by_length =
      noise == RangeNoise::relative && !used.empty() && problem.ranges[used[0]].sigma == 0;
  const std::vector<double> placing =
      weighted_by_length ? placing_ranges(problem, used) : std::vector<double>();
  // A node is uncertain by a share of the ranges that place it. A far shorter one, at its full
  // weight, tells little more, but makes fits stiff and folds layouts. A range of zero would weigh
  // infinitely.
  const auto sigma = [&](std::size_t k) {
    const Range& range = problem.ranges[k];
    if (range.sigma > 0) return range.sigma;
    if (!weighted_by_length) return 1.0;
    return std::max(
        {range.distance, std::min(placing[range.i], placing[range.j]) / 2, 0.02 * unit});
  };
  weight_unit = rough_median(used.size(), [&](std::size_t k) { return sigma(used[k]); });
  std::vector<std::size_t> starts(size() + 2);
  for (const std::size_t k : used) ++starts[ends(k).first + 2];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<std::pair<Node, std::size_t>> sorted(used.size());
  for (const std::size_t k : used) sorted[starts[ends(k).first + 1]++] = {ends(k).second, k};
  measurements.resize(used.size());
  measurement_sources.resize(used.size());
  kernels::for_each_part(size(), 100, threads, [&](kernels::Range nodes) {
    for (std::size_t i = nodes.begin; i < nodes.end; ++i) {
      std::ranges::sort(kernels::Range{starts[i], starts[i + 1]}.of(sorted));
      for (std::size_t at = starts[i]; at < starts[i + 1]; ++at) {
        const auto [j, k] = sorted[at];
        measurements[at] = {static_cast<Node>(i), j, problem.ranges[k].distance / unit,
                            weight_unit / sigma(k)};
        measurement_sources[at] = k;
      }
    }
  });
}

// Repeats share much of their error, so a link weighs what one of them does.
void Graph::link_nodes(bool robust) {
  std::vector<Term> pairs;
  pairs.reserve(measurements.size());
  std::vector<double> lengths;
  for (auto first = measurements.begin(); first != measurements.end();) {
    double weights = 0;
    double weighted = 0;
    lengths.clear();
    Term& pair = pairs.emplace_back(*first);
    for (; first != measurements.end() && first->i == pair.i && first->j == pair.j; ++first) {
      weights += first->weight * first->weight;
      weighted += first->weight * first->weight * first->length;
      lengths.push_back(first->length);
    }
    if (lengths.size() == 1) continue;
    pair.length = robust ? quantile(lengths, 0.49) : weighted / weights;
    pair.weight = std::sqrt(weights / static_cast<double>(lengths.size()));
  }
  offsets_.assign(size() + 2, 0);
  for (const Term& pair : pairs) {
    ++offsets_[pair.i + 2];
    ++offsets_[pair.j + 2];
  }
  std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
  links_.resize(2 * pairs.size());
  for (const Term& pair : pairs) {
    links_[offsets_[pair.i + 1]++] = {pair.j, pair.length, pair.weight};
    links_[offsets_[pair.j + 1]++] = {pair.i, pair.length, pair.weight};
  }
}

const Link* Graph::find_link(Node from, Node to) const {
  const std::span<const Link> near = links(from);
  const auto found = std::ranges::lower_bound(near, to, {}, &Link::to);
  return found != near.end() && found->to == to ? &*found : nullptr;
}

}  // namespace feasor::detail::localize
