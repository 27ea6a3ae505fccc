#include "solvers/localize/repair/repair.hpp"

#include <algorithm>

#include "lib/control/quantile.hpp"

namespace feasor::detail::localize {
namespace {

// A lower score is noise. Where the noise is uneven, a score must also exceed the median by this
// many times the gap from there to the 90th percentile.
constexpr double least_score = 4;
constexpr double outlying_gaps = 3;
// Among the nodes of several regions, noise alone gives dozens such a score. One in 10⁵ has this.
constexpr double least_score_of_many = 6.5;
// Misfit spreads from a fault, so only scores above this share of the highest are worth a try.
constexpr double peak_share = 1e-3;
// On exact ranges, scores count misfits in this unit.
constexpr double least_score_sigma = 1e-5;
// Separation is evidence, not measurement, so it weighs this share of a link.
constexpr double penalty_share = 0.3;

// Non-neighbours within this multiple of their separation enter a fit, since they may come nearer.
constexpr double relax_reach = 1.2;
constexpr double move_reach = 1.1;
// These fits use Cauchy's loss even without outliers, so that a link across a fold can give way.
// The scales are in median ranges: wide while the shape is rough, and narrow after that.
constexpr double rough_scale = 0.1;
constexpr double fine_scale = 0.02;
constexpr double scale_when_exact = 0.05;
// A lift scatters the nodes by this much, and then pulls them back with these shares of a link's
// weight. A lower or shorter one lets fewer folds open.
constexpr double lift_height = 0.3;
constexpr std::array flattening_shares{0.01, 0.04, 0.15, 0.5};
// A lift halves the folds that stay in tiny networks. With more nodes than this it opens no more
// than it makes, and would take a third of the time.
constexpr std::size_t most_lifted_nodes = 500;
// No fit here needs to be accurate: the final one comes later.
constexpr int lift_steps = 8;
constexpr int relax_steps = 12;
constexpr int move_steps = 10;
constexpr double relax_tolerance = 0.01;
constexpr double move_tolerance = 0.02;
constexpr double negligible_cost = 1e-16;

// Regrowing draws so many places for a node with fewer placed neighbours than dimensions. Each cost
// gets a random factor up to this, so that repeated tries explore close calls.
constexpr int circle_tries = 4;
constexpr double cost_jitter = 1.5;
constexpr double tie_cost = 1e-12;
// A move counts as a success if it gains so many variances, and more for each node that it refits.
// On exact ranges it must gain a share of the cost.
constexpr double success_variances = 3;
constexpr double success_variances_per_node = 0.1;
constexpr double success_share_when_exact = 0.1;

// The search ends when its work, in terms evaluated, passes a constant plus a multiple of the
// links, or after so many rounds without a success. Exact ranges get more: there a fault is
// certain, and must go. The ball sizes take turns, so each round has a share of the work.
struct Budget {
  double work;
  double work_per_link;
  int idle_rounds;
};
constexpr Budget noisy_budget{1e6, 2, 2};
constexpr Budget exact_budget{2e7, 30, 12};
constexpr double round_share = 1.0 / 8;
constexpr int most_rounds = 60;
constexpr std::array<std::size_t, 4> ball_sizes{1, 4, 16, 64};
constexpr double work_of_a_cut = 30;
constexpr double evaluations_in_a_fit = 6;

double penalty_weight(const Graph& graph, Node node) {
  double sum = 0;
  for (const Link& link : graph.links(node)) sum += link.weight;
  return penalty_share * sum /
         static_cast<double>(std::max<std::size_t>(graph.links(node).size(), 1));
}

}  // namespace

Repair::Repair(const Graph& graph, Separation& separation, Noise noise, std::span<Point> points,
               Random& random, Monitor& monitor)
    : graph_(graph),
      noise_(noise),
      points_(points),
      random_(random),
      monitor_(monitor),
      separation_(separation),
      cutter_(graph),
      neighbourhood_(graph),
      lateration_(graph.dimension, noise),
      removed_(graph.size()),
      marked_(graph.size()) {}

double Repair::separation_penalty(Node node, const Point& place) {
  double sum = 0;
  separation_.for_each_non_neighbour(node, [&](Node other) {
    if (removed_[other] != 0) return;
    sum += std::pow(
        std::max(separation_.between(node, other) - distance(place, points_[other]), 0.0), 2);
  });
  return sum * std::pow(penalty_weight(graph_, node), 2) / 2;
}

// Outliers about double the cost that a robust fit can expect.
double Repair::score(Node node, bool doubtful) {
  double cost = doubtful ? separation_penalty(node, points_[node]) : 0;
  for (const Link& link : graph_.links(node)) {
    cost += loss(misfit(link, points_[node], points_[link.to]), noise_.cauchy_scale());
  }
  const auto links = static_cast<double>(graph_.links(node).size());
  const double expected = noise_.exact() ? 0 : links * (noise_.robust ? 2 : 1);
  return (2 * cost / std::pow(std::max(noise_.sigma, least_score_sigma), 2) - expected) /
         std::sqrt(2 * expected + 1);
}

// The nodes' links, and the non-neighbours within `reach` times their separation.
Assembly Repair::cut(std::span<const Node> nodes, double reach) {
  Assembly assembly = cutter_.cut(nodes, [&](Node node) { return &points_[node]; });
  for (Node i = 0; i < nodes.size(); ++i) {
    const double weight = penalty_weight(graph_, nodes[i]);
    separation_.for_each_non_neighbour(nodes[i], [&](Node other) {
      const double separation = separation_.between(nodes[i], other);
      if (distance(points_[nodes[i]], points_[other]) >= reach * separation) return;
      const Node j = cutter_.include(assembly, other, points_[other]);
      if (j > i) assembly.terms.push_back({i, j, separation, weight, infinity});
    });
  }
  work_ += static_cast<double>(assembly.terms.size()) + work_of_a_cut;
  cutter_.confine(assembly);
  return assembly;
}

void Repair::lift_and_flatten(Assembly& assembly) {
  double weight = 0;
  for (const Term& term : assembly.terms)
    weight += term.weight / static_cast<double>(assembly.terms.size());
  for (const Node k : assembly.free)
    assembly.points[k][graph_.dimension] = lift_height / weight * random_.normal();
  for (const double flattening : flattening_shares) {
    if (monitor_.seconds_left() <= 0) break;
    assembly.fit({.cauchy_scale = std::max(noise_.cauchy_scale(), rough_scale),
                  .flattening = flattening * weight,
                  .max_steps = lift_steps,
                  .decrease_tolerance = relax_tolerance,
                  .threads = monitor_.threads()});
  }
  for (const Node k : assembly.free) assembly.points[k][graph_.dimension] = 0;
}

void Repair::relax(std::span<const Node> nodes, bool lifted) {
  for (int round = 0; round < 2 && monitor_.running(); ++round) {
    Assembly assembly = cut(nodes, relax_reach);
    if (lifted && round == 0 && nodes.size() <= most_lifted_nodes) lift_and_flatten(assembly);
    const double scale = std::max(noise_.cauchy_scale(), round == 0 ? rough_scale : fine_scale);
    assembly.fit({.cauchy_scale = scale,
                  .max_steps = relax_steps,
                  .decrease_tolerance = relax_tolerance,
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
    lateration_.clear(graph_.box(node));
    for (const Link& link : graph_.links(node)) {
      if (removed_[link.to] == 0) lateration_.add(points_[link.to], link);
    }
    double least = infinity;
    for (int attempt = 0;
         attempt < (std::cmp_less(lateration_.size(), graph_.dimension) ? circle_tries : 1);
         ++attempt) {
      const Multilateration::Fix fix = lateration_.solve(random_);
      for (std::size_t k = 0; k < 2; ++k) {
        const double cost = (fix.costs[k] + separation_penalty(node, fix.places[k]) + tie_cost) *
                            random_.uniform(1, cost_jitter);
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

// The core changes shape, and then relaxes together with a ring of about as many nodes around it.
// A single node relaxes alone.
bool Repair::try_move(std::span<const Node> core, std::span<const char> movable) {
  std::vector<Node> nodes;
  std::size_t seen = 0;
  neighbourhood_.search(core, [&](Node node, double /*path*/) {
    if (movable[node] != 0) nodes.push_back(node);
    return ++seen < (core.size() == 1 ? 1 : 2 * core.size() + 4);
  });
  const double scale =
      noise_.exact() ? scale_when_exact : std::max(noise_.cauchy_scale(), fine_scale);
  const FitSettings settings{.cauchy_scale = scale,
                             .max_steps = move_steps,
                             .decrease_tolerance = move_tolerance,
                             .target = negligible_cost};
  Assembly before = cut(nodes, 1);
  const double old_cost = before.cost(scale);
  regrow(core);
  Assembly after = cut(nodes, move_reach);
  after.fit(settings);
  work_ += static_cast<double>(after.terms.size()) * evaluations_in_a_fit;
  for (std::size_t k = 0; k < nodes.size(); ++k) points_[nodes[k]] = after.points[k];
  const double gain = old_cost - cut(nodes, 1).cost(scale);
  if (!(gain > 0)) {
    for (std::size_t k = 0; k < nodes.size(); ++k) points_[nodes[k]] = before.points[k];
  }
  return gain > std::max(noise_.exact() ? success_share_when_exact * old_cost : 0,
                         (success_variances +
                          success_variances_per_node * static_cast<double>(nodes.size())) *
                             noise_.variance());
}

// Tries a move on a ball of `size` nodes.
bool Repair::try_ball(Node node, std::size_t size, std::span<const char> movable) {
  std::vector<Node> core;
  std::size_t seen = 0;
  neighbourhood_.search({&node, 1}, [&](Node other, double /*path*/) {
    if (movable[other] != 0) core.push_back(other);
    return ++seen < size;
  });
  if (core.empty()) return false;
  for (const Node other : std::span(core).first((core.size() + 1) / 2)) marked_[other] = 1;
  return try_move(core, movable);
}

// The nodes that stand out, worst first, each with the negative of its score.
std::vector<std::pair<double, Node>> Repair::suspects(std::span<const char> movable,
                                                      std::span<const char> doubtful) {
  std::vector<std::pair<double, Node>> found;
  const double least =
      graph_.region_count() > 1 && !noise_.exact() ? least_score_of_many : least_score;
  std::vector<double> all, scores(graph_.size());
  // The separation penalty cannot be shared among threads.
  kernels::for_each_index(scores.size(), node_cost, monitor_.threads(), [&](std::size_t node) {
    if (movable[node] != 0 && doubtful[node] == 0)
      scores[node] = score(static_cast<Node>(node), false);
  });
  for (Node node = 0; node < graph_.size(); ++node) {
    if (movable[node] == 0) continue;
    all.push_back(doubtful[node] != 0 ? score(node, true) : scores[node]);
    if (all.back() > least) found.emplace_back(-all.back(), node);
  }
  if (found.empty()) return found;
  const double median = quantile(all, 0.5);
  const double usual = noise_.exact() ? 0 : median + outlying_gaps * (quantile(all, 0.9) - median);
  std::erase_if(found, [&](const auto& entry) { return -entry.first <= usual; });
  std::ranges::sort(found);
  return found;
}

std::vector<Node> Repair::misfitting(std::span<const char> movable, double least) {
  std::vector<Node> nodes;
  for (const auto& [key, node] : suspects(movable, std::vector<char>(graph_.size()))) {
    if (-key >= least) nodes.push_back(node);
  }
  return nodes;
}

bool Repair::run(std::span<const char> movable, std::span<const char> doubtful) {
  const auto links = static_cast<double>(graph_.link_count());
  const Budget limits = noise_.exact() ? exact_budget : noisy_budget;
  const double budget = limits.work + limits.work_per_link * links;
  work_ = 0;
  bool mended = false;
  for (int round = 0, idle = 0; idle < limits.idle_rounds && round < most_rounds; ++round) {
    const auto found = suspects(movable, doubtful);
    if (found.empty()) break;
    const double least = found.front().first * peak_share;
    std::ranges::fill(marked_, 0);
    const std::size_t size = ball_sizes[round % ball_sizes.size()];
    const double round_budget = std::min(budget, work_ + round_share * budget);
    int gains = 0;
    for (const auto& [key, node] : found) {
      if (key > least || work_ > round_budget || !monitor_.running()) break;
      if (marked_[node] == 0 && score(node, doubtful[node] != 0) > least_score)
        gains += try_ball(node, size, movable) ? 1 : 0;
    }
    mended = mended || gains > 0;
    idle = gains > 0 ? 0 : idle + 1;
    const double worst =
        std::sqrt(-found.front().first) * std::max(noise_.sigma, least_score_sigma) * graph_.unit;
    if (!monitor_.step({.stage = "repair", .objective = worst}) || work_ > budget) break;
  }
  return mended;
}

}  // namespace feasor::detail::localize
