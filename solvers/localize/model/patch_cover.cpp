#include "solvers/localize/model/patch_cover.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <utility>

#include "lib/optimize/ordering.hpp"

namespace feasor::detail::localize {
namespace {

// Candidates are ordered by their support, up to this many links more than the dimension. Beyond
// that all are sharp enough, and the order of arrival keeps the front compact.
constexpr std::size_t support_levels = 8;
// What has failed is tried again once its support has grown by a tenth, or its overlap by a
// quarter. That keeps the work at a hub linear.
constexpr std::size_t support_retry_divisor = 10;
constexpr std::size_t overlap_retry_divisor = 4;
// Under noise two patches wait until they share this many times the nodes that would do, since a
// narrow joint leaves a kink.
constexpr std::size_t wide_joint = 4;
// A kink grows with the patch, so they must also share one in so many of the smaller one's nodes.
constexpr std::size_t nodes_per_shared = 6;
// Each thread takes so many regions between two looks at the limits.
constexpr std::size_t regions_per_turn = 24;

}  // namespace

PatchCover::PatchCover(const Graph& graph, kernels::Range region, Noise noise, Rules& rules,
                       Random& random)
    : graph_(graph),
      region_(region),
      noise_(noise),
      rules_(rules),
      random_(random),
      members_(region.size()),
      supports_(region.size()),
      patches_(1),
      queues_(static_cast<std::size_t>(graph.dimension) + support_levels) {}

std::vector<Patch> PatchCover::run(std::span<const std::vector<Patch>> of_regions) {
  adopt(of_regions);
  grow_from_anchors(!of_regions.empty());
  return grow_free_patches();
}

std::vector<Patch> PatchCover::run_without_anchors(std::span<const std::vector<Patch>> of_regions) {
  adopt(of_regions);
  assert(patches_[anchored].empty());
  return grow_free_patches();
}

std::vector<Patch> PatchCover::grow_free_patches() {
  for (Number patch = anchored + 1; patch < patches_.size() && rules_.running(); ++patch) {
    if (!patches_[patch].empty()) resume(patch);
  }
  plant_seeds();
  std::vector<Patch> result;
  for (Number patch = 0; patch < patches_.size(); ++patch) {
    if (patch != anchored && patches_[patch].empty()) continue;
    Patch& kept = result.emplace_back(Patch{std::move(patches_[patch]), {}});
    kept.points.resize(kept.nodes.size());
    kernels::for_each_index(kept.nodes.size(), 8, sees_all() ? graph_.threads : 1,
                            [&](std::size_t k) { kept.points[k] = *find(kept.nodes[k], patch); });
  }
  return result;
}

bool PatchCover::is_on_rim(Node node) const {
  const std::span<const Link> links = graph_.links(node);
  return !links.empty() && !(sees(links.front().to) && sees(links.back().to));
}

void PatchCover::adopt(std::span<const std::vector<Patch>> of_regions) {
  assert(sees_all() || of_regions.empty());
  std::vector<Number> first_numbers;
  for (const std::vector<Patch>& patches : of_regions) {
    first_numbers.push_back(static_cast<Number>(patches_.size() - 1));
    for (std::size_t k = 0; k < patches.size(); ++k) {
      std::vector<Node>& nodes = k == 0 ? patches_[anchored] : patches_.emplace_back();
      nodes.insert(nodes.end(), patches[k].nodes.begin(), patches[k].nodes.end());
    }
  }
  kernels::for_each_task(of_regions.size(), graph_.threads, [&](std::size_t region) {
    for (Number k = 0; k < of_regions[region].size(); ++k) {
      const Patch& patch = of_regions[region][k];
      for (std::size_t at = 0; at < patch.nodes.size(); ++at)
        members_of(patch.nodes[at])
            .push_back({k == 0 ? anchored : first_numbers[region] + k, patch.points[at]});
    }
  });
}

void PatchCover::grow_from_anchors(bool adopted) {
  for (auto node = static_cast<Node>(region_.begin); node < region_.end; ++node) {
    if (graph_.is_anchor[node] == 0 || find(node, anchored) != nullptr) continue;
    add(node, graph_.anchor_points[node]);
  }
  if (!adopted) return grow();
  // The adopted nodes have not yet been seen from their neighbours.
  turn_to(anchored);
  const auto front = kernels::collect<Node>(
      graph_.size(), node_cost, graph_.threads, [&](std::size_t k, const auto& emit) {
        const auto node = static_cast<Node>(k);
        const auto inside = [&](const Link& link) { return find(link.to, anchored) != nullptr; };
        if (find(node, anchored) == nullptr && std::ranges::any_of(graph_.links(node), inside))
          emit(node);
      });
  for (const Node node : front)
    offer(node, std::ranges::count(graph_.links(node), 0.0, &Link::length) > 0);
  grow();
}

// Builds an adopted patch again as the current one, which finds its front and its overlaps.
void PatchCover::resume(Number patch) {
  const std::vector<Node> nodes = std::exchange(patches_[patch], {});
  std::vector<Point> points;
  for (const Node node : nodes) {
    points.push_back(*find(node, patch));
    std::erase_if(members_of(node), [&](const Member& member) { return member.patch == patch; });
  }
  turn_to(patch);
  for (std::size_t k = 0; k < nodes.size(); ++k) add(nodes[k], points[k]);
  rules_.turned(*this);
  grow();
}

void PatchCover::plant_seeds() {
  std::vector<Node> seeds(region_.size());
  std::iota(seeds.begin(), seeds.end(), static_cast<Node>(region_.begin));
  std::erase_if(seeds, [&](Node node) { return !members_of(node).empty() || is_on_rim(node); });
  sort_falling(seeds, [&](Node node) { return graph_.links(node).size(); });
  for (const Node seed : seeds) {
    if (!members_of(seed).empty() || !rules_.running()) continue;
    const auto simplex = find_simplex(graph_, seed, random_);
    const std::vector<Point> places = simplex ? rules_.plant(*simplex) : std::vector<Point>();
    if (places.empty()) continue;
    patches_.emplace_back();
    turn_to(static_cast<Number>(patches_.size() - 1));
    for (std::size_t k = 0; k < places.size(); ++k) add(simplex->nodes[k], places[k]);
    grow();
  }
}

void PatchCover::gather_ranges(Node node, Multilateration& lateration) {
  lateration.clear(current_ == anchored ? graph_.box(node) : nullptr);
  for (const Link& link : graph_.links(node)) {
    if (const Point* point = find(link.to, current_)) lateration.add(*point, link);
  }
}

void PatchCover::turn_to(Number patch) {
  current_ = patch;
  ++epoch_;
  overlaps_.clear();
  postponed_.clear();
  for (auto& queue : queues_) queue.clear();
  rules_.turned(*this);
}

void PatchCover::add(Node node, const Point& point) {
  assert(sees(node) && find(node, current_) == nullptr);
  for (const Member& member : members_of(node)) overlaps_[member.patch].shared.push_back(node);
  members_of(node).push_back({current_, point});
  patches_[current_].push_back(node);
  for (const Link& link : graph_.links(node)) {
    if (sees(link.to) && find(link.to, current_) == nullptr) offer(link.to, link.length == 0);
  }
}

// A node outside the current patch has gained a link into it.
void PatchCover::offer(Node node, bool coincides) {
  Support& support = support_of(node);
  if (support.epoch == epoch_) {
    ++support.links;
  } else {
    const auto inside = [&](const Link& other) { return find(other.to, current_) != nullptr; };
    support = {epoch_, static_cast<std::size_t>(std::ranges::count_if(graph_.links(node), inside))};
  }
  // A box may exclude the mirror image, for which one more link is needed otherwise.
  const bool boxed = current_ == anchored && graph_.box(node) != nullptr;
  const int needed = boxed ? graph_.free_axes(node) : graph_.dimension + 1;
  if (std::cmp_greater_equal(support.links, needed) || coincides)
    queues_[std::min(support.links, queues_.size() - 1)].push_back(node);
}

// The best supported first, and among those the one that has waited longest.
std::optional<Node> PatchCover::next_candidate() {
  for (std::size_t level = queues_.size(); level-- > 0;) {
    auto& queue = queues_[level];
    while (!queue.empty()) {
      const Node node = queue.front();
      queue.pop_front();
      Support& support = support_of(node);
      if (find(node, current_) != nullptr ||
          support.links <= support.tried_at + support.tried_at / support_retry_divisor)
        continue;
      support.tried_at = support.links;
      return node;
    }
  }
  return std::nullopt;
}

bool PatchCover::place_postponed() {
  while (!postponed_.empty()) {
    const Node node = postponed_.front();
    postponed_.pop_front();
    if (find(node, current_) != nullptr) continue;
    if (const auto point = rules_.place(*this, node, true)) {
      add(node, *point);
      return true;
    }
  }
  return false;
}

void PatchCover::grow() {
  while (rules_.running()) {
    const std::optional<Node> node = next_candidate();
    if (const auto point = node ? rules_.place(*this, *node, false) : std::nullopt)
      add(*node, *point);
    if (merge_any(!node)) continue;
    rules_.stepped(*this, !node);
    if (!node && !place_postponed()) return;
  }
}

// How many nodes the current patch must share with another before they try to merge.
std::size_t PatchCover::wanted_overlap(Number other, bool last_chance) const {
  const auto least = static_cast<std::size_t>(graph_.dimension) + 1;
  const bool onto_anchors = other == anchored || current_ == anchored;
  if (last_chance) return onto_anchors && !graph_.boxes.empty() ? least - 1 : least;
  if (noise_.exact()) return least;
  if (other == anchored) return least + 1;
  const std::size_t smaller = std::min(patches_[other].size(), patches_[current_].size());
  return std::max(wide_joint * least, smaller / nodes_per_shared);
}

bool PatchCover::merge_any(bool last_chance) {
  for (auto& [other, overlap] : overlaps_) {
    const std::size_t count = overlap.shared.size();
    if (count < wanted_overlap(other, last_chance) ||
        count <= overlap.tried_at + (last_chance ? 0 : overlap.tried_at / overlap_retry_divisor))
      continue;
    overlap.tried_at = count;
    if (merge(other, overlap.shared)) return true;
  }
  return false;
}

bool PatchCover::merge(Number other, std::span<const Node> shared) {
  const bool keep_other = other == anchored || (current_ != anchored &&
                                                patches_[other].size() > patches_[current_].size());
  const Number kept = keep_other ? other : current_;
  const Number moved = keep_other ? current_ : other;
  const std::optional<Motion> motion = rules_.join(*this, {kept, moved, shared});
  if (!motion) return false;
  if (keep_other) {
    // The front of the smaller patch goes on as the larger one's.
    turn_to(kept);
  } else {
    overlaps_.erase(other);
  }
  for (const Node node : std::exchange(patches_[moved], {})) {
    const Point point = (*motion)(*find(node, moved));
    std::erase_if(members_of(node), [&](const Member& member) { return member.patch == moved; });
    if (find(node, kept) == nullptr) add(node, point);
  }
  recount_overlaps();
  rules_.stepped(*this, true);
  return true;
}

// After a merge, earlier shared nodes of a third patch count too.
void PatchCover::recount_overlaps() {
  for (auto& [other, overlap] : overlaps_) {
    const bool other_is_smaller = patches_[other].size() < patches_[current_].size();
    overlap = {};
    for (const Node node : patches_[other_is_smaller ? other : current_]) {
      if (find(node, other_is_smaller ? current_ : other) != nullptr)
        overlap.shared.push_back(node);
    }
  }
}

std::vector<std::vector<Patch>> cover_regions(
    const Graph& graph, Random& random,
    const std::function<std::vector<Patch>(kernels::Range, Random&)>& cover,
    const std::function<bool()>& go_on) {
  if (graph.region_count() == 1) return {};
  std::vector<std::vector<Patch>> patches(graph.region_count());
  const std::uint64_t seed = random.index(std::numeric_limits<std::uint32_t>::max());
  const std::size_t turn = regions_per_turn * static_cast<std::size_t>(graph.threads);
  for (std::size_t first = 0; first < patches.size() && (first == 0 || go_on()); first += turn) {
    kernels::for_each_task(std::min(turn, patches.size() - first), graph.threads,
                           [&](std::size_t k) {
                             Random own(seed, first + k);
                             patches[first + k] = cover(graph.region(first + k), own);
                           });
  }
  return patches;
}

}  // namespace feasor::detail::localize
