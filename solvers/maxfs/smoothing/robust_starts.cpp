#include "solvers/maxfs/smoothing/robust_starts.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "kernels/vector.hpp"
#include "lib/control/quantile.hpp"
#include "lib/dense/lapack.hpp"
#include "solvers/maxfs/smoothing/graduation.hpp"

namespace feasor::detail::maxfs {
namespace {

// The rows count as data if they fill this share of the matrix, and this share are two-sided.
constexpr double least_fill = 0.25;
constexpr double least_two_sided = 0.5;
// Medians and scores are taken on this many rows.
constexpr std::size_t panel_rows = 1000;
// Samples are drawn until one with only right rows is missed with this probability, if the right
// share is that of the best so far. They are not begun unless, with half the rows right, the work
// gives such a sample a fair chance. That holds up to 16 columns.
constexpr double miss_probability = 1e-3;
constexpr double sampling_work = 2e7;
constexpr double least_samples = 100;
constexpr double sample_overhead = 1000;
constexpr double least_chance = 0.01;
// A fit through n noisy rows is off by several times the noise, so a row scores within this many
// half-widths of its middle.
constexpr double scoring_band = 3;
// So many of the best samples are refined.
constexpr std::size_t samples_refined = 3;
// Leverage is suspected if the furthest rows lie this many times as far as the median one.
constexpr double far_quantile = 0.98;
constexpr double least_leverage = 1.5;

// A dense copy of some two-sided rows, in the scaled variables.
struct Panel {
  Panel(Search& search, std::span<std::size_t> rows) : cols(search.model.variables.size) {
    const RowSets::Piece& piece = search.model.row_sets->pieces()[0];
    search.random.shuffle(rows);
    rows = rows.first(std::min(rows.size(), panel_rows));
    entries.resize(rows.size() * cols);
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const std::size_t i = rows[k];
      piece.a.for_each_in_row(i, [&](std::size_t j, double value) {
        entries[k * cols + j] = value * search.objective.column_scale()[j];
      });
      middles.push_back(std::midpoint(piece.bounds.lower[i], piece.bounds.upper[i]));
      half_widths.push_back(piece.bounds.upper[i] - middles.back() + search.objective.tolerance());
      distances.push_back(half_widths.back() * piece.scale[i]);
      weights.push_back(search.model.loss_weights[i]);
    }
  }

  std::size_t rows() const { return middles.size(); }
  std::span<const double> row(std::size_t k) const { return {entries.data() + k * cols, cols}; }

  std::size_t cols;
  std::vector<double> entries, middles, half_widths, weights;
  std::vector<double> distances;  // The half-widths in the scaled variables.
};

struct Sample {
  double score = 0;
  std::vector<double> z;
};

// The point through the middles of the first n rows of `order`, and its weight within the band.
Sample fit_sample(const Panel& panel, std::span<const std::size_t> order) {
  const std::size_t n = panel.cols;
  std::vector<double> inverse(n * n);
  for (std::size_t k = 0; k < n; ++k) std::ranges::copy(panel.row(order[k]), &inverse[k * n]);
  Sample sample{0, std::vector<double>(n)};
  if (!dense_inverse(n, inverse)) return sample;
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t k = 0; k < n; ++k) sample.z[j] += inverse[j * n + k] * panel.middles[order[k]];
  }
  for (std::size_t k = 0; k < panel.rows(); ++k) {
    const std::span<const double> row = panel.row(k);
    const double miss =
        std::inner_product(row.begin(), row.end(), sample.z.begin(), -panel.middles[k]);
    if (std::abs(miss) <= scoring_band * panel.half_widths[k]) sample.score += panel.weights[k];
  }
  return sample;
}

