// Models made of measurements: many rows to a variable, and conflicts that overlap.
#include <cmath>

#include "test/instances/instances.hpp"

namespace feasor::test {
namespace {

using detail::Random;

// A measurement may be off by this much.
constexpr double half_range = 0.05;

Instance with_columns(int cols, double reach = infinity) {
  Instance made{.is_least = false};
  for (int j = 0; j < cols; ++j) made.model.variable(-reach, reach);
  return made;
}

// Dense if `length` is `cols`.
Builder::Terms gaussian_terms(int length, int cols, Random& random) {
  Builder::Terms terms;
  for (int k = 0; k < length; ++k) {
    const double coefficient = random.normal();
    terms.emplace_back(length == cols ? k : random.index(cols), coefficient);
  }
  return terms;
}

// The planted point is all ones.
double at_planted(const Builder::Terms& terms) {
  double sum = 0;
  for (const auto& [column, value] : terms) sum += value;
  return sum;
}

// `spoil(terms, measured)` turns a right row into an outlier.
template <class Spoil>
Instance regression(int rows, int length, int cols, int outliers, Random& random, Spoil spoil) {
  Instance made = with_columns(cols);
  made.planted = outliers;
  for (int i = 0; i < rows; ++i) {
    Builder::Terms terms = gaussian_terms(length, cols, random);
    double measured = at_planted(terms) + random.uniform(-half_range, half_range) / 2;
    if (i < outliers) spoil(terms, measured);
    made.model.row(terms, measured - half_range, measured + half_range);
  }
  return made;
}

Instance scattered(int rows, int length, int cols, int outliers, Random& random) {
  return regression(rows, length, cols, outliers, random,
                    [&](Builder::Terms&, double& measured) { measured += 9 * random.normal(); });
}

Instance dense_regression(Random& random) { return scattered(500, 110, 110, 50, random); }
Instance tall_regression(Random& random) { return scattered(12'000, 20, 1200, 3000, random); }
Instance vast_regression(Random& random) { return scattered(14'000, 20, 2100, 1500, random); }
Instance tangled_rows(Random& random) { return scattered(12'000, 4, 6000, 1000, random); }
Instance short_rows(Random& random) { return scattered(20'000, 5, 2000, 2000, random); }
Instance one_outlier(Random& random) { return scattered(6000, 20, 20, 1, random); }

// Most rows follow another model, loosely.
Instance rival_regression(Random& random) {
  return regression(1000, 5, 5, 800, random, [&](Builder::Terms&, double& measured) {
    measured = -measured + 2.5 * random.normal();
  });
}

// Labels from a plane, with noise.
Instance classifier(int rows, int cols, double noise, Random& random) {
  Instance made = with_columns(cols);
  for (int i = 0; i < rows; ++i) {
    const Builder::Terms terms = gaussian_terms(cols, cols, random);
    const bool is_above = at_planted(terms) + noise * std::sqrt(cols) * random.normal() > 0;
    is_above ? made.model.row(terms, 1, infinity) : made.model.row(terms, -infinity, -1);
    made.planted += is_above == (at_planted(terms) > 0) ? 0 : 1;
  }
  return made;
}

Instance small_classifier(Random& random) { return classifier(150, 6, 0.6, random); }
Instance noisy_classifier(Random& random) { return classifier(300, 8, 2, random); }
Instance wide_classifier(Random& random) { return classifier(160, 36, 1, random); }
Instance large_classifier(Random& random) { return classifier(2200, 6, 1, random); }
Instance random_halfspaces(Random& random) { return classifier(900, 150, 2, random); }

// Short rows in more variables than the walk on vertices takes.
Instance sparse_classifier(Random& random) {
  constexpr int cols = 160;
  Instance made = with_columns(cols);
  for (int i = 0; i < 3 * cols; ++i) {
    const Builder::Terms terms = gaussian_terms(4, cols, random);
    made.model.row(terms, 1, infinity);
    made.planted += at_planted(terms) > 0 ? 0 : 1;
  }
  return made;
}

// As in Ye and Pong's experiment, a sparse point satisfies half of the rows.
Instance sparse_halfspaces(Random& random) {
  constexpr int rows = 600;
  constexpr int cols = 120;
  constexpr std::size_t support = 24;
  Instance made = with_columns(cols, 1e8);
  made.model.sparsity = support;
  made.planted = rows / 2.0;
  for (int i = 0; i < rows; ++i) {
    const Builder::Terms terms = gaussian_terms(cols, cols, random);
    const double value = at_planted({terms.begin(), terms.begin() + support});
    made.model.row(terms, -infinity, value + (i % 2 == 0 ? 0.01 : -50) * random.uniform());
  }
  return made;
}

// Two models in one file, which need different methods.
Instance classifier_and_dispatch(Random& random) {
  Instance made = noisy_classifier(random);
  made.planted += add_dispatch(made.model, 600, 20, random);
  return made;
}

// The noise is as wide as the ranges. A sparsity leaves the problem to smoothing alone.
Instance noisy_ranges(Random& random) {
  constexpr int cols = 40;
  Instance made = with_columns(cols + 1);
  made.model.sparsity = cols;
  for (int i = 0; i < 800; ++i) {
    const Builder::Terms terms = gaussian_terms(cols, cols, random);
    const double error = random.normal();
    made.model.row(terms, at_planted(terms) + error - 1, at_planted(terms) + error + 1);
    made.planted += std::abs(error) > 1 ? 1 : 0;
  }
  return made;
}

// Transmitters' powers, with gains over twelve orders. A third of the places are not served.
Instance coverage(Random& random) {
  constexpr int transmitters = 200;
  constexpr int places = 1200;
  Instance made{.planted = places / 3.0, .is_least = false};
  std::vector<double> power(transmitters);
  for (double& entry : power) {
    entry = std::pow(10, random.uniform(-4, 0));
    made.model.variable(0, 1);
  }
  for (int i = 0; i < places; ++i) {
    const int server = static_cast<int>(random.index(transmitters));
    const double signal = std::pow(10, random.uniform(0, 12));
    Builder::Terms terms{{server, signal / power[server]}};
    for (int k = 0; k < 5; ++k) {
      const int other = (server + 1 + static_cast<int>(random.index(30))) % transmitters;
      const double share =
          std::pow(10, i < made.planted ? random.uniform(-2, 2) : random.uniform(-3, -0.8));
      terms.emplace_back(other, -signal * share / power[other]);
    }
    made.model.row(terms, 0.1 * signal, infinity);
  }
  return made;
}

// A polynomial is held within a band at many points, and one row asks it to leave the band between
// two of them. The rows are nearly dependent, and that one is in every conflict, yet is cheap for
// no LP to give up.
Instance narrow_band(Random& random) {
  constexpr int terms = 24;
  constexpr int points = 300;
  Instance made = with_columns(terms);
  const auto values_at = [](double t, double factor) {
    Builder::Terms values;
    for (int k = 0; k < terms; ++k) values.emplace_back(k, factor * std::cos(k * std::acos(t)));
    return values;
  };
  for (int i = 0; i < points; ++i) made.model.row(values_at(random.uniform(-1, 1), 1), -1, 1);
  made.model.row(values_at(0.3, 100), 150, infinity);
  made.planted = 1;
  made.is_least = true;
  return made;
}

}  // namespace

std::vector<Kind> data_kinds() {
  return {{"dense regression", dense_regression, true},
          {"tall regression", tall_regression, true},
          {"vast regression", vast_regression, true},
          {"tangled rows", tangled_rows},
          {"short rows", short_rows, true},
          {"one outlier", one_outlier},
          {"rival regression", rival_regression},
          {"small classifier", small_classifier},
          {"noisy classifier", noisy_classifier},
          {"wide classifier", wide_classifier},
          {"large classifier", large_classifier},
          {"sparse classifier", sparse_classifier, true},
          {"random halfspaces", random_halfspaces, true},
          {"sparse halfspaces", sparse_halfspaces, true},
          {"classifier and dispatch", classifier_and_dispatch},
          {"noisy ranges", noisy_ranges, true},
          {"coverage", coverage},
          {"narrow band", narrow_band}};
}

}  // namespace feasor::test
