#include "solvers/diagnosis/hitting_set.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <tuple>

#include <feasor/control.hpp>

#include "lib/optimize/ordering.hpp"

namespace feasor::detail::diagnosis {
namespace {

// A set must be lighter than the limit by this share of it, which is more than sums round.
constexpr double cover_rounding = 1e-12;
// The search recurses once for each element that it chooses.
constexpr std::size_t deepest = 2000;
// In multiply-adds: the fixed cost of a node, and of ranking an element.
constexpr double node_work = 100;
constexpr double ranking_work = 30;

class Branching {
 public:
  Branching(const CoverProblem& problem, double known_bound, double limit, double most_work)
      : problem_(problem),
        known_bound_(known_bound),
        most_work_(most_work),
        by_size_(problem.sets.size()),
        sets_of_(problem.weights.size()),
        hits_(problem.sets.size()),
        banned_(problem.weights.size()),
        used_(problem.weights.size()),
        best_{.weight = limit} {
    std::iota(by_size_.begin(), by_size_.end(), 0);
    sort_rising(by_size_, [&](std::size_t k) { return problem.sets[k].size(); });
    for (std::size_t k = 0; k < problem.sets.size(); ++k) {
      assert(!problem.sets[k].empty());
      for (const std::size_t element : problem.sets[k]) sets_of_[element].push_back(k);
    }
  }

  HittingSet run() {
    search(0);
    best_.complete = !cut_short_ || best_.weight <= known_bound_;
    return std::move(best_);
  }

  // The packing bound of the sets not yet hit, which may stop at `enough`. Also finds the one with
  // the fewest choices.
  double pack(const std::vector<std::size_t>*& narrowest, double enough) {
    double bound = 0;
    std::size_t fewest = problem_.weights.size() + 1;
    for (const std::size_t k : by_size_) {
      if (hits_[k] > 0) continue;
      const std::vector<std::size_t>& set = problem_.sets[k];
      double share = infinity;
      std::size_t choices = 0;
      for (const std::size_t element : set) {
        if (banned_[element] != 0) continue;
        share = std::min(share, problem_.weights[element] - used_[element]);
        ++choices;
      }
      best_.work += 2 * static_cast<double>(set.size());
      if (choices < fewest) std::tie(fewest, narrowest) = std::pair(choices, &set);
      if (share <= 0) continue;
      if ((bound += share) >= enough) break;
      for (const std::size_t element : set) used_[touched_.emplace_back(element)] += share;
    }
    for (const std::size_t element : touched_) used_[element] = 0;
    touched_.clear();
    best_.work += 2 * static_cast<double>(hits_.size()) + node_work;
    return bound;
  }

 private:
  // The elements of a set, those that hit most for their weight first.
  std::vector<std::size_t> ranked(const std::vector<std::size_t>& set) {
    std::vector<std::pair<double, std::size_t>> order;
    for (const std::size_t element : set) {
      if (banned_[element] != 0) continue;
      const auto unhit =
          std::ranges::count(sets_of_[element], 0, [&](std::size_t k) { return hits_[k]; });
      const double worth = static_cast<double>(unhit) + problem_.tie_break[element] / 2;
      order.emplace_back(problem_.weights[element] / worth, element);
      best_.work += 2 * static_cast<double>(sets_of_[element].size()) + ranking_work;
    }
    std::ranges::sort(order);
    std::vector<std::size_t> elements(order.size());
    std::ranges::transform(order, elements.begin(), [](const auto& entry) { return entry.second; });
    return elements;
  }

  // Branches on the narrowest set. An element that has been tried is banned from its siblings.
  void search(double weight) {
    const double room = best_.weight * (1 - cover_rounding) - weight;
    const std::vector<std::size_t>* narrowest = nullptr;
    if (room <= 0 || pack(narrowest, room) >= room) return;
    if (narrowest == nullptr) {
      best_.elements = chosen_;
      best_.weight = weight;
      return;
    }
    const std::vector<std::size_t> elements = ranked(*narrowest);
    for (const std::size_t element : elements) {
      cut_short_ = cut_short_ || best_.work > most_work_ || chosen_.size() == deepest;
      if (cut_short_ || best_.weight <= known_bound_) break;
      chosen_.push_back(element);
      for (const std::size_t k : sets_of_[element]) ++hits_[k];
      search(weight + problem_.weights[element]);
      for (const std::size_t k : sets_of_[element]) --hits_[k];
      best_.work += 2 * static_cast<double>(sets_of_[element].size());
      chosen_.pop_back();
      banned_[element] = 1;
    }
    for (const std::size_t element : elements) banned_[element] = 0;
  }

  const CoverProblem& problem_;
  double known_bound_, most_work_;
  std::vector<std::size_t> by_size_;
  std::vector<std::vector<std::size_t>> sets_of_;
  std::vector<int> hits_;
  std::vector<char> banned_;
  std::vector<double> used_;
  std::vector<std::size_t> chosen_, touched_;
  bool cut_short_ = false;
  HittingSet best_;
};

}  // namespace

double packing_bound(const CoverProblem& problem) {
  const std::vector<std::size_t>* narrowest = nullptr;
  return Branching(problem, 0, infinity, infinity).pack(narrowest, infinity);
}

HittingSet lightest_hitting_set(const CoverProblem& problem, double known_bound, double limit,
                                double most_work) {
  return Branching(problem, known_bound, limit, most_work).run();
}

}  // namespace feasor::detail::diagnosis
