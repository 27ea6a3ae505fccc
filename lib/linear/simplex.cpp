#include "lib/linear/simplex.hpp"

#ifdef FEASOR_WITH_HIGHS
#include <exception>
#include <utility>

#include "lib/linear/highs_model.hpp"
#endif

namespace feasor::detail {

#ifdef FEASOR_WITH_HIGHS
namespace {

// Certificates need more digits than HiGHS's own tolerance gives, so that is only the fallback.
constexpr double tight_simplex_tolerance = 1e-9;
constexpr double usual_simplex_tolerance = 1e-7;
// Far more pivots than a solve needs mean that it is cycling.
constexpr HighsInt pivots_per_line = 4;
constexpr HighsInt spare_pivots = 1000;
// A pivot's multiply-adds for each entry of the factor, each row and each column.
constexpr double pivot_entry_work = 8;
constexpr double pivot_row_work = 12;
constexpr double pivot_column_work = 4;
// Each solve scales and factors anew, which takes this work and as long as so many pivots.
constexpr double base_start_work = 2e5;
constexpr double pivots_to_start = 30;

class HighsSimplex final : public Simplex {
 public:
  HighsSimplex(const Csr& columns, const Bounds& row_bounds, const Bounds& bounds)
      : costs_(columns.rows()),
        row_bounds_(row_bounds),
        x_(columns.rows()),
        prices_(columns.cols),
        pricing_work_(pivot_row_work * static_cast<double>(prices_.size()) +
                      pivot_column_work * static_cast<double>(x_.size()) +
                      static_cast<double>(columns.nonzeros()) / 2) {
    set_common_options(highs_);
    highs_.setOptionValue("solver", "simplex");
    // Presolve cannot be interrupted, and a later solve needs the basis of the program itself.
    highs_.setOptionValue("presolve", "off");
    highs_.setOptionValue("simplex_strategy", kSimplexStrategyChoose);
    highs_.setOptionValue("simplex_callback_frequency", 1);
    set_tolerance(tight_simplex_tolerance);
    highs_.passModel(highs_program(columns, row_bounds, bounds));
    highs_.setOptionValue(
        "simplex_iteration_limit",
        pivots_per_line * (highs_.getNumRow() + highs_.getNumCol()) + spare_pivots);
    highs_.setCallback([this](int, const std::string&, const HighsCallbackOutput*,
                              HighsCallbackInput* answer,
                              void*) { answer->user_interrupt = stops(); });
    highs_.startCallback(kCallbackSimplexInterrupt);
  }

  void set_cost(std::size_t column, double cost) override { costs_[column] = cost; }
  void set_row_bounds(std::size_t row, double lower, double upper) override {
    row_bounds_.lower[row] = lower;
    row_bounds_.upper[row] = upper;
  }

  bool solve(const std::function<bool()>& go_on) override {
    go_on_ = &go_on;
    stopped_ = false;
    renew_solver();
    pass_changes();
    bool optimal = run();
    // An ill-conditioned model cannot meet the tight tolerance, and gets the usual one from now on.
    if (!optimal && !stopped_ && std::exchange(is_tight_, false)) {
      set_tolerance(usual_simplex_tolerance);
      highs_.clearSolver();
      optimal = run();
    }
    if (failure_) std::rethrow_exception(std::exchange(failure_, {}));
    if (!optimal) return false;
    x_ = highs_.getSolution().col_value;
    prices_ = highs_.getSolution().row_dual;
    return true;
  }

  double pivot_work() const override { return pivot_entry_work * factor_entries_ + pricing_work_; }
  double start_work() const override { return base_start_work + pivots_to_start * pricing_work_; }

  std::span<const double> solution() const override { return x_; }
  std::span<const double> row_prices() const override { return prices_; }

 private:
  void set_tolerance(double tolerance) {
    highs_.setOptionValue("primal_feasibility_tolerance", tolerance);
    highs_.setOptionValue("dual_feasibility_tolerance", tolerance);
  }

  // HiGHS 1.16 calls back only once a solve has made more pivots than any earlier one, unless it
  // is cleared. That loses the steepest-edge weights, each of which would cost a triangular solve.
  void renew_solver() {
    const HighsBasis basis = highs_.getBasis();
    highs_.clearSolver();
    if (!basis.valid) return;
    highs_.setBasis(basis);
    highs_.setOptionValue("simplex_dual_edge_weight_strategy", kSimplexEdgeWeightStrategyDevex);
  }

  // Each change has a fixed cost in HiGHS, so they go over together.
  void pass_changes() {
    highs_.changeColsCost(0, highs_.getNumCol() - 1, costs_.data());
    highs_.changeRowsBounds(0, highs_.getNumRow() - 1, row_bounds_.lower.data(),
                            row_bounds_.upper.data());
  }

  bool run() {
    // A host that shares this copy of HiGHS may have sized this thread's scheduler already.
    if (highs_.run() == HighsStatus::kError &&
        highs_.getModelStatus() == HighsModelStatus::kNotset) {
      highs_.setOptionValue("threads", 0);
      highs_.run();
    }
    factor_entries_ = highs_.getSimplexStats().last_invert_num_el;
    return highs_.getModelStatus() == HighsModelStatus::kOptimal;
  }

  // An exception must not unwind through HiGHS, so it waits here.
  bool stops() noexcept {
    try {
      stopped_ = stopped_ || !(*go_on_)();
    } catch (...) {
      failure_ = std::current_exception();
      stopped_ = true;
    }
    return stopped_;
  }

  Highs highs_;
  std::vector<double> costs_;
  Bounds row_bounds_;
  std::vector<double> x_, prices_;
  double pricing_work_;
  double factor_entries_ = 0;  // After the last solve.
  bool is_tight_ = true;
  const std::function<bool()>* go_on_ = nullptr;
  bool stopped_ = false;
  std::exception_ptr failure_;
};

}  // namespace
#endif

std::unique_ptr<Simplex> Simplex::create([[maybe_unused]] const Csr& columns,
                                         [[maybe_unused]] const Bounds& row_bounds,
                                         [[maybe_unused]] const Bounds& bounds) {
#ifdef FEASOR_WITH_HIGHS
  if (fits_highs(columns, row_bounds, bounds))
    return std::make_unique<HighsSimplex>(columns, row_bounds, bounds);
#endif
  return nullptr;
}

}  // namespace feasor::detail
