// Models with equations, chains and coupling rows, whose right answers are known by construction.
#include "test/instances/instances.hpp"
#include "test/solvers/maxfs/fixtures.hpp"

namespace feasor::test {
namespace {

void check_optimum(const MaxfsProblem& problem, double weight, const MaxfsOptions& options = {}) {
  const MaxfsResult result = checked_maxfs(problem, options);
  CHECK_EQ(result.violated_weight, weight);
  CHECK_EQ(result.lower_bound, weight);
  CHECK_EQ(result.status, Status::optimal);
  CHECK(result.borderline.empty());
}

}  // namespace

TEST_CASE("a feasible dispatch loses no row") {
  Random random(100);
  Builder model;
  add_dispatch(model, 600, 1000, random);
  check_optimum(model.problem(), 0);
}

TEST_CASE("a dispatch loses one row for each fault, on any number of threads") {
  Random random(101);
  Builder model;
  const int faults = add_dispatch(model, 600, 20, random);
  for (const int threads : {1, 3}) check_optimum(model.problem(), faults, {.threads = threads});
  CHECK_EQ(maxfs(model.problem(), {.threads = 2}).x, maxfs(model.problem(), {.threads = 2}).x);
}

TEST_CASE("a dispatch in other units loses as many rows") {
  Random random(102);
  Builder model;
  const int faults = add_dispatch(model, 200, 20, random);
  Vector row_unit(model.weights.size()), column_unit(model.lower.size());
  for (std::size_t i = 0; i < row_unit.size(); ++i) {
    row_unit[i] = std::pow(10, random.uniform(-2, 3));
    model.row_lower[i] *= row_unit[i];
    model.row_upper[i] *= row_unit[i];
  }
  for (std::size_t j = 0; j < column_unit.size(); ++j) {
    column_unit[j] = std::pow(10, random.uniform(-6, 6));
    model.lower[j] /= column_unit[j];
    model.upper[j] /= column_unit[j];
  }
  for (Triplet& entry : model.entries) entry.value *= row_unit[entry.row] * column_unit[entry.col];
  check_optimum(model.problem(), faults);
}

TEST_CASE("one dense row that conflicts with everything is the one dropped") {
  Random random(103);
  Builder model;
  Builder::Terms all_gas;
  add_dispatch(model, 400, 1000, random, &all_gas);
  const std::size_t cap = model.row(all_gas, -infinity, 400 * 55);
  check_optimum(model.problem(), 1);
  CHECK_EQ(rows_of(maxfs(model.problem()).violated), std::vector{cap});
}

TEST_CASE("a transport problem that is short by a unit in all loses one row") {
  constexpr int size = 30;
  Random random(104);
  Builder model;
  std::vector<Builder::Terms> out(size), in(size);
  Vector supply(size), demand(size);
  for (int from = 0; from < size; ++from) {
    for (int step = 0; step < 4; ++step) {
      const int to = (from + step * step) % size;
      const int route = model.variable(0, infinity);
      const double planned = random.uniform(10, 20);
      out[from].emplace_back(route, 1);
      in[to].emplace_back(route, 1);
      supply[from] += planned;
      demand[to] += planned;
    }
  }
  demand[7] += 1;
  for (int k = 0; k < size; ++k) {
    model.row(out[k], -infinity, supply[k]);
    model.row(in[k], demand[k], infinity);
  }
  check_optimum(model.problem(), 1);
}

TEST_CASE("a feasible tree of stock equations loses no row") {
  // Each scenario grows its parent's stock, harvests, and must harvest nearly as much as the
  // parent.
  Random random(105);
  Builder model;
  std::vector<int> stock{model.variable(1e4, 1e4)}, harvest{model.variable(300, 300)};
  for (std::size_t node = 1; node < 1023; ++node) {
    const std::size_t parent = (node - 1) / 2;
    stock.push_back(model.variable(5000, infinity));
    harvest.push_back(model.variable(0, infinity));
    model.row({{stock[node], 1}, {stock[parent], -random.uniform(0.98, 1.1)}, {harvest[node], 1}},
              0, 0);
    model.row({{harvest[node], 1}, {harvest[parent], -0.9}}, 0, infinity);
  }
  check_optimum(model.problem(), 0);
}

TEST_CASE("chains of compounding growth lose no row, in either order") {
  for (const auto& [rows, rate] : {std::pair{28, 2.0}, {200, 1.1}, {3000, 1.005}}) {
    for (const bool backward : {false, true}) {
      Builder model;
      for (int k = 0; k <= rows; ++k) model.variable(k == 0 ? 1 : 0, infinity);
      for (int k = 0; k < rows; ++k) {
        const int at = backward ? rows - 1 - k : k;
        model.row({{at + 1, 1}, {at, -rate}}, 0, infinity);
      }
      check_optimum(model.problem(), 0);
    }
  }
}

TEST_CASE("independent components add up, with their weights and hard rows") {
  Random random(106);
  Builder whole;
  double total = 0;
  for (int part = 0; part < 6; ++part) {
    Builder own;
    const int first = static_cast<int>(whole.lower.size());
    for (Builder* model : {&own, &own, &whole, &whole}) model->variable(-2, 2);
    for (int i = 0; i < 14; ++i) {
      const Vector a = gaussian(2, random);
      const double low = i == 0 ? -0.1 : random.normal();
      const double weight = i == 0 ? infinity : static_cast<double>(1 + random.index(3));
      own.row({{0, a[0]}, {1, a[1]}}, low, low + 0.3, weight);
      whole.row({{first, a[0]}, {first + 1, a[1]}}, low, low + 0.3, weight);
    }
    const MaxfsResult result = maxfs(own.problem());
    REQUIRE_EQ(result.status, Status::optimal);
    total += result.violated_weight;
  }
  for (const int threads : {1, 3}) check_optimum(whole.problem(), total, {.threads = threads});
  // A stop is heeded wherever it comes.
  const std::int64_t steps = maxfs(whole.problem(), {.threads = 2}).iterations;
  for (std::int64_t last = 1; last <= steps; last += 1 + steps / 6) {
    const auto stop = [&](const Progress& at) {
      return at.iteration >= last ? Action::stop : Action::proceed;
    };
    const MaxfsResult result = maxfs(whole.problem(), {.threads = 2, .callback = stop});
    CHECK_EQ(result.iterations, last);
    CHECK_LE(result.lower_bound, total);
  }
}

TEST_CASE("duplicate and singleton rows are each dropped at their own weight") {
  Builder model;
  const int x = model.variable(-infinity, infinity);
  const int y = model.variable(0, 1);
  model.row({{x, 1}, {y, 1}}, 5, infinity, 2);
  model.row({{x, -3}, {y, -3}}, -infinity, -15, 2);
  model.row({{x, 2}}, -infinity, 2, 3);
  check_optimum(model.problem(), 3);
  model.row({{x, -1}}, -2, infinity, 1.5);
  check_optimum(model.problem(), 4);
  for (double& weight : model.weights) weight *= 1e10;
  check_optimum(model.problem(), 4e10);
}

TEST_CASE("a limit on a structured model returns a true count and a true bound") {
  Random random(107);
  Builder model;
  Builder::Terms all_gas;
  const int faults = add_dispatch(model, 100, 20, random, &all_gas);
  model.row(all_gas, -infinity, 100 * 20);
  for (const std::int64_t limit : {0, 1, 2, 5, 20}) {
    const MaxfsResult result = checked_maxfs(model.problem(), {.max_iterations = limit});
    CHECK_LE(result.iterations, limit);
    CHECK_LE(result.lower_bound, faults + 1);
    CHECK((result.status == Status::iteration_limit || result.status == Status::optimal));
  }
}

}  // namespace feasor::test
