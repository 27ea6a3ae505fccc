#include "lib/linear/branch_and_cut.hpp"

#ifdef FEASOR_WITH_CBC
#include <CbcEventHandler.hpp>
#include <CbcHeuristic.hpp>
#include <CbcHeuristicDiveCoefficient.hpp>
#include <CbcModel.hpp>
#include <CglClique.hpp>
#include <CglFlowCover.hpp>
#include <CglGomory.hpp>
#include <CglKnapsackCover.hpp>
#include <CglMixedIntegerRounding2.hpp>
#include <CglProbing.hpp>
#include <ClpEventHandler.hpp>
#include <CoinError.hpp>
#include <OsiClpSolverInterface.hpp>
#include <cmath>
#include <exception>
#endif

#include "lib/newton/library_threads.hpp"

namespace feasor::detail::linear {

#ifdef FEASOR_WITH_CBC
namespace {

// Cbc counts in int, and takes larger magnitudes for infinity or aborts on them.
constexpr std::size_t most_cbc_entries = std::size_t{1} << 26U;
constexpr double largest_cbc_value = 1e20;
// A big-M row turns a variable's distance from a whole number into M times that much.
constexpr double integrality_tolerance = 1e-9;
// The multiply-adds of a pivot, for each row, column and entry and at least; of a node, in pivots.
constexpr double pivot_work_per_item = 2;
constexpr double least_pivot_work = 5e3;
constexpr double pivots_per_node = 50;
constexpr double work_between_reports = 1e6;
// Cbc's code for a cut generator that runs at the root, and elsewhere if it did well there.
constexpr int while_it_pays = -1;

// What the two event handlers share. An exception must not unwind through Cbc, so it waits here.
struct Supervisor {
  // Returns whether to go on.
  bool spend(double pivots) noexcept {
    work += pivots * pivot_work;
    if (stopped || work < next_report) return !stopped;
    next_report = work + work_between_reports;
    try {
      stopped = work > limits.most_work || !limits.go_on();
    } catch (...) {
      failure = std::current_exception();
      stopped = true;
    }
    return !stopped;
  }

  const BranchingLimits& limits;
  double pivot_work = 0;
  double work = 0;
  double next_report = 0;
  bool stopped = false;
  // Cbc takes an LP that was cut short for an infeasible one, so no later bound can be trusted.
  double bound_before_stop = -infinity;
  std::exception_ptr failure{};
};

class PivotHandler final : public ClpEventHandler {
 public:
  explicit PivotHandler(Supervisor& supervisor) : supervisor_(supervisor) {}
  ClpEventHandler* clone() const override { return new PivotHandler(*this); }
  int event(Event event) override {
    return event != endOfIteration || supervisor_.spend(1) ? -1 : 0;
  }

 private:
  Supervisor& supervisor_;
};

class NodeHandler final : public CbcEventHandler {
 public:
  explicit NodeHandler(Supervisor& supervisor) : supervisor_(supervisor) {}
  CbcEventHandler* clone() const override { return new NodeHandler(*this); }

  using CbcEventHandler::event;
  CbcAction event(CbcEvent event) override {
    if (event != node) return noAction;
    if (model_->parentModel() == nullptr && !supervisor_.stopped) {
      supervisor_.bound_before_stop = model_->getBestPossibleObjValue();
      supervisor_.stopped = model_->getObjValue() <= supervisor_.limits.good_enough;
    }
    return supervisor_.spend(pivots_per_node) ? noAction : stop;
  }

