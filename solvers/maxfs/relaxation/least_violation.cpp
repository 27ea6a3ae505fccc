#include "solvers/maxfs/relaxation/least_violation.hpp"

#include <array>
#include <cmath>

#include "lib/linear/certificate.hpp"
#include "lib/linear/elastic_program.hpp"
#include "solvers/diagnosis/decide.hpp"
#include "solvers/diagnosis/stages.hpp"
#include "solvers/diagnosis/violation_descent.hpp"
#include "solvers/maxfs/relaxation/elastic_simplex.hpp"

namespace feasor::detail::maxfs {
namespace {

// A hard row's price starts at this multiple of the dearest soft one, and rises by it each time
// that one gives way. A larger factor would cost the soft rows their accuracy.
constexpr double hard_price_factor = 100;
// Each solve starts from the last one's point, and so removes its rounding errors.
constexpr int most_total_solves = 8;
// Where many points are optimal, the method ends amid them and violates every row that any of them
// does. Prices that are disturbed by these shares, tried in turn, single out a vertex.
constexpr std::array vertex_noises{1e-2, 1e-5};
// Within this share of a certificate's radius, its leftovers cannot touch the bound's sixth digit.
constexpr double radius_share = 1e-7;
// Rows at the edge of being violated settle only as the root of the gap, so it must be tiny.
constexpr double final_gap = 1e-13;
// Rows are solved to this share of the tolerance.
constexpr double total_precision_share = 1e-3;
// From this work in a pass, the first iteration may be long in coming. Descent then takes a few
// steps before the analysis, and goes on for the work of one iteration of the interior-point
// method, up to these passes. It gets all the time if that has none for its usual number.
constexpr double least_pass_for_descent = 1e5;
constexpr double most_descent_passes = 6e4;
constexpr double usual_path_iterations = 30;

class LeastViolation {
 public:
  explicit LeastViolation(State& state)
      : state_(state),
        system_(state.system()),
        prices_(system_.rows()),
        squared_(system_.rows()),
        is_constant_(system_.rows()) {
    double dearest = 0;
    for (std::size_t i = 0; i < system_.rows(); ++i) {
      if (system_.is_hard(i) || set_aside_if_constant(i)) continue;
      squared_[i] = is_linear() ? 0 : 1;
      prices_[i] = system_.weights[i] / std::pow(system_.row_scale[i], 1 + squared_[i]);
      dearest = std::max(dearest, prices_[i]);
    }
    for (const std::size_t i : system_.hard_rows()) prices_[i] = hard_price_factor * dearest;
    state.ledger.raise({constant_});
  }

  void run() {
    using L = LeastViolation;
    static constexpr std::array<diagnosis::Stage<L>, 4> stages{{
        {"hard rows", &L::violates_hard_rows, {}, &L::settle_hard_rows},
        {"descent", &L::is_large, {0, 120}, &L::descend},
        {"interior point", &L::fits, {}, &L::solve_by_interior_point},
        {"simplex on the violation", &L::is_linear, {}, &L::solve_by_simplex},
    }};
    run_stages(stages, *this, state_);
  }

 private:
  using Solution = linear::ElasticProgram::Solution;

  bool violates_hard_rows() { return state_.best.weight() == infinity; }
  bool is_large() { return system_.pass_work() > least_pass_for_descent; }
  bool is_linear() { return system_.goal == MaxfsGoal::violation; }
  bool fits() { return program().iteration_work() < infinity; }
  linear::ElasticProgram& program() {
    return program_ ? *program_ : program_.emplace(system_, state_.threads);
  }

  // A row of fixed columns costs the same at every point, and no multiplier is needed to prove
  // that.
  bool set_aside_if_constant(std::size_t row) {
    const auto is_fixed = [&](std::size_t j) {
      return system_.bounds.lower[j] == system_.bounds.upper[j];
    };
    if (!std::ranges::all_of(system_.a.row(row).of(system_.a.indices), is_fixed)) return false;
    const double violation = system_.violation(row, system_.a.row_times(row, system_.bounds.lower));
    constant_.rows.push_back(row);
    constant_.bound +=
        diagnosis::cost_of_excess(system_.goal, system_.weights[row], std::max(violation, 0.0));
    is_constant_[row] = 1;
    return true;
  }

  void settle_hard_rows(double /*work*/) { diagnosis::settle_hard_rows(state_); }

