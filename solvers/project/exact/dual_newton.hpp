// The semismooth Newton method on the dual of  min ½‖x − point‖²  over rows of norm 1 and bounds:
// Hintermüller, Ito and Kunisch, "The primal-dual active set strategy as a semismooth Newton
// method".
//
// At row multipliers y, the best x within the bounds is clip(point − Aᵀy). The dual function is
// concave and piecewise quadratic, and its gradient r is each row's activity less the bound that
// its multiplier leans on. A step solves
//
//     (A·F·Aᵀ + δ·I)·d = r
//
// on the working rows, which have a multiplier or are violated. F marks the free columns. With the
// right rows and columns one step is exact, so a warm start needs very few. δ makes each step one
// of the proximal method of multipliers (Rockafellar), which keeps dependent rows harmless. It
// starts tiny, rises when a step must be shortened, and falls again. A multiplier stops at zero.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "lib/control/checks.hpp"

namespace feasor::detail::project {

/// The matrix and the columns, in one of their forms. It holds x at the current multipliers.
class DualProblem {
 public:
  virtual ~DualProblem() = default;

  struct Trial {
    double loss = 0;          ///< By how much the dual function falls short of its tangent.
    double step_squares = 0;  ///< ‖Aᵀ·step‖²
  };
  virtual Trial try_step(std::span<const double> step) = 0;
  /// Moves to the last step tried.
  virtual void accept() = 0;

  virtual std::span<const double> activities() const = 0;
  /// |a|·(|x| + |x − point|)
  virtual double terms(std::size_t row) const = 0;
  struct Lengths {
    double longest_move = 0;
    double largest = 0;
  };
  virtual Lengths lengths() const = 0;

  /// Overwrites r, which is zero outside the working rows, with d. Returns false if it cannot.
  virtual bool solve(std::span<const char> working, double delta, std::span<double> r) = 0;
  /// Below this δ, `solve` loses too many digits.
  virtual double least_delta() const = 0;
};

class DualNewton {
 public:
  explicit DualNewton(std::size_t rows);

  struct Patience {
    int steps = 0;
    /// It also gives up after so many steps that do not halve the least residual so far.
    int idle_steps = 0;
  };
  /// Gets the largest residual after each step, and returns whether to go on.
  using Watch = std::function<bool(double residual)>;

  /// The problem must be at y, whose signs must suit the rows' bounds. Returns whether the
  /// residuals have come down to the level that exact_judge.hpp asks for. It allocates nothing.
  bool run(DualProblem& problem, const Bounds& rows, std::span<double> y, Patience patience,
           const Watch& watch);

 private:
  double find_residuals(const DualProblem& problem, const Bounds& rows, std::span<const double> y);
  bool is_within(const DualProblem& problem, double share, double rounding) const;
  /// Returns how many lengths it refused, or a negative number if it took none.
  int search(DualProblem& problem, std::span<double> y);

  std::vector<double> residuals_, direction_, step_;
  std::vector<char> working_;
  std::vector<signed char> sides_;  // The sign that a multiplier must keep, or 0 for an equation.
};

}  // namespace feasor::detail::project