 private:
  Supervisor& supervisor_;
};

std::vector<double> within_cbc_range(std::vector<double> bounds) {
  for (double& bound : bounds) {
    if (std::abs(bound) >= largest_cbc_value) bound = std::copysign(COIN_DBL_MAX, bound);
  }
  return bounds;
}

bool suits_cbc(const IntegerProgram& program) {
  const auto ordinary = [](double value) { return std::abs(value) < largest_cbc_value; };
  const auto reachable = [](const Bounds& bounds) {
    return std::ranges::all_of(bounds.lower, [](double low) { return low < largest_cbc_value; }) &&
           std::ranges::all_of(bounds.upper, [](double high) { return high > -largest_cbc_value; });
  };
  return program.a.nonzeros() + program.rows() + program.cols() < most_cbc_entries &&
         program.a.nonzeros() > 0 && std::ranges::all_of(program.a.values, ordinary) &&
         std::ranges::all_of(program.costs, ordinary) && reachable(program.bounds) &&
         reachable(program.row_bounds);
}

void load(const IntegerProgram& program, OsiClpSolverInterface& solver) {
  const Csr columns = program.a.transposed();
  const std::vector<CoinBigIndex> starts(columns.offsets.begin(), columns.offsets.end());
  const std::vector<int> rows(columns.indices.begin(), columns.indices.end());
  solver.messageHandler()->setLogLevel(0);
  solver.loadProblem(static_cast<int>(program.cols()), static_cast<int>(program.rows()),
                     starts.data(), rows.data(), columns.values.data(),
                     within_cbc_range(program.bounds.lower).data(),
                     within_cbc_range(program.bounds.upper).data(), program.costs.data(),
                     within_cbc_range(program.row_bounds.lower).data(),
                     within_cbc_range(program.row_bounds.upper).data());
  for (std::size_t j = 0; j < program.cols(); ++j) {
    if (program.integer[j]) solver.setInteger(static_cast<int>(j));
  }
  ClpSolve options;
  options.setSpecialOption(2, 1);  // Or Clp would install a signal handler.
  solver.setSolveOptions(options);
}

// The model copies each of these. Heuristics that solve smaller integer programs, such as the
// feasibility pump, are left out: they go through CglPreProcess, which can abort the process.
void add_cuts_and_heuristics(CbcModel& model) {
  CglProbing probing;
  CglGomory gomory;
  CglKnapsackCover covers;
  CglMixedIntegerRounding2 rounded_rows;
  CglFlowCover flows;
  CglClique cliques;
  cliques.setStarCliqueReport(false);
  cliques.setRowCliqueReport(false);
  for (CglCutGenerator* generator : std::initializer_list<CglCutGenerator*>{
           &probing, &gomory, &covers, &rounded_rows, &flows, &cliques})
    model.addCutGenerator(generator, while_it_pays);
  CbcRounding rounding(model);
  CbcHeuristicDiveCoefficient dive(model);
  for (CbcHeuristic* heuristic : std::initializer_list<CbcHeuristic*>{&rounding, &dive})
    model.addHeuristic(heuristic);
}

Branching run_cbc(const IntegerProgram& program, Supervisor& supervisor) {
  OsiClpSolverInterface solver;
  load(program, solver);
  const PivotHandler pivots(supervisor);
  solver.getModelPtr()->passInEventHandler(&pivots);
  CbcModel model(solver);
  model.setLogLevel(0);
  model.setIntegerTolerance(integrality_tolerance);
  if (supervisor.limits.cutoff < infinity) model.setCutoff(supervisor.limits.cutoff);
  const NodeHandler nodes(supervisor);
  model.passInEventHandler(&nodes);
  add_cuts_and_heuristics(model);
  model.initialSolve();
  if (!supervisor.stopped) model.branchAndBound();

  Branching result{.bound = supervisor.bound_before_stop};
  if (const double* best = model.bestSolution()) result.x.assign(best, best + program.cols());
  if (!supervisor.stopped && model.isProvenOptimal() && !result.x.empty()) {
    result.bound = model.getObjValue();
  } else if (!supervisor.stopped && model.isProvenInfeasible()) {
    result.bound = supervisor.limits.cutoff;
  }
  result.bound = std::min(result.bound, supervisor.limits.cutoff);
  return result;
}

}  // namespace

bool can_branch() { return true; }

Branching branch_and_cut(const IntegerProgram& program, const BranchingLimits& limits) {
  if (!suits_cbc(program)) return {};
  const auto items = static_cast<double>(program.a.nonzeros() + program.rows() + program.cols());
  Supervisor supervisor{limits, least_pivot_work + pivot_work_per_item * items};
  Branching result;
  with_library_threads(1, [&] {
    try {
      result = run_cbc(program, supervisor);
    } catch (const CoinError&) {
      result = {};  // Numerical trouble leaves the question open.
    }
  });
  if (supervisor.failure) std::rethrow_exception(supervisor.failure);
  result.work = supervisor.work;
  return result;
}
#else
bool can_branch() { return false; }

Branching branch_and_cut(const IntegerProgram& /*program*/, const BranchingLimits& /*limits*/) {
  return {};
}
#endif

}  // namespace feasor::detail::linear
