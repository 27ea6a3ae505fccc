#include "solvers/localize/repair.hpp"

#include <algorithm>

#include "lib/optimize/quantile.hpp"

namespace feasor::detail::localize {
namespace {

constexpr double least_strain = 4;

// Crowding is evidence, not measurement, so it weighs less than a link.
double crowding_weight(const Graph& graph, Node node) {
  double sum = 0;
  for (const Link& link : graph.links(node)) sum += link.weight;
  return 0.3 * sum / static_cast<double>(std::max<std::size_t>(graph.links(node).size(), 1));
}

}  // namespace

Repair::Repair(const Graph& graph, std::span<const Patch> patches, Spacing& spacing, Noise noise,
               std::span<Point> points, Random& random, Monitor& monitor)
    : graph_(graph),
      patches_(patches),
      noise_(noise),
      points_(points),
      random_(random),
      monitor_(monitor),
      spacing_(spacing),
      cutter_(graph),
      neighbourhood_(graph),
      lateration_(graph.dimension, noise),
      patches_of_(graph.size()),
      removed_(graph.size()),
      marked_(graph.size()) {
  for (std::uint32_t k = 1; k < patches.size(); ++k) {
    for (const Node node : patches[k].nodes) patches_of_[node].push_back(k);
  }
}

double Repair::crowding(Node node, const Point& place) {
  double sum = 0;
  spacing_.for_each_stranger(node, [&](Node other) {
    if (removed_[other] != 0) return;
    sum +=
        std::pow(std::max(spacing_.between(node, other) - distance(place, points_[other]), 0.0), 2);
  });
  return sum * std::pow(crowding_weight(graph_, node), 2) / 2;
}

// The node's cost in standard deviations above what the noise explains.
double Repair::strain(Node node, bool doubtful) {
  double cost = doubtful ? crowding(node, points_[node]) : 0;
  for (const Link& link : graph_.links(node)) {
    cost += loss(link.weight * (distance(points_[node], points_[link.to]) - link.length),
                 noise_.cauchy_scale());
  }
  const auto links = static_cast<double>(graph_.links(node).size());
  const double expected = noise_.exact() ? 0 : links * (noise_.robust ? 2 : 1);
  return (2 * cost / std::pow(std::max(noise_.sigma, 1e-5), 2) - expected) /
         std::sqrt(2 * expected + 1);
}

// The nodes' links, and the strangers within `reach` times their spacing.
Assembly Repair::cut(std::span<const Node> nodes, double reach) {
  Assembly assembly = cutter_.cut(nodes, [&](Node node) { return &points_[node]; });
  for (Node i = 0; i < nodes.size(); ++i) {
    const double weight = crowding_weight(graph_, nodes[i]);
    spacing_.for_each_stranger(nodes[i], [&](Node other) {
      const double spacing = spacing_.between(nodes[i], other);
      if (distance(points_[nodes[i]], points_[other]) >= reach * spacing) return;
      const Node j = cutter_.include(assembly, other, points_[other]);
      if (j > i) assembly.terms.push_back({i, j, spacing, weight, true});
    });
  }
  work_ += static_cast<double>(assembly.terms.size()) + 30;
  return assembly;
}

void Repair::lift_and_flatten(Assembly& assembly, int threads) {
  double weight = 0;
  for (const Term& term : assembly.terms)
    weight += term.weight / static_cast<double>(assembly.terms.size());
  for (const Node k : assembly.free)
    assembly.points[k][graph_.dimension] = 0.3 / weight * random_.normal();
  for (const double flattening : {0.01, 0.04, 0.15, 0.5}) {
    if (monitor_.seconds_left() <= 0) break;
    assembly.fit({.cauchy_scale = std::max(noise_.cauchy_scale(), 0.1),
                  .flattening = flattening * weight,
                  .max_steps = 8,
                  .decrease_tolerance = 0.01,
                  .threads = threads});
  }
  for (const Node k : assembly.free) assembly.points[k][graph_.dimension] = 0;
}

void Repair::relax(std::span<const Node> nodes, bool lifted) {
  for (int round = 0; round < 2 && monitor_.running(); ++round) {
    Assembly assembly = cut(nodes, 1.2);
    if (lifted && round == 0) lift_and_flatten(assembly, monitor_.threads());
    const double scale = std::max(noise_.cauchy_scale(), round == 0 ? 0.1 : 0.02);
    assembly.fit({.cauchy_scale = scale,
                  .max_steps = 12,
                  .decrease_tolerance = 0.01,
                  .threads = monitor_.threads()});
    for (std::size_t k = 0; k < nodes.size(); ++k) points_[nodes[k]] = assembly.points[k];
    const double cost = assembly.cost(scale) / static_cast<double>(assembly.terms.size() + 1);
    monitor_.step({.stage = "relax", .objective = std::sqrt(2 * cost) * graph_.unit});
  }
}

// Takes the nodes out and puts them back, the best supported first.
void Repair::regrow(std::span<const Node> core) {
  std::priority_queue<std::pair<double, Node>> queue;
  const auto offer = [&](Node node) {
    const auto placed = [&](const Link& link) { return removed_[link.to] == 0; };
    const auto support = std::ranges::count_if(graph_.links(node), placed);
    if (support > 0) queue.emplace(static_cast<double>(support) + random_.uniform(), node);
  };
  for (const Node node : core) removed_[node] = 1;
  // Half of the time the shape grows from one side alone, in case the other is at fault.
  const std::size_t seeds = random_.index(2) == 0 ? core.size() : 1;
  for (std::size_t k = 0, first = random_.index(core.size());
       k < core.size() && queue.size() < seeds; ++k) {
    offer(core[(first + k) % core.size()]);
  }
  while (!queue.empty()) {
    const Node node = queue.top().second;
    queue.pop();
    if (removed_[node] == 0) continue;
    lateration_.clear();
    for (const Link& link : graph_.links(node)) {
      if (removed_[link.to] == 0) lateration_.add(points_[link.to], link);
    }
    double least = infinity;
    for (int attempt = 0; attempt < (std::cmp_less(lateration_.size(), graph_.dimension) ? 4 : 1);
         ++attempt) {
      const Multilateration::Fix fix = lateration_.solve(random_);
      for (std::size_t k = 0; k < 2; ++k) {
        const double cost =
            (fix.costs[k] + crowding(node, fix.places[k]) + 1e-12) * random_.uniform(1, 1.5);
        if (cost < least) std::tie(least, points_[node]) = std::pair(cost, fix.places[k]);
      }
    }
    removed_[node] = 0;
    for (const Link& link : graph_.links(node)) {
      if (removed_[link.to] != 0) offer(link.to);
    }
  }
  for (const Node node : core) removed_[node] = 0;
}

// Reflects the nodes in the hyperplane nearest to their links with the rest.
void Repair::mirror(std::span<const Node> core) {
  std::vector<Point> hinge;
  for (const Node node : core) removed_[node] = 1;
  for (const Node node : core) {
    for (const Link& link : graph_.links(node)) {
      if (removed_[link.to] == 0) hinge.push_back(0.5 * (points_[link.to] + points_[node]));
    }
  }
  const Spread spread = spread_of(hinge, graph_.dimension);
  for (const Node node : core) {
    points_[node] = spread.mirror(points_[node]);
    removed_[node] = 0;
  }
}

// The core changes shape, and then relaxes together with a ring around it.
bool Repair::try_move(std::span<const Node> core, Move move, std::span<const char> movable) {
  std::vector<Node> nodes;
  std::size_t seen = 0;
  neighbourhood_.search(core, [&](Node node, double /*path*/) {
    if (movable[node] != 0) nodes.push_back(node);
    return ++seen < (core.size() == 1 ? 1 : 2 * core.size() + 4);
  });
  const double scale = noise_.exact() ? 0.05 : std::max(noise_.cauchy_scale(), 0.02);
  const FitSettings settings{
      .cauchy_scale = scale, .max_steps = 10, .decrease_tolerance = 0.02, .target = 1e-16};
  Assembly before = cut(nodes, 1);
  const double old_cost = before.cost(scale);
  if (move == Move::regrow) regrow(core);
  if (move == Move::mirror) mirror(core);
  Assembly after = cut(nodes, move == Move::lift ? 1.4 : 1.1);
  if (move == Move::lift) lift_and_flatten(after, 1);
  after.fit(settings);
  work_ += static_cast<double>(after.terms.size()) * (move == Move::lift ? 30 : 6);
  for (std::size_t k = 0; k < nodes.size(); ++k) points_[nodes[k]] = after.points[k];
  const double gain = old_cost - cut(nodes, 1).cost(scale);
  if (!(gain > 0)) {
    for (std::size_t k = 0; k < nodes.size(); ++k) points_[nodes[k]] = before.points[k];
  }
  return gain >
         std::max(noise_.exact() ? 0.1 * old_cost : 0,
                  (3 + 0.1 * static_cast<double>(nodes.size())) * noise_.sigma * noise_.sigma);
}

// Tries each kind of move on a ball of `size` nodes, and on the patches of about that size.
bool Repair::mend(Node node, std::size_t size, std::span<const char> movable) {
  std::vector<Node> core;
  std::size_t seen = 0;
  neighbourhood_.search({&node, 1}, [&](Node other, double /*path*/) {
    if (movable[other] != 0) core.push_back(other);
    return ++seen < size;
  });
  if (core.empty()) return false;
  for (const Node other : std::span(core).first((core.size() + 1) / 2)) marked_[other] = 1;
  bool gained = try_move(core, Move::regrow, movable);
  if (size > 1 && !gained) gained = try_move(core, Move::lift, movable);
  if (size > 1 && !gained) gained = try_move(core, Move::mirror, movable);
  for (const std::uint32_t patch : patches_of_[node]) {
    core.clear();
    std::ranges::copy_if(patches_[patch].nodes, std::back_inserter(core),
                         [&](Node other) { return movable[other] != 0; });
    if (core.size() >= size && core.size() < 4 * size)
      gained = try_move(core, Move::mirror, movable) || gained;
  }
  return gained;
}

// Worst first. Where the noise is uneven, a node must also stand out from the other nodes.
std::vector<std::pair<double, Node>> Repair::strained_nodes(std::span<const char> movable,
                                                            std::span<const char> doubtful) {
  std::vector<std::pair<double, Node>> strained;
  std::vector<double> all;
  for (Node node = 0; node < graph_.size(); ++node) {
    if (movable[node] != 0)
      strained.emplace_back(-all.emplace_back(strain(node, doubtful[node] != 0)), node);
  }
  const double median = quantile(all, 0.5);
  const double usual = noise_.exact() ? 0 : median + 3 * (quantile(all, 0.9) - median);
  std::erase_if(strained,
                [&](const auto& entry) { return -entry.first <= std::max(usual, least_strain); });
  std::ranges::sort(strained);
  return strained;
}

double Repair::worst_strain(std::span<const char> movable) {
  const auto strained = strained_nodes(movable, std::vector<char>(graph_.size()));
  return strained.empty() ? 0 : -strained.front().first;
}

bool Repair::run(std::span<const char> movable, std::span<const char> doubtful) {
  const auto links = static_cast<double>(graph_.link_count());
  const double budget = noise_.exact() ? 2e7 + 30 * links : 1e6 + 2 * links;
  work_ = 0;
  bool mended = false;
  for (int round = 0, idle = 0; idle < (noise_.exact() ? 12 : 2) && round < 60; ++round) {
    const auto strained = strained_nodes(movable, doubtful);
    if (strained.empty()) break;
    // Strain spreads from a fault, so only its peaks are worth a try.
    const double least = strained.front().first * 1e-3;
    std::ranges::fill(marked_, 0);
    const std::size_t size = std::size_t{1} << (2 * (round % 4));
    const double round_budget = std::min(budget, work_ + budget / 8);
    int gains = 0;
    for (const auto& [key, node] : strained) {
      if (key > least || work_ > round_budget || !monitor_.running()) break;
      if (marked_[node] == 0 && strain(node, doubtful[node] != 0) > least_strain)
        gains += mend(node, size, movable) ? 1 : 0;
    }
    mended = mended || gains > 0;
    idle = gains > 0 ? 0 : idle + 1;
    const double worst =
        std::sqrt(-strained.front().first) * std::max(noise_.sigma, 1e-5) * graph_.unit;
    if (!monitor_.step({.stage = "repair", .objective = worst}) || work_ > budget) break;
  }
  return mended;
}

}  // namespace feasor::detail::localize
