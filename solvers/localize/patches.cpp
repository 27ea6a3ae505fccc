#include "solvers/localize/patches.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <numeric>

namespace feasor::detail::localize {
namespace {

using PatchNumber = std::uint32_t;
constexpr PatchNumber anchored = 0;

class Grower {
 public:
  Grower(const Graph& graph, Noise noise, Random& random, Monitor& monitor,
         std::span<const Point> layout)
      : graph_(graph),
        noise_(noise),
        random_(random),
        monitor_(monitor),
        layout_(layout),
        lateration_(graph.dimension, noise),
        cutter_(graph),
        members_(graph.size()),
        supports_(graph.size()),
        patches_(1),
        queues_(static_cast<std::size_t>(graph.dimension) + 8) {}

  std::vector<Patch> run() {
    for (Node node = 0; node < graph_.size(); ++node) {
      if (graph_.is_anchor[node] != 0) add(node, graph_.anchor_points[node]);
    }
    grow();
    std::vector<Node> seeds(graph_.size());
    std::iota(seeds.begin(), seeds.end(), 0);
    std::ranges::stable_sort(seeds, std::greater(),
                             [&](Node node) { return graph_.links(node).size(); });
    for (const Node seed : seeds) {
      if (!members_[seed].empty() || !running()) continue;
      const auto simplex = find_simplex(graph_, seed, random_);
      if (simplex && plant(*simplex)) grow();
    }
    std::vector<Patch> result;
    for (PatchNumber patch = 0; patch < patches_.size(); ++patch) {
      if (patch != anchored && patches_[patch].empty()) continue;
      Patch& kept = result.emplace_back(Patch{std::move(patches_[patch]), {}});
      for (const Node node : kept.nodes) kept.points.push_back(*find(node, patch));
    }
    return result;
  }

 private:
  struct Member {
    PatchNumber patch = 0;
    Point point{};
  };
  // The links from a node into the patch that was being grown at `epoch`.
  struct Support {
    std::size_t epoch = 0;
    std::size_t links = 0;
    std::size_t tried_at = 0;
  };
  struct Overlap {
    std::vector<Node> shared;
    std::size_t tried_at = 0;
  };

  bool verifying() const { return !layout_.empty(); }
  // A limit does not stop the verification, on which the result's honesty rests.
  bool running() { return verifying() || monitor_.running(); }

  Point* find(Node node, PatchNumber patch) {
    for (Member& member : members_[node]) {
      if (member.patch == patch) return &member.point;
    }
    return nullptr;
  }

  bool plant(const Simplex& simplex) {
    std::vector<Point> places(simplex.places.begin(),
                              simplex.places.begin() + std::ssize(simplex.nodes));
    if (verifying()) {
      std::vector<Point> given;
      for (const Node node : simplex.nodes) given.push_back(layout_[node]);
      if (align(places, given, graph_.dimension).misfit > std::pow(tolerance(), 2) * 4)
        return false;
      places = given;
    }
    patches_.emplace_back();
    turn_to(static_cast<PatchNumber>(patches_.size() - 1));
    for (std::size_t k = 0; k < places.size(); ++k) add(simplex.nodes[k], places[k]);
    return true;
  }

  double tolerance() const { return noise_.exact() ? 1e-7 : 4 * noise_.sigma; }

  void turn_to(PatchNumber patch) {
    current_ = patch;
    ++epoch_;
    overlaps_.clear();
    for (auto& queue : queues_) queue.clear();
    settled_ = refined_ = patches_[patch].size();
  }

  void add(Node node, const Point& point) {
    for (const Member& member : members_[node]) overlaps_[member.patch].shared.push_back(node);
    members_[node].push_back({current_, point});
    patches_[current_].push_back(node);
    for (const Link& link : graph_.links(node)) {
      if (find(link.to, current_) != nullptr) continue;
      Support& support = supports_[link.to];
      if (support.epoch == epoch_) {
        ++support.links;
      } else {
        const auto inside = [&](const Link& other) { return find(other.to, current_) != nullptr; };
        support = {epoch_,
                   static_cast<std::size_t>(std::ranges::count_if(graph_.links(link.to), inside))};
      }
      if (std::cmp_greater(support.links, graph_.dimension) || link.length == 0) {
        queues_[std::min(support.links, queues_.size() - 1)].push_back(link.to);
      }
    }
  }

  // The best supported first, and among those the one that has waited longest.
  std::optional<Node> next_candidate() {
    for (std::size_t level = queues_.size(); level-- > 0;) {
      auto& queue = queues_[level];
      while (!queue.empty()) {
        const Node node = queue.front();
        queue.pop_front();
        Support& support = supports_[node];
        // A hub that fails is tried again only when its support has grown by a tenth.
        if (find(node, current_) != nullptr ||
            support.links <= support.tried_at + support.tried_at / 10)
          continue;
        support.tried_at = support.links;
        return node;
      }
    }
    return std::nullopt;
  }

  void try_to_place(Node node) {
    lateration_.clear();
    for (const Link& link : graph_.links(node)) {
      if (const Point* point = find(link.to, current_)) lateration_.add(*point, link);
    }
    const Multilateration::Fix fix = lateration_.solve(random_);
    if (!fix.unique) return;
    if (!verifying()) return add(node, fix.places[0]);
    if (distance(fix.places[0], layout_[node]) <= tolerance()) add(node, layout_[node]);
  }

