#include "solvers/diagnosis/conflict_pool.hpp"

#include <cassert>
#include <numeric>
#include <tuple>
#include <utility>

#include "solvers/diagnosis/covering_lp.hpp"
#include "solvers/diagnosis/hitting_set.hpp"

namespace feasor::detail::diagnosis {
namespace {

// A bound on whole weights is rounded up, once this share is taken off for its own rounding.
constexpr double bound_rounding = 1e-9;
// While the gap is more than this many typical rows, branching cannot close it.
constexpr double wide_gap = 5;
// Conflicts that the LP covers this many times over are then forgotten, once they outnumber the
// elements.
constexpr double idle_cover = 1.2;
// Sorting and hashing a member of a conflict, in multiply-adds.
constexpr double member_work = 40;

// A cluster as a hitting-set problem. Rows that lie in the same conflicts are one element, which
// weighs as much as the lightest of them.
class ClusterProblem {
 public:
  ClusterProblem(const LinearSystem& system, std::span<const ConflictPool::Conflict> pool,
                 std::span<const std::size_t> cluster, const Incumbent& best) {
    std::vector<Row> rows = list_rows(pool, cluster);
    // Of equal weights, the row that is violated already comes first, and then the likely culprit.
    std::ranges::sort(rows, {}, [&](const Row& row) {
      return std::tuple_cat(std::tie(row.sets),
                            std::tuple(system.weights[row.index], !best.violates(row.index),
                                       -row.tie_break, row.index));
    });
    problem.sets.resize(cluster.size());
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const Row& row = rows[k];
      const double weight = system.weights[row.index];
      all_rows.push_back(row.index);
      if (best.violates(row.index)) violated.push_back(row.index);
      if (k == 0 || row.sets != rows[k - 1].sets) {
        for (const std::uint32_t set : row.sets) problem.sets[set].push_back(lightest_rows.size());
        problem.weights.push_back(weight);
        problem.tie_break.push_back(best.violates(row.index) ? 1 : row.tie_break);
        lightest_rows.emplace_back();
      }
      if (weight == problem.weights.back()) lightest_rows.back().push_back(row.index);
    }
  }

  CoverProblem problem;
  std::vector<std::vector<std::size_t>> lightest_rows;  // Of each element, the best first.
  std::vector<std::size_t> all_rows, violated;

 private:
  struct Row {
    std::size_t index = 0;
    std::vector<std::uint32_t> sets{};
    double tie_break = 0;  // The mean relative multiplier.
  };