  void descend(double first_work) {
    diagnosis::ViolationDescent descent(system_, system_.goal, state_.best.x(), state_.threads);
    descent.run(state_, first_work);
    if (state_.finished()) return;
    const double work = program().iteration_work();
    const bool lacks_time = usual_path_iterations * work >
                            linear::work_within(state_.monitor.seconds_left(), state_.threads);
    descent.run(state_,
                lacks_time ? infinity : std::min(work, most_descent_passes * system_.pass_work()));
  }

  void solve_by_interior_point(double /*work*/) {
    std::vector<double> centre = state_.best.copy();
    for (int round = 0; round < most_total_solves && !state_.finished(); ++round) {
      Solution solution = solve(centre, prices_, true);
      state_.best.consider(solution.x);
      if (state_.best.weight() == 0) return;
      raise_bound(solution.multipliers);
      if (!state_.finished()) raise_bound(solution.inner_multipliers);
      if (!state_.finished() && !is_linear())
        raise_bound(weighted_excesses(system_, state_.best.x()));
      raise_hard_prices(solution);
      centre = std::move(solution.x);
    }
    if (is_linear() && state_.settled()) move_to_vertex();
  }

  void solve_by_simplex(double /*work*/) {
    std::vector<double> prices = system_.demands().weights;
    for (double& price : prices) price /= system_.typical_weight;
    std::optional<ElasticVertex> vertex = solve_elastic_simplex(
        system_, prices, 0, [&](double work) { return state_.step_after(work, "simplex"); });
    if (!vertex) return;
    state_.best.consider(vertex->x);
    raise_bound(std::move(vertex->multipliers));
  }

  Solution solve(std::span<const double> centre, std::span<const double> prices, bool with_proof) {
    const auto watch = [&](std::span<const double> x, std::span<const double> activities) {
      double worst = 0;
      for (std::size_t i = 0; i < system_.rows(); ++i)
        worst = std::max(worst, system_.violation(i, activities[i]));
      state_.step({.stage = "least violation",
                   .objective = std::min(state_.best.weight(), system_.cost(activities)),
                   .violation = worst,
                   .merit = state_.ledger.bound(),
                   .x = x},
                  program().iteration_work());
      return state_.monitor.running();
    };
    return program().solve({.centre = centre,
                            .prices = prices,
                            .precision = total_precision_share * system_.tolerance,
                            .with_multipliers = with_proof,
                            .squared = squared_,
                            .gap = final_gap},
                           watch);
  }

  void raise_hard_prices(const Solution& solution) {
    const auto is_hard = [&](const Entry& row) { return system_.is_hard(row.index); };
    if (std::ranges::none_of(solution.violated, is_hard)) return;
    for (const std::size_t i : system_.hard_rows()) prices_[i] *= hard_price_factor;
  }

  void raise_bound(std::vector<Entry> multipliers) {
    std::erase_if(multipliers, [&](const Entry& y) { return is_constant_[y.index] != 0; });
    const linear::Certificate certificate =
        linear::CertificateChecker(system_, 0)
            .refine(multipliers,
                    {.threads = state_.threads, .go_on = [&] { return state_.has_time(); }});
    double largest = 0;
    double squares = 0;
    for (const auto& [i, y] : certificate.multipliers) {
      if (system_.is_hard(i)) continue;
      largest = std::max(largest, std::abs(y) / system_.weights[i]);
      squares += y * y / system_.weights[i];
    }
    if (!certificate.proven() || largest == 0) return;
    const double margin = certificate.margin;
    state_.ledger.raise({constant_,
                         {Claim::Source::certificates, diagnosis::rows_of(certificate),
                          is_linear() ? margin / largest : margin * margin / squares,
                          radius_share * certificate.radius}});
  }

  void move_to_vertex() {
    for (const double noise : vertex_noises) {
      const std::size_t violated = state_.best.violated_rows().size();
      if (violated <= 1 || !state_.monitor.running()) return;
      std::vector<double> prices = prices_;
      for (double& price : prices) price *= 1 + noise * state_.random.uniform();
      const Incumbent vertex(system_, solve(state_.best.copy(), prices, false).x, state_.threads);
      if (vertex.weight() > state_.best.weight() &&
          !diagnosis::closes_gap(vertex.weight(), state_.ledger.bound()))
        continue;
      if (vertex.violated_rows().size() < violated) state_.best.replace(vertex.copy());
      return;
    }
  }

  State& state_;
  const LinearSystem& system_;
  std::optional<linear::ElasticProgram> program_;
  std::vector<double> prices_;
  std::vector<char> squared_, is_constant_;
  Claim constant_{Claim::Source::arithmetic};
};

}  // namespace

void run_least_violation(State& state) { LeastViolation(state).run(); }

}  // namespace feasor::detail::maxfs