std::vector<Sample> best_samples(Search& search, const Panel& panel) {
  const auto n = static_cast<double>(panel.cols);
  const double most_samples =
      sampling_work / (sample_overhead + n * (n * n + static_cast<double>(panel.rows())));
  std::vector<Sample> best;
  if (most_samples * std::pow(0.5, n) < least_chance) return best;
  const double total = std::accumulate(panel.weights.begin(), panel.weights.end(), 0.0);
  std::array<std::size_t, panel_rows> order{};
  std::iota(order.begin(), order.end(), 0);
  double needed = most_samples;
  for (double drawn = 0; drawn < needed && search.monitor.seconds_left() > 0; ++drawn) {
    for (std::size_t k = 0; k < panel.cols; ++k)
      std::swap(order[k], order[k + search.random.index(panel.rows() - k)]);
    Sample sample = fit_sample(panel, order);
    if (sample.score == 0) continue;
    best.insert(std::ranges::upper_bound(best, sample.score, std::greater(), &Sample::score),
                std::move(sample));
    best.resize(std::min(best.size(), samples_refined));
    const double all_right = std::pow(best[0].score / total, n);
    needed = std::min(most_samples, least_samples - std::log(miss_probability) / all_right);
  }
  return best;
}

// Zeroes the weights of the half of the rows that lies furthest from the median row. Each column is
// measured in its median absolute deviation. Returns false, and does nothing, if no row stands out.
bool trim_leverage(const Search& search, const Panel& panel, std::span<double> weights) {
  const std::size_t n = panel.cols;
  std::vector<double> medians(n), precisions(n), column(panel.rows());
  double at_zero = 0;  // The squared distance of a row without entries.
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t k = 0; k < column.size(); ++k)
      column[k] = panel.row(k)[j] / search.objective.column_scale()[j];
    medians[j] = quantile(column, 0.5);
    for (double& entry : column) entry = std::abs(entry - medians[j]);
    const double deviation = quantile(column, 0.5);
    precisions[j] = deviation > 0 ? 1 / (deviation * deviation) : 0;
    at_zero += precisions[j] * medians[j] * medians[j];
  }
  const PackedMatrix& a = search.model.row_sets->pieces()[0].a;
  std::vector<double> squares(a.rows(), at_zero);
  kernels::for_each_shard(a.shards().size(), [&](std::size_t shard) {
    a.for_each_in_shard(shard, [&](std::size_t i, std::size_t j, double value) {
      squares[i] += precisions[j] * value * (value - 2 * medians[j]);
    });
  });
  const double median = quantile(squares, 0.5);
  if (!(quantile(squares, far_quantile) > least_leverage * least_leverage * median)) return false;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (squares[i] > median && !search.model.is_hard(i)) weights[i] = 0;
  }
  return true;
}

}  // namespace

bool try_robust_starts(Search& search, Descent& descent, std::span<double> z) {
  const RowSets::Piece& piece = search.model.row_sets->pieces()[0];
  const auto rows = static_cast<double>(piece.a.rows());
  if (descent.finished() || z.empty() ||
      static_cast<double>(piece.a.nonzeros()) < least_fill * rows * static_cast<double>(z.size()))
    return false;
  std::vector<std::size_t> two_sided;
  for (std::size_t i = 0; i < piece.a.rows(); ++i) {
    if (has_two_bounds(piece.bounds, i)) two_sided.push_back(i);
  }
  if (static_cast<double>(two_sided.size()) < least_two_sided * rows ||
      two_sided.size() < 2 * z.size())
    return false;
  const Panel panel(search, two_sided);
  const double before = search.best.weight();
  const double band = scoring_band * quantile(panel.distances, 0.5);
  for (Sample& sample : best_samples(search, panel)) {
    search.objective.project(sample.z);
    graduate_within(search, descent, sample.z, band);
  }
  if (std::vector<double> weights = search.model.loss_weights;
      trim_leverage(search, panel, weights)) {
    std::vector<double> trimmed = search.starting_point(0.0);
    graduate(search, descent, trimmed, weights);
    graduate_within(search, descent, trimmed, band);
  }
  if (search.best.weight() >= before) return false;
  std::ranges::copy(search.objective.to_scaled(search.best.x()), z.begin());
  return true;
}

}  // namespace feasor::detail::maxfs
