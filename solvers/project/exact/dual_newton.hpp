// The semismooth Newton method on the dual of  min ½‖x − point‖² in W  over rows and bounds:
// Hintermüller, Ito and Kunisch, "The primal-dual active set strategy as a semismooth Newton
// method".
//
// At row multipliers y, the best x within the bounds is clip(point − W⁻¹Aᵀy). The dual function is
// concave and piecewise quadratic, and its gradient r is each row's activity less the bound that
// its multiplier leans on. With S scaling each row to the norm 1 in W⁻¹, a step is S·d, where
//
//     (S·A·F·Aᵀ·S + Δ)·d = S·r
//
// on the working rows, which have a multiplier or are violated. F is W⁻¹ on the free columns, and
// zero on the others. With the right rows and columns one step is exact, so a warm start needs very
// few. The diagonal Δ makes each step one of the proximal method of multipliers (Rockafellar),
// which keeps dependent rows harmless. Its size δ rises when a step must be shortened, and falls
// again. A multiplier stops at zero.
//
// A system that is solved by iteration gets a loose accuracy while the active set still changes
// (Dembo, Eisenstat and Steihaug, "Inexact Newton methods"). Its Δ follows each row's residual, as
// a uniform one would damp the smooth error of a mesh for the sake of a few closed cells.
#pragma once

#include <functional>

#include "kernels/buffer.hpp"
#include "lib/control/team.hpp"
#include "solvers/project/exact/problem_vectors.hpp"

namespace feasor::detail::project {

struct DualRows {
  Entries lower, upper;
  Entries scales;         ///< S
  Entries inverse_norms;  ///< 1/‖a‖, which turns a residual into a length.
};

/// The rows' part of the system above.
struct RowSystem {
  std::span<const double> diagonal;  ///< Δ, with infinity for a row that is not working.
  Entries scales;
  bool has_changed = true;  ///< Since the last solve.
  double reduction = 0;     ///< Of the residual, by an iterative solver.
};

/// The matrix and the columns, in one of their forms. It holds x at the current multipliers.
class DualProblem {
 public:
  virtual ~DualProblem() = default;

  struct Trial {
    double loss = 0;          ///< By how much the dual function falls short of its tangent.
    double step_squares = 0;  ///< ‖Aᵀ·step‖² in W⁻¹
  };
  virtual Trial try_step(std::span<const double> step) = 0;
  /// Moves to the last step tried.
  virtual void accept() = 0;

  virtual std::span<const double> activities() const = 0;
  struct State {
    double longest_move = 0;  ///< ‖x − point‖∞
    double largest = 0;       ///< ‖x‖∞
    /// No activity is off by more than this share of ‖a‖·(‖x‖∞ + ‖x − point‖∞).
    double rounding = 0;
    bool has_new_bounds = false;  ///< A column has met or left a bound since the last solve.
  };
  virtual State state() const = 0;

  /// Overwrites S·r, which is zero outside the working rows, with d. Returns false if it cannot.
  virtual bool solve(const RowSystem& system, std::span<double> r) = 0;
  /// Below this δ, `solve` loses too many digits.
  virtual double least_delta() const = 0;
  virtual bool is_iterative() const { return false; }
};

class DualNewton {
 public:
  /// In a team, each process has some of the rows and some of the columns.
  explicit DualNewton(std::size_t rows, Team& team = lone_team());

  struct Patience {
    int steps = 0;
    /// It also gives up after so many steps that do not halve the least residual so far.
    int idle_steps = 0;
  };
  struct Settings {
    Patience patience;
    double share = 0;  ///< The η of exact_judge.hpp.
    int threads = 1;
    bool is_cold = false;  ///< The active set is far from the answer's.
  };
  /// Gets the largest residual after each step, and returns whether to go on.
  using Watch = std::function<bool(double residual)>;

  /// The problem must be at y, whose signs must suit the rows' bounds. Returns whether the
  /// residuals have come down to the level that the judge asks for. It allocates nothing.
  bool run(DualProblem& problem, const DualRows& rows, std::span<double> y,
           const Settings& settings, const Watch& watch);

  /// The next run is as if it were the first.
  void forget() { has_diagonal_ = false; }
  /// As it was last solved.
  std::span<const double> diagonal() const { return diagonal_; }

 private:
  /// How many rows have joined or left the working ones, and how many entries of Δ have changed.
  struct Changes {
    void operator+=(const Changes& other) {
      of_rows += other.of_rows;
      of_diagonal += other.of_diagonal;
    }

    double of_rows = 0;
    double of_diagonal = 0;
  };

  /// The largest and the sum of |rᵢ|/‖aᵢ‖. The sum shows a NaN, which the maximum would lose.
  struct Residuals {
    void operator+=(const Residuals& other) {
      worst = std::max(worst, other.worst);
      total += other.total;
    }

    double worst = 0;
    double total = 0;
  };

  Residuals find_residuals(const DualProblem& problem, const DualRows& rows,
                           std::span<const double> y);
  /// Δᵢ = uniform + by_residual·|rᵢ|/‖aᵢ‖
  Changes form_system(const DualRows& rows, std::span<const double> y, double uniform,
                      double by_residual);
  /// Returns how many lengths it refused, or a negative number if it took none.
  int search(DualProblem& problem, const DualRows& rows, std::span<double> y);

  Team& team_;
  int threads_ = 1;
  kernels::Buffer<double> residuals_, direction_, step_, diagonal_;
  bool has_diagonal_ = false;
};

}  // namespace feasor::detail::project
