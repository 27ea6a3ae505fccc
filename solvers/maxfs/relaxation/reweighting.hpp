// The reweighted elastic LP (see prices.hpp), as a series of rounds.
//
// A chain is a first LP and its reweightings. It descends the merit to a local minimum, and which
// one depends on the first prices. A cautious chain goes first. Where mistyped numbers make the
// violations differ by orders, bold ones follow for as long as they gain. After each chain, the
// violated rows that no known conflict keeps out, here called open, are put back.
#pragma once

#include <set>

#include "solvers/maxfs/relaxation/prices.hpp"
#include "solvers/maxfs/relaxation/whole_trials.hpp"

namespace feasor::detail::maxfs {

class Reweighting {
 public:
  Reweighting(LinearSearch& search, ElasticSolver& solver, WholeTrials& trials);

  /// One LP, or one for each of a few rows that may yet fit. Returns false, and does nothing, once
  /// the rounds have ceased to gain.
  bool run_round();

 private:
  struct Chain {
    std::vector<double> x{};
    Violations violated{};
    double delta = 0;
    bool gaining = false;
  };

  void solve_for_chain(std::span<const double> centre, std::span<const double> prices);
  void start_cautiously();
  bool is_bold() const { return weight_at_bold_start_ < infinity; }
  void start_boldly();
  void continue_chain(std::span<const char> kept_out);
  bool put_back_group(std::span<const std::size_t> open);

  LinearSearch& search_;
  const LinearSystem& system_;
  ElasticSolver& solver_;
  WholeTrials& trials_;
  const std::vector<double> start_;  // Before any repair has moved x toward a mistyped row.
  double first_median_ = 0;          // Of the scaled violations there.
  int rounds_ = 0;
  Chain chain_;
  bool widely_spread_ = false;
  double weight_at_bold_start_ = infinity;
  double weight_after_round_ = infinity;
  double weight_at_put_backs_ = infinity;
  std::set<std::size_t> grouped_;  // Rows that have been in a group.
  int idle_groups_ = 0;
};

}  // namespace feasor::detail::maxfs
