// Solves with a stage left out, and says what that loses. All runs have one thread, so they repeat.
#pragma once

#include <set>
#include <string>

#include <feasor/maxfs.hpp>

namespace feasor::test {

enum class Question { conflict, count, violation };

struct Outcome {
  /// Less is better in each of these.
  double answer = 0;  ///< The weight, the total violation, or the rows of an irreducible conflict.
  double gap = 0;     ///< From the answer to its bound.
  double excess = 0;  ///< The total violation.
  double reach = 0;   ///< ‖x‖∞.
  double work = 0;
  std::size_t borderline_rows = 0;
  std::set<std::string, std::less<>> stages{};  ///< Those that were entered.
};

Outcome solve(const MaxfsProblem& problem, Question question, double most_work = infinity,
              std::string_view skipped = {});

/// The run without a stage gets a few times the work of the whole one.
Outcome solve_without(std::string_view stage, const MaxfsProblem& problem, Question question,
                      const Outcome& whole);

/// The first respect in which `a` is clearly worse than `b`: "answer", "bound", "point" or "work".
/// It is empty if there is none, or if `a` is better in an earlier one.
std::string_view loss(const Outcome& a, const Outcome& b);

}  // namespace feasor::test