  static std::vector<Row> list_rows(std::span<const ConflictPool::Conflict> pool,
                                    std::span<const std::size_t> cluster) {
    std::vector<std::tuple<std::uint32_t, std::uint32_t, float>> entries;
    for (std::uint32_t set = 0; set < cluster.size(); ++set) {
      for (const auto& [row, multiplier] : pool[cluster[set]].members)
        entries.emplace_back(row, set, multiplier);
    }
    std::ranges::sort(entries);
    std::vector<Row> rows;
    for (const auto& [index, set, multiplier] : entries) {
      if (rows.empty() || rows.back().index != index) rows.push_back({index});
      Row& row = rows.back();
      row.sets.push_back(set);
      row.tie_break += (multiplier - row.tie_break) / static_cast<double>(row.sets.size());
    }
    return rows;
  }
};

struct ClusterReview {
  double bound = 0;
  std::optional<ConflictPool::OpenCluster> open{};
  std::vector<std::size_t> idle{};  // Sets that only slow the LP.
  double work = 0;
};

// From the cheapest bound to the costliest: what was known, a greedy packing, the LP, branching.
ClusterReview review_cluster(const LinearSystem& system, const ClusterProblem& cluster,
                             double known_bound, double branching_work,
                             const std::function<bool()>& go_on) {
  ClusterReview review{.bound = known_bound};
  double weight = 0;
  for (const std::size_t row : cluster.violated) weight += system.weights[row];
  const auto closes = [&](double bound) {
    if (system.whole_weights)
      bound = std::max(std::floor(bound), std::ceil(bound * (1 - bound_rounding)));
    review.bound = std::max(review.bound, bound);
    return meets(weight, review.bound);
  };
  if (closes(packing_bound(cluster.problem)) || !go_on()) return review;

  const FractionalCover cover = solve_covering_lp(cluster.problem, go_on);
  review.work += cover.work;
  if (closes(cover.bound)) return review;
  const HittingSet found =
      lightest_hitting_set(cluster.problem, review.bound, weight, branching_work);
  review.work += found.work;
  if (found.complete && closes(found.weight)) return review;

  const CoverProblem& problem = cluster.problem;
  if (problem.sets.size() > problem.weights.size() && !cover.z.empty() &&
      weight - review.bound > wide_gap * system.typical_weight) {
    for (std::size_t set = 0; set < problem.sets.size(); ++set) {
      double covered = 0;
      for (const std::size_t element : problem.sets[set]) covered += cover.z[element];
      if (covered > idle_cover) review.idle.push_back(set);
    }
  }
  ConflictPool::OpenCluster& open = review.open.emplace();
  open.violated = cluster.violated;
  for (const std::size_t element : found.elements)
    open.lighter.push_back(cluster.lightest_rows[element].front());
  for (std::size_t element = 0; element < cover.z.size(); ++element) {
    const std::vector<std::size_t>& rows = cluster.lightest_rows[element];
    for (const std::size_t row : rows)
      open.fractional.push_back({row, cover.z[element] / static_cast<double>(rows.size())});
  }
  return review;
}

std::uint64_t hash_of(const ConflictPool::Conflict& conflict) {
  std::uint64_t hash = 0;
  for (const ConflictPool::Member& member : conflict.members) hash = mix_hash(hash, member.row);
  return hash;
}

}  // namespace

bool ConflictPool::add(const linear::Certificate& certificate) {
  assert(certificate.proven());
  const auto size = [&](const Entry& y) { return std::abs(y.value) / system_.row_scale[y.index]; };
  const double largest = size(std::ranges::max(certificate.multipliers, {}, size));
  Conflict conflict{.relative_margin = certificate.margin / largest};
  for (const Entry& y : certificate.multipliers) {
    conflict.members.push_back(
        {static_cast<std::uint32_t>(y.index), static_cast<float>(size(y) / largest)});
  }
  return add(std::move(conflict), certificate.radius);
}

bool ConflictPool::add(Conflict conflict, double radius) {
  if (!hashes_.insert(hash_of(conflict)).second) return false;
  conflicts_.push_back(std::move(conflict));
  radius_ = std::min(radius_, radius);
  ++added_;
  return true;
}

std::vector<double> ConflictPool::least_excesses(const Incumbent& best) const {
  std::vector<double> excesses(system_.rows());
  for (const Conflict& conflict : conflicts_) {
    const std::optional<std::size_t> row = sole_violated(conflict, best);
    if (!row) continue;
    const double multiplier =
        std::ranges::find(conflict.members, *row, &Member::row)->relative_multiplier *
        system_.row_scale[*row];
    if (std::isnormal(multiplier))
      excesses[*row] = std::max(excesses[*row], conflict.relative_margin / multiplier);
  }
  return excesses;
}

// Its hash stays, so it cannot come back.
bool ConflictPool::withdraw_refuted(const Incumbent& best) {
  const auto refuted = [&](const Conflict& conflict) {
    return std::ranges::none_of(conflict.members,
                                [&](const Member& member) { return best.violates(member.row); });
  };
  forget(std::exchange(idle_, {}));
  if (std::erase_if(conflicts_, refuted) == 0) return false;
  ++removals_;
  for (Conflict& conflict : conflicts_) conflict.bound = 0;
  return true;
}

