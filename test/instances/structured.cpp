// Models as people write them: short rows, equations, chains and coupling rows.
#include <cmath>

#include "test/instances/instances.hpp"

namespace feasor::test {

using detail::Random;

int add_dispatch(Builder& model, int hours, int spacing, Random& random, Builder::Terms* all_gas) {
  int faults = 0;
  int last_gas = model.variable(100, 100);
  std::vector<int> stored{model.variable(0, 0)};
  for (int hour = 1; hour <= hours; ++hour) {
    const int fault = hour % spacing == 0 ? faults++ % 4 : -1;
    const int gas = model.variable(0, infinity);
    const int wind = model.variable(0, infinity);
    const int charge = model.variable(0, 30);
    const int discharge = model.variable(0, 30);
    stored.push_back(model.variable(0, 120));
    const double demand = fault == 0 ? 900 : 100 + 30 * std::sin(hour / 4.0) + random.normal();
    model.row({{gas, 1}, {wind, 1}, {charge, -1}, {discharge, 1}}, demand, demand);
    model.row({{gas, 1}}, -infinity, 160);
    model.row({{wind, 1}}, -infinity, fault == 1 ? -5 : random.uniform(0, 60));
    model.row({{stored[hour], 1}, {stored[hour - 1], -0.999}, {charge, -0.93}, {discharge, 1.07}},
              0, 0);
    model.row({{gas, 1}, {std::exchange(last_gas, gas), -1}}, -35, 35);
    if (fault == 2) model.row({{gas, 1}}, 175, infinity);
    if (fault == 3) {
      model.row({{stored[hour], 1}}, 115, infinity);
      model.row({{stored[hour - 3], 1}}, -infinity, 5);
    }
    if (all_gas != nullptr) all_gas->emplace_back(gas, 1);
  }
  return faults;
}

namespace {

Instance dispatch(Random& random) {
  Instance made;
  made.planted = add_dispatch(made.model, 600, 20, random);
  return made;
}

// One long row conflicts with every hour.
Instance capped_dispatch(Random& random) {
  constexpr int hours = 100;
  Instance made{.planted = 1};
  Builder::Terms all_gas;
  add_dispatch(made.model, hours, hours + 1, random, &all_gas);
  made.model.row(all_gas, -infinity, hours * 65);
  return made;
}

// Supply falls short of demand by one unit in all, so the conflict is the whole model.
void add_short_transport(Builder& model, int size, Random& random, double weight = 1) {
  std::vector<Builder::Terms> out(size), in(size);
  std::vector<double> supply(size), demand(size);
  for (int from = 0; from < size; ++from) {
    for (int step = 0; step < 4; ++step) {
      const int to = step < 2 ? (from + step) % size : static_cast<int>(random.index(size));
      const int route = model.variable(0, infinity);
      const double planned = random.uniform(10, 20);
      out[from].emplace_back(route, 1);
      in[to].emplace_back(route, 1);
      supply[from] += planned;
      demand[to] += planned;
    }
  }
  demand[0] += 1;
  for (int k = 0; k < size; ++k) {
    model.row(out[k], -infinity, supply[k], weight);
    model.row(in[k], demand[k], infinity, weight);
  }
}

Instance short_transport(Random& random) {
  Instance made{.planted = 1};
  add_short_transport(made.model, 400, random);
  return made;
}

Instance hard_transport(Random& random) {
  Instance made{.planted = infinity};
  add_short_transport(made.model, 60, random, infinity);
  made.model.row({{0, 1}}, 1, 2);
  return made;
}

Instance separate_transports(Random& random) {
  Instance made{.planted = 30};
  for (int part = 0; part < made.planted; ++part) add_short_transport(made.model, 60, random);
  return made;
}

// xₖ₊₁ ≥ xₖ + a step, all the way round.
Instance long_cycle(Random& random) {
  constexpr int length = 3000;
  Instance made{.planted = 1};
  for (int k = 0; k < length; ++k) {
    made.model.variable(-infinity, infinity);
    made.model.row({{(k + 1) % length, 1}, {k, -1}}, random.uniform(1, 2), infinity);
  }
  return made;
}

// Each of three chains of pipes bounds the rise in pressure between the same two points, and one
// row asks for more. The longer a chain is, the tighter its bound.
Instance parallel_chains(Random& random) {
  Instance made{.planted = 1};
  const int start = made.model.variable(-infinity, infinity);
  const int end = made.model.variable(-infinity, infinity);
  made.model.row({{end, 1}, {start, -1}}, 1, infinity);
  for (const int length : {80, 40, 20}) {
    for (int k = 1, last = start; k <= length; ++k) {
      const int next = k < length ? made.model.variable(-infinity, infinity) : end;
      made.model.row({{next, 1}, {last, -1}}, -infinity, random.uniform(10, 20) / length / length);
      last = next;
    }
  }
  return made;
}

// Small conflicts that one column ties together.
Instance long_column(Random& random) {
  Instance made{.planted = 500};
  const int shared = made.model.variable(0, 1);
  for (int block = 0; block < made.planted; ++block) {
    const int x = made.model.variable(0, 10);
    const int y = made.model.variable(0, 10);
    made.model.row({{x, 1}, {y, 1}, {shared, 1}}, random.uniform(8, 9), infinity);
    made.model.row({{x, 1}, {y, -1}}, 0, 1);
    made.model.row({{x, 2}, {y, 1}}, -infinity, random.uniform(3, 4));
  }
  return made;
}

// Random sparse rows around a planted point, half of them equations, of which some are mistyped.
Instance mistyped(int cols, int faults, Random& random) {
  Instance made{.planted = static_cast<double>(faults), .is_least = false};
  std::vector<double> x(cols);
  for (double& entry : x) {
    entry = random.uniform(0, 10);
    made.model.variable(0, 10);
  }
  for (int i = 0; i < 3 * cols / 2; ++i) {
    Builder::Terms terms;
    double value = i < faults ? random.uniform(3, 6) : 0;
    for (int k = 0; k < 4; ++k) {
      const double coefficient = random.normal();
      terms.emplace_back(random.index(cols), coefficient);
      value += terms.back().second * x[terms.back().first];
    }
    made.model.row(terms, value, i % 2 == 0 ? value : infinity);
  }
  return made;
}

Instance few_mistyped(Random& random) { return mistyped(300, 4, random); }
Instance many_mistyped(Random& random) { return mistyped(120, 30, random); }

// A row in tiny units holds within the tolerance alone.
Instance borderline(Random& /*random*/) {
  Instance made;
  const int x = made.model.variable(-infinity, infinity);
  const int y = made.model.variable(-infinity, infinity);
  made.model.row({{x, 1e-7}, {y, 1e-7}}, 5e-7, infinity);
  made.model.row({{x, 1}, {y, 1}}, -infinity, 1);
  return made;
}

}  // namespace

std::vector<Kind> structured_kinds() {
  return {{"dispatch", dispatch},
          {"capped dispatch", capped_dispatch},
          {"short transport", short_transport},
          {"hard transport", hard_transport},
          {"separate transports", separate_transports},
          {"long cycle", long_cycle},
          {"parallel chains", parallel_chains},
          {"long column", long_column},
          {"few mistyped", few_mistyped},
          {"many mistyped", many_mistyped},
          {"borderline", borderline}};
}

}  // namespace feasor::test