  void grow() {
    while (running()) {
      const std::optional<Node> node = next_candidate();
      if (node) try_to_place(*node);
      if (merge_any(!node)) continue;
      const std::size_t size = patches_[current_].size();
      if (!node ||
          size >=
              refined_ + std::max<std::size_t>(
                             6, std::min(size / 2, static_cast<std::size_t>(12 * std::sqrt(size)))))
        refine();
      if (!node) return;
    }
  }

  // Errors grow exponentially along a front, so the newest two bands are fitted to all their links.
  void refine() {
    const std::vector<Node>& nodes = patches_[current_];
    const std::size_t first = current_ != anchored && nodes.size() < 300 ? 0 : settled_;
    if (verifying() || nodes.size() == refined_) {
      refined_ = nodes.size();
      return;
    }
    settled_ = std::exchange(refined_, nodes.size());
    std::vector<Node> free;
    std::copy_if(nodes.begin() + static_cast<std::ptrdiff_t>(first), nodes.end(),
                 std::back_inserter(free),
                 [&](Node node) { return current_ != anchored || graph_.is_anchor[node] == 0; });
    Assembly assembly = cutter_.cut(free, [&](Node node) { return find(node, current_); });
    const auto terms = static_cast<double>(assembly.terms.size());
    const double good_enough = terms * std::pow(noise_.exact() ? 1e-11 : 0.5 * noise_.sigma, 2);
    const double cost = assembly.cost(noise_.cauchy_scale());
    if (cost > good_enough) {
      // Where the noise explains the cost, one step gains all there is.
      const bool near = !noise_.exact() && 2 * cost < terms * noise_.sigma * noise_.sigma;
      assembly.fit({.cauchy_scale = noise_.cauchy_scale(),
                    .max_steps = near ? 1 : 3,
                    .decrease_tolerance = 0.1,
                    .target = good_enough,
                    .threads = monitor_.threads()});
      for (std::size_t k = 0; k < free.size(); ++k) *find(free[k], current_) = assembly.points[k];
    }
    if (nodes.size() >= 30)
      monitor_.step({.stage = "grow", .objective = std::sqrt(2 * cost / terms) * graph_.unit});
  }

  // Noisy overlaps get the time to become wide, unless growth has ended.
  bool merge_any(bool last_chance) {
    const auto least = static_cast<std::size_t>(graph_.dimension) + 1;
    for (auto& [other, overlap] : overlaps_) {
      const std::size_t count = overlap.shared.size();
      const bool ripe =
          last_chance || noise_.exact() || count >= (other == anchored ? least + 1 : 4 * least);
      if (!ripe || count < least ||
          count <= overlap.tried_at + (last_chance ? 0 : overlap.tried_at / 4))
        continue;
      overlap.tried_at = count;
      if (merge(other, overlap.shared)) return true;
    }
    return false;
  }

  bool merge(PatchNumber other, std::span<const Node> shared) {
    const bool keep_other =
        other == anchored ||
        (current_ != anchored && patches_[other].size() > patches_[current_].size());
    const PatchNumber kept = keep_other ? other : current_;
    const PatchNumber moved = keep_other ? current_ : other;
    std::vector<Point> from, to;
    for (const Node node : shared) {
      from.push_back(*find(node, moved));
      to.push_back(*find(node, kept));
    }
    const Alignment alignment = align(from, to, graph_.dimension);
    const Spread spread = spread_of(to, graph_.dimension);
    const double extent = spread.squares[graph_.dimension - 1];
    // Errors add up over a wide patch, so the misfit may grow with the extent.
    const double variance = std::pow(noise_.exact() ? 1e-6 : 2 * noise_.sigma, 2);
    const double expected = variance * (static_cast<double>(shared.size()) + extent);
    const double doubt = noise_.exact() ? 1e-6 * extent : 12 * variance;
    if (alignment.misfit > expected || alignment.mirror_misfit < 6 * alignment.misfit + doubt)
      return false;
    if (keep_other) {
      // The front of the smaller patch goes on as the larger one's.
      turn_to(kept);
    } else {
      overlaps_.erase(other);
    }
    for (const Node node : std::exchange(patches_[moved], {})) {
      const Point point = verifying() ? layout_[node] : alignment.motion(*find(node, moved));
      std::erase_if(members_[node], [&](const Member& member) { return member.patch == moved; });
      if (find(node, kept) == nullptr) add(node, point);
    }
    recount_overlaps();
    refine();
    return true;
  }

  // After a merge, earlier shared nodes of a third patch count too.
  void recount_overlaps() {
    for (auto& [other, overlap] : overlaps_) {
      const bool other_is_smaller = patches_[other].size() < patches_[current_].size();
      overlap = {};
      for (const Node node : patches_[other_is_smaller ? other : current_]) {
        if (find(node, other_is_smaller ? current_ : other) != nullptr)
          overlap.shared.push_back(node);
      }
    }
  }

  const Graph& graph_;
  Noise noise_;
  Random& random_;
  Monitor& monitor_;
  std::span<const Point> layout_;
  Multilateration lateration_;
  Cutter cutter_;
  std::vector<std::vector<Member>> members_;
  std::vector<Support> supports_;
  std::vector<std::vector<Node>> patches_;
  std::vector<std::deque<Node>> queues_;
  std::map<PatchNumber, Overlap> overlaps_;
  PatchNumber current_ = anchored;
  std::size_t epoch_ = 1;
  std::size_t settled_ = 0;  // Nodes of the current patch that refinement no longer moves.
  std::size_t refined_ = 0;
};

}  // namespace

std::vector<Patch> grow_patches(const Graph& graph, Noise noise, Random& random, Monitor& monitor,
                                std::span<const Point> layout) {
  return Grower(graph, noise, random, monitor, layout).run();
}

}  // namespace feasor::detail::localize