// A cluster may fall apart by this, so the bounds kept with the conflicts no longer add up.
void ConflictPool::forget(std::span<const std::size_t> idle) {
  if (idle.empty()) return;
  ++removals_;
  for (const std::size_t k : idle) {
    hashes_.erase(hash_of(conflicts_[k]));
    conflicts_[k].members.clear();
  }
  std::erase_if(conflicts_, [](const Conflict& conflict) { return conflict.members.empty(); });
  for (Conflict& conflict : conflicts_) conflict.bound = 0;
}

// By union and find over the conflicts.
std::vector<std::vector<std::size_t>> ConflictPool::clusters() const {
  std::vector<std::uint32_t> parent(conflicts_.size());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](std::uint32_t k) {
    while (parent[k] != k) k = parent[k] = parent[parent[k]];
    return k;
  };
  const auto none = static_cast<std::uint32_t>(conflicts_.size());
  std::vector<std::uint32_t> first_with(system_.rows(), none);
  for (std::uint32_t k = 0; k < none; ++k) {
    for (const Member& member : conflicts_[k].members) {
      if (first_with[member.row] == none) first_with[member.row] = k;
      const std::uint32_t own = root(k);
      const std::uint32_t other = root(first_with[member.row]);
      parent[std::max(own, other)] = std::min(own, other);
    }
  }
  std::vector<std::vector<std::size_t>> clusters(conflicts_.size());
  for (std::uint32_t k = 0; k < none; ++k) clusters[root(k)].push_back(k);
  std::erase_if(clusters, [](const auto& cluster) { return cluster.empty(); });
  return clusters;
}

ConflictPool::Review ConflictPool::review(const Incumbent& best, double branching_work, int threads,
                                          const std::function<bool()>& go_on) {
  std::vector<std::vector<std::size_t>> groups = clusters();
  std::vector<ClusterReview> reviews(groups.size());
  Review result{Proof(groups.size()), {}};
  kernels::for_each_task(groups.size(), threads, [&](std::size_t g) {
    double known_bound = 0;
    Claim::Source source = Claim::Source::certificates;
    for (const std::size_t k : groups[g]) {
      known_bound += std::exchange(conflicts_[k].bound, 0);
      if (!conflicts_[k].is_checked) source = Claim::Source::outside_solver;
    }
    ClusterProblem cluster(system_, conflicts_, groups[g], best);
    reviews[g] = review_cluster(system_, cluster, known_bound, branching_work, go_on);
    result.proof[g] = {source, std::move(cluster.all_rows), reviews[g].bound, radius_};
    conflicts_[groups[g].front()].bound = reviews[g].bound;
  });
  for (std::size_t g = 0; g < groups.size(); ++g) {
    for (const std::size_t set : reviews[g].idle) idle_.push_back(groups[g][set]);
    work_ += reviews[g].work;
    if (!reviews[g].open) continue;
    result.open.push_back(std::move(*reviews[g].open));
    result.open.back().conflicts = std::move(groups[g]);
  }
  for (const Conflict& conflict : conflicts_)
    work_ += member_work * static_cast<double>(conflict.members.size());
  work_ += static_cast<double>(system_.rows());
  return result;
}

std::optional<std::size_t> ConflictPool::sole_violated(const Conflict& conflict,
                                                       const Incumbent& best) {
  std::optional<std::size_t> sole;
  for (const Member& member : conflict.members) {
    if (!best.violates(member.row)) continue;
    if (sole) return std::nullopt;
    sole = member.row;
  }
  return sole;
}

std::vector<char> ConflictPool::kept_out(const Incumbent& best) const {
  std::vector<char> marks(system_.rows());
  for (const Conflict& conflict : conflicts_) {
    if (const auto row = sole_violated(conflict, best)) marks[*row] = 1;
  }
  return marks;
}

}  // namespace feasor::detail::diagnosis
