// Solves with a stage left out, and says what that loses. All runs have one thread, so they repeat.
#pragma once

#include <functional>
#include <set>
#include <string>

#include <feasor/maxfs.hpp>

#include "lib/control/ablation.hpp"

namespace feasor::test {

using Stages = std::set<std::string, std::less<>>;

enum class Question { conflict, count, violation };

struct Score {
  /// Less is better in each of these.
  double answer = 0;  ///< The weight, the total violation, or the rows of an irreducible conflict.
  double gap =
      0;  ///< From the answer to its bound. For a conflict, 1 without multipliers, 2 unchecked.
  double excess = 0;  ///< The total violation.
  double reach = 0;   ///< ‖x‖∞.
  double work = 0;
  std::size_t borderline_rows = 0;
  Stages stages{};  ///< Those that were entered.
};

using Solver = std::function<Score(detail::Ablation& ablation)>;

/// Runs with all stages but the skipped ones, and then with one more left out.
class Trial {
 public:
  explicit Trial(Solver solver, double most_work = infinity, Stages skipped = {});
  Trial(const MaxfsProblem& problem, Question question, double most_work, Stages skipped = {});

  const Score& whole() const { return whole_; }
  /// It gets a few times the work of the whole run, within the same limit.
  Score without(const std::string& stage) const;

 private:
  Score solve(double most_work, Stages skipped) const;

  Solver solver_;
  double most_work_;
  Stages skipped_;
  Score whole_ = solve(most_work_, skipped_);
};

/// The first respect in which `a` is clearly worse than `b`: "answer", "bound", "point" or "work".
/// It is empty if there is none, or if `a` is better in an earlier one.
std::string_view loss(const Score& a, const Score& b);

}  // namespace feasor::test
