#include "solvers/maxfs/proof/hitting_set.hpp"

#include <algorithm>

#include <feasor/control.hpp>

namespace feasor::detail::maxfs {

class HittingSets::Branching {
 public:
  Branching(const HittingSets& all, double known_bound, double limit, double max_work)
      : all_(all),
        known_bound_(known_bound),
        limit_(limit),
        max_work_(max_work),
        hits_(all.sets_.size()),
        banned_(all.weights_.size()),
        used_(all.weights_.size()) {}

  Outcome run() {
    search(0);
    outcome_.complete = outcome_.work <= max_work_ || limit_ <= known_bound_;
    return std::move(outcome_);
  }

  // Each unhit set takes what is left of its lightest member's weight from all its members. Also
  // finds the unhit set with the fewest choices.
  double pack(const std::vector<std::size_t>*& narrowest, double enough) {
    double bound = 0;
    std::size_t fewest = all_.weights_.size() + 1;
    for (const std::size_t k : all_.by_size_) {
      if (hits_[k] > 0) continue;
      double share = infinity;
      std::size_t choices = 0;
      for (const std::size_t row : all_.sets_[k]) {
        if (banned_[row] != 0) continue;
        share = std::min(share, all_.weights_[row] - used_[row]);
        ++choices;
      }
      outcome_.work += 4 * static_cast<double>(all_.sets_[k].size());
      if (choices < fewest) std::tie(fewest, narrowest) = std::pair(choices, &all_.sets_[k]);
      if (share <= 0) continue;
      if ((bound += share) >= enough) break;
      for (const std::size_t row : all_.sets_[k]) used_[touched_.emplace_back(row)] += share;
    }
    for (const std::size_t row : touched_) used_[row] = 0;
    touched_.clear();
    outcome_.work += static_cast<double>(hits_.size()) + 100;
    return bound;
  }

 private:
  // The members of a set, those that hit most for their weight first.
  std::vector<std::size_t> ranked(const std::vector<std::size_t>& set) {
    std::vector<std::pair<double, std::size_t>> order;
    for (const std::size_t row : set) {
      if (banned_[row] != 0) continue;
      const auto unhit =
          std::ranges::count(all_.sets_of_[row], 0, [&](std::size_t k) { return hits_[k]; });
      const double appeal = all_.appeal_[row] / static_cast<double>(2 * all_.sets_of_[row].size());
      order.emplace_back(all_.weights_[row] / (static_cast<double>(unhit) + appeal), row);
      outcome_.work += 2 * static_cast<double>(all_.sets_of_[row].size()) + 30;
    }
    std::ranges::sort(order);
    std::vector<std::size_t> rows(order.size());
    std::ranges::transform(order, rows.begin(), [](const auto& entry) { return entry.second; });
    return rows;
  }

  // The first dive always finishes, so there is an answer whenever the greedy one is light enough.
  void search(double weight) {
    const double room = limit_ * (1 - 1e-12) - weight;
    const std::vector<std::size_t>* narrowest = nullptr;
    if (room <= 0 || pack(narrowest, room) >= room) return;
    if (narrowest == nullptr) {
      outcome_.rows = chosen_;
      limit_ = weight;
      return;
    }
    const std::vector<std::size_t> rows = ranked(*narrowest);
    for (const std::size_t row : rows) {
      chosen_.push_back(row);
      for (const std::size_t k : all_.sets_of_[row]) ++hits_[k];
      search(weight + all_.weights_[row]);
      for (const std::size_t k : all_.sets_of_[row]) --hits_[k];
      outcome_.work += 2 * static_cast<double>(all_.sets_of_[row].size());
      chosen_.pop_back();
      banned_[row] = 1;
      if (outcome_.work > max_work_ || limit_ <= known_bound_) break;
    }
    for (const std::size_t row : rows) banned_[row] = 0;
  }

  const HittingSets& all_;
  double known_bound_, limit_, max_work_;
  std::vector<int> hits_;
  std::vector<char> banned_;
  std::vector<double> used_;
  std::vector<std::size_t> chosen_, touched_;
  Outcome outcome_;
};

void HittingSets::add(std::vector<std::size_t> rows, std::span<const double> shares) {
  for (std::size_t k = 0; k < rows.size(); ++k) {
    sets_of_[rows[k]].push_back(sets_.size());
    appeal_[rows[k]] += shares[k];
  }
  const auto place = std::ranges::upper_bound(by_size_, rows.size(), {},
                                              [&](std::size_t k) { return sets_[k].size(); });
  by_size_.insert(place, sets_.size());
  sets_.push_back(std::move(rows));
}

double HittingSets::packing_bound() const {
  const std::vector<std::size_t>* narrowest = nullptr;
  return Branching(*this, 0, infinity, infinity).pack(narrowest, infinity);
}

HittingSets::Outcome HittingSets::lightest(double known_bound, double limit,
                                           double max_work) const {
  return Branching(*this, known_bound, limit, max_work).run();
}

}  // namespace feasor::detail::maxfs
