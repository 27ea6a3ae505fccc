// Models that hold or fail because of their integers.
#include <algorithm>

#include "test/instances/instances.hpp"

namespace feasor::test {
namespace {

using detail::Random;

// An odd cycle cannot be coloured with two colours, although halves satisfy every row.
std::vector<int> add_odd_cycle(Builder& model, int length) {
  std::vector<int> colours(length);
  for (int& colour : colours) colour = model.whole_variable(0, 1);
  for (int k = 0; k < length; ++k)
    model.row({{colours[k], 1}, {colours[(k + 1) % length], 1}}, 1, 1);
  return colours;
}

// Each worker takes one of some jobs, and each job one worker. The diagonal is among the choices.
void add_assignment(Builder& model, int size, Random& random) {
  std::vector<Builder::Terms> of_job(size);
  for (int worker = 0; worker < size; ++worker) {
    Builder::Terms of_worker;
    for (int k = 0; k < 4; ++k) {
      const int takes = model.whole_variable(0, 1);
      of_worker.emplace_back(takes, 1);
      of_job[k == 0 ? worker : random.index(size)].emplace_back(takes, 1);
    }
    model.row(of_worker, 1, 1);
  }
  for (const Builder::Terms& terms : of_job) model.row(terms, 1, 1);
}

// Equations with small coefficients that a planted binary point satisfies. Rounding misses it.
void add_market_split(Builder& model, int rows, int cols, Random& random, double weight = 1) {
  std::vector<int> chosen(cols);
  for (int& column : chosen) column = model.whole_variable(0, 1);
  for (int i = 0; i < rows; ++i) {
    Builder::Terms terms;
    double total = 0;
    for (int j = 0; j < cols; ++j) {
      terms.emplace_back(chosen[j], 1 + random.index(40));
      total += j % 2 == 0 ? terms.back().second : 0;
    }
    model.row(terms, total, total, weight);
  }
}

Instance assignment(Random& random) {
  Instance made;
  add_assignment(made.model, 300, random);
  return made;
}

Instance market_split(Random& random) {
  Instance made;
  add_market_split(made.model, 3, 12, random);
  return made;
}

Instance hard_market_split(Random& random) {
  Instance made{.planted = 1};
  add_market_split(made.model, 3, 12, random, infinity);
  made.model.row({{0, 1}}, 2, infinity);
  return made;
}

// The relaxation fails already.
Instance overbooked(Random& random) {
  Instance made{.planted = 1};
  add_assignment(made.model, 300, random);
  made.model.row({{0, 1}, {1, 1}}, 1.5, infinity);
  return made;
}

// Rows that cannot hold once their sides are rounded to multiples of 2.
Instance odd_totals(Random& random) {
  Instance made{.planted = 20};
  for (int k = 0; k < made.planted; ++k) {
    const int x = made.model.whole_variable(-infinity, infinity);
    const int y = made.model.whole_variable(-infinity, infinity);
    const auto odd = static_cast<double>(2 * random.index(50) + 1);
    made.model.row({{x, 2}, {y, 4}}, odd, infinity);
    made.model.row({{x, 2}, {y, 4}}, -infinity, odd);
  }
  return made;
}

Instance cycle_in_assignment(Random& random) {
  Instance made{.planted = 1};
  add_assignment(made.model, 60, random);
  made.model.row({{add_odd_cycle(made.model, 5)[0], 1}, {0, 1}}, 0, 2);
  return made;
}

Instance odd_cycles(Random& /*random*/) {
  Instance made{.planted = 12};
  for (int k = 0; k < made.planted; ++k) add_odd_cycle(made.model, 5);
  return made;
}

// Two colours for a graph, in which a share of the edges join like colours.
Instance noisy_cut(int nodes, int edges, double reach, Random& random) {
  Instance made{.is_least = false};
  for (int node = 0; node < nodes; ++node) made.model.whole_variable(-reach, 1 + reach);
  for (int edge = 0; edge < edges; ++edge) {
    const int from = static_cast<int>(random.index(nodes));
    const int to = (from + 1 + static_cast<int>(random.index(std::max(nodes - 1, 1)))) % nodes;
    if (from % 2 == to % 2 && random.uniform() < 0.6) continue;
    made.planted += from % 2 == to % 2 ? 1 : 0;
    made.model.row({{from, 1}, {to, 1}}, 1, 1);
  }
  return made;
}

Instance small_cut(Random& random) { return noisy_cut(20, 90, 0, random); }
Instance large_cut(Random& random) { return noisy_cut(200, 900, 0, random); }
Instance unbounded_cut(Random& random) { return noisy_cut(20, 90, infinity, random); }

}  // namespace

std::vector<Kind> integer_kinds() {
  return {{"assignment", assignment},
          {"market split", market_split},
          {"hard market split", hard_market_split},
          {"overbooked", overbooked},
          {"odd totals", odd_totals},
          {"cycle in an assignment", cycle_in_assignment},
          {"odd cycles", odd_cycles},
          {"small cut", small_cut},
          {"large cut", large_cut},
          {"unbounded cut", unbounded_cut}};
}

}  // namespace feasor::test
