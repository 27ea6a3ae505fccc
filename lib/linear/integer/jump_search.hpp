// A weighted local search for a point, without any LP: Luteberget and Sartor, "Feasibility Jump: an
// LP-free Lagrangian MIP heuristic". One column at a time jumps to where a violated row holds. If
// no jump lowers the weighted violation, the violated rows gain weight, and the best jump is made
// anyway. Jumps are scored by the rows that they mend, break, help and harm, and not by amounts, so
// units and big Ms do not matter: Lin, Zou and Cai, "An efficient local search solver for mixed
// integer programming".
//
// Where there is no point, the weight gathers on the rows of a conflict: Grégoire, Mazure and
// Piette, "Local-search extraction of MUSes".
#pragma once

#include "lib/control/random.hpp"
#include "lib/linear/integer/violated_rows.hpp"
#include "lib/linear/system.hpp"

namespace feasor::detail::linear {

class JumpSearch {
 public:
  /// `costs` are those of violating each row, and guide only the choice of the best point. x must
  /// lie within the bounds, and its integers be whole.
  JumpSearch(const System& system, const std::vector<bool>& integer, double tolerance,
             std::span<const double> costs, std::span<const double> x, Random random);

  /// Jumps until no row is violated, or about so many multiply-adds are spent. Returns how many.
  double run(double work);

  std::span<const double> best() const { return best_; }
  double best_cost() const { return best_cost_; }
  /// What each row's weight has gained.
  std::vector<double> gained_weights() const;
  /// The rows that have been the only violated one at some point, in the order of discovery.
  const std::vector<std::size_t>& sole_violations() const { return sole_violations_; }

 private:
  struct Row {
    /// The activity is high + low, so that what a big M swallows comes back when it leaves.
    double after(double change) const { return (high + change) + low; }

    double high = 0, low = 0;
    double lower = 0, upper = 0;  // Widened by the tolerance.
    float weight = 1;
    bool was_sole = false;
  };
  struct Jump {
    std::size_t column = 0;
    double to = 0;
    double score = -infinity;
  };

  void add(Row& row, double change);
  void consider_row(std::size_t row, Jump& best);
  double score(std::size_t j, double shift);
  void apply(const Jump& jump);
  void note_point();

  const System& system_;
  const std::vector<bool>& integer_;
  std::span<const double> costs_;
  Random random_;
  std::vector<Row> rows_;
  ViolatedRows violated_;
  std::vector<double> x_, best_;
  std::vector<std::uint32_t> unsaved_;  // The columns in which those two may differ.
  std::vector<char> is_unsaved_;
  /// A column may not move down before the step at 2j, nor up before that at 2j + 1.
  std::vector<std::size_t> tabu_;
  std::vector<std::size_t> sole_violations_;
  std::size_t steps_ = 0;
  double cost_ = 0, best_cost_ = infinity;
  double work_ = 0;
};

}  // namespace feasor::detail::linear
