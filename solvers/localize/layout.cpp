#include "solvers/localize/layout.hpp"

#include <algorithm>

#include "solvers/localize/neighbourhood.hpp"

namespace feasor::detail::localize {
namespace {

// Each loose node starts a link away from the neighbour through which a search from the fixed nodes
// first reaches it.
void scatter(const Graph& graph, std::span<const char> loose, std::span<Point> points,
             Random& random) {
  std::vector<char> waiting(loose.begin(), loose.end());
  std::vector<Node> queue;
  for (Node node = 0; node < graph.size(); ++node) {
    if (loose[node] == 0) queue.push_back(node);
  }
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (const Link& link : graph.links(queue[next])) {
      if (std::exchange(waiting[link.to], 0) == 0) continue;
      Point direction{};
      for (int a = 0; a < graph.dimension; ++a) direction[a] = random.normal();
      points[link.to] = points[queue[next]] + link.length / length(direction) * direction;
      queue.push_back(link.to);
    }
  }
}

// Balls of 16, 64, 256, … nodes cover each loose node a few times. A ball ends early once it holds
// many fixed nodes, which then pin it better than longer paths could.
std::vector<Term> path_terms(const Graph& graph, std::span<const char> loose,
                             std::vector<Node> centers, Random& random) {
  // A path is longer than the straight line.
  constexpr double straightness = 0.9;
  std::vector<Term> terms;
  Neighbourhood neighbourhood(graph);
  for (std::size_t size = 16; !centers.empty(); size *= 4) {
    std::vector<int> covers(graph.size());
    std::vector<char> pinned(graph.size());
    random.shuffle(std::span(centers));
    for (const Node center : centers) {
      if (covers[center] >= 12) continue;
      std::size_t fixed = 0;
      std::vector<Node> ball;
      neighbourhood.search({&center, 1}, [&](Node node, double path) {
        ++covers[node];
        ball.push_back(node);
        fixed += loose[node] == 0 ? 1 : 0;
        if (path > 0 && graph.find_link(center, node) == nullptr)
          terms.push_back({center, node, straightness * path});
        return ball.size() < size && fixed < 40;
      });
      if (fixed >= 6 || ball.size() < size) {
        for (const Node node : std::span(ball).first((ball.size() + 1) / 2)) pinned[node] = 1;
      }
    }
    if (size >= graph.size()) break;
    std::erase_if(centers, [&](Node node) { return pinned[node] != 0; });
  }
  return terms;
}

}  // namespace

void lay_out(const Graph& graph, std::span<const char> loose, std::span<Point> points,
             Random& random, Monitor& monitor) {
  scatter(graph, loose, points, random);
  std::vector<Node> nodes;
  for (Node node = 0; node < graph.size(); ++node) {
    if (loose[node] != 0) nodes.push_back(node);
  }
  if (nodes.empty() || !monitor.running()) return;
  std::vector<Term> terms = path_terms(graph, loose, nodes, random);
  for (const Node node : nodes) {
    for (const Link& link : graph.links(node)) {
      if (link.to > node || loose[link.to] == 0) terms.push_back({node, link.to, link.length});
    }
    // One more dimension lets the early, large steps pass through folds.
    points[node][graph.dimension] = random.normal();
  }
  random.shuffle(std::span(terms));
  const double longest = std::max(std::ranges::max(terms, {}, &Term::length).length, 1.0);
  const int sweeps = 60;
  for (int sweep = 0; sweep < sweeps && monitor.running(); ++sweep) {
    const double rate =
        std::pow(longest, 2) * std::pow(0.01 / std::pow(longest, 2), sweep / (sweeps - 1.0));
    double squares = 0;
    for (const Term& term : terms) {
      const Point offset = points[term.i] - points[term.j];
      const double apart = length(offset) + 1e-12;
      const double share = std::min(rate / (term.length * term.length + 1e-12), 1.0) /
                           (loose[term.i] + loose[term.j]);
      const Point move = share * (term.length - apart) / apart * offset;
      if (loose[term.i] != 0) points[term.i] += move;
      if (loose[term.j] != 0) points[term.j] += -1 * move;
      squares += std::pow(term.length - apart, 2);
    }
    if (sweep >= sweeps * 0.5) {
      for (const Node node : nodes) points[node][graph.dimension] *= 0.5;
    }
    if (sweep % 10 != 9) continue;
    monitor.step(
        {.stage = "lay out",
         .objective = std::sqrt(squares / static_cast<double>(terms.size())) * graph.unit});
  }
  for (const Node node : nodes) points[node][graph.dimension] = 0;
}

}  // namespace feasor::detail::localize
