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

Instance long_odd_cycle(Random& /*random*/) {
  Instance made{.planted = 1};
  add_odd_cycle(made.model, 301);
  return made;
}

// Jobs on one machine, each ordered pair with a big M. Two of them must both start at once.
Instance rush_jobs(Random& random) {
  constexpr int jobs = 25;
  constexpr double horizon = 20 * jobs;
  Instance made{.planted = 1};
  std::vector<double> lengths;
  for (int j = 0; j < jobs; ++j) {
    lengths.push_back(static_cast<double>(5 + random.index(10)));
    made.model.row({{made.model.variable(0, infinity), 1}}, -infinity, j % 20 == 2 ? 2 : horizon);
  }
  for (int j = 0; j < jobs; ++j) {
    for (int k = 0; k < j; ++k) {
      const int is_first = made.model.whole_variable(0, 1);
      made.model.row({{j, 1}, {k, -1}, {is_first, 2 * horizon}}, -infinity,
                     2 * horizon - lengths[j]);
      made.model.row({{k, 1}, {j, -1}, {is_first, -2 * horizon}}, -infinity, -lengths[k]);
    }
  }
  return made;
}

// Products are made in lots and stored. For the first two, the least lot is more than the store
// holds, and the opening stock lasts for all but the last two weeks.
Instance large_lots(Random& random) {
  constexpr int products = 30, weeks = 12;
  Instance made{.planted = 2};
  Builder& model = made.model;
  for (int product = 0; product < products; ++product) {
    for (int week = 0, last = 0; week < weeks; ++week) {
      const int amount = model.variable(0, infinity), stock = model.variable(0, infinity);
      const int runs = model.whole_variable(0, 1);
      const double demand = product < 2 ? 10 : static_cast<double>(5 + random.index(20));
      Builder::Terms balance{{amount, 1}, {stock, -1}};
      if (week > 0) balance.emplace_back(last, 1);
      const double need = demand - (week == 0 ? 10.0 * (weeks - 2) : 0);
      model.row(balance, need, need);
      model.row({{amount, 1}, {runs, -1000}}, -infinity, 0);
      model.row({{amount, 1}, {runs, product < 2 ? -500 : -50}}, 0, infinity);
      model.row({{stock, 1}}, -infinity, 150);
      last = stock;
    }
  }
  return made;
}

// Each of a crew's days has a choice of shifts, and days are worked in pairs. The first member must
// work an odd number of them.
void add_paired_days(Builder& model, int crew, int pairs, int shifts) {
  std::vector<Builder::Terms> of_day(2 * static_cast<std::size_t>(pairs));
  for (int member = 0; member < crew; ++member) {
    Builder::Terms all;
    for (int pair = 0; pair < pairs; ++pair) {
      Builder::Terms both;
      for (int k = 0; k < 2 * shifts; ++k) {
        const int works = model.whole_variable(0, 1);
        both.emplace_back(works, k < shifts ? 1 : -1);
        all.emplace_back(works, 1);
        of_day[2 * pair + k / shifts].emplace_back(works, 1);
      }
      model.row(both, 0, 0);
    }
    model.row(all, member == 0 ? 5 : 2, member == 0 ? 5 : 8);
  }
  for (const Builder::Terms& terms : of_day) model.row(terms, 2, infinity);
}

Instance odd_days(Random& /*random*/) {
  Instance made{.planted = 1};
  add_paired_days(made.model, 40, 7, 3);
  return made;
}

// The nodes of a graph take one of five colours. The last four are all neighbours, and have the
// given number.
Instance colouring(int last_colours, Random& random) {
  constexpr int nodes = 150, colours = 5;
  Instance made{.planted = last_colours < 4 ? 1.0 : 0.0};
  for (int node = 0; node < nodes; ++node) {
    Builder::Terms terms;
    for (int k = 0; k < colours; ++k)
      terms.emplace_back(
          made.model.whole_variable(0, node >= nodes - 4 && k >= last_colours ? 0 : 1), 1);
    made.model.row(terms, 1, 1);
    for (int other = 0; other < node; ++other) {
      if (other < nodes - 4 && random.uniform() > 3.0 / nodes) continue;
      for (int k = 0; k < colours; ++k)
        made.model.row({{colours * node + k, 1}, {colours * other + k, 1}}, -infinity, 1);
    }
  }
  return made;
}

Instance roomy_clique(Random& random) { return colouring(4, random); }
Instance crowded_clique(Random& random) { return colouring(3, random); }

// A small part that only branch and cut solves, beside a large and easy one.
Instance split_in_cover(Random& random) {
  Instance made;
  add_market_split(made.model, 3, 18, random);
  const int first = made.model.whole_variable(0, 1);
  for (int k = 1; k < 3000; ++k) {
    made.model.row(
        {{made.model.whole_variable(0, 1), 1}, {first + static_cast<int>(random.index(k)), 1}}, 1,
        2);
  }
  return made;
}

// Sets that cover each item once, among many that are drawn at random.
Instance partition(Random& random) {
  constexpr int items = 60, set_size = 4, sets = 900;
  std::vector<Builder::Terms> of_item(items);
  Instance made;
  for (int set = 0; set < sets; ++set) {
    const int is_taken = made.model.whole_variable(0, 1);
    for (int k = 0; k < set_size; ++k) {
      const std::size_t place = set < items / set_size ? set : random.index(items / set_size);
      of_item[set_size * place + k].emplace_back(is_taken, 1);
    }
  }
  for (const Builder::Terms& terms : of_item) made.model.row(terms, 1, 1);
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
Instance middling_cut(Random& random) { return noisy_cut(26, 150, 0, random); }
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
          {"long odd cycle", long_odd_cycle},
          {"rush jobs", rush_jobs},
          {"large lots", large_lots},
          {"odd days", odd_days},
          {"roomy clique", roomy_clique},
          {"crowded clique", crowded_clique},
          {"split in a cover", split_in_cover},
          {"partition", partition},
          {"small cut", small_cut},
          {"middling cut", middling_cut, true},
          {"large cut", large_cut},
          {"unbounded cut", unbounded_cut}};
}

}  // namespace feasor::test
