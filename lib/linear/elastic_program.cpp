#include "lib/linear/elastic_program.hpp"

#include <cassert>
#include <numeric>

#include "lib/control/machine.hpp"
#include "lib/control/quantile.hpp"
#include "lib/optimize/ordering.hpp"
#include "lib/optimize/stall.hpp"

namespace feasor::detail::linear {
namespace {

constexpr int most_iterations = 150;
// The path is lost, to rounding, once μ has not halved for this many iterations.
constexpr int most_idle_iterations = 9;
// Above this μ, rounding is not to blame: slow steps are then the path turning.
constexpr double early_mu = 1e-6;
// Below it, the path is also lost if μ rises by this factor. The iterate with the least μ is the
// answer then.
constexpr double lost_rise = 100;
// Below this μ, in the program's units, double precision has nothing more to give.
constexpr double smallest_mu = 1e-16;
// A side is violated for good once its dual is within this share of its price.
constexpr double saturated = 1e-3;
// The duals are taken as converged at this gap and infeasibility, relative to the objective and to
// the prices. Refining a certificate needs about as much.
constexpr double dual_accuracy = 1e-8;
// The inner multipliers are taken once the gap is this share of the objective, so their margin is
// most of it.
constexpr double inner_gap = 0.03;
// Without multipliers only the choice of rows matters, which is made much sooner.
constexpr double choice_accuracy = 1e-3;
// μ starts at this share of the largest cost of one row. Less saves steps, until the path is lost.
constexpr double first_mu_share = 0.1;
// An iteration's solves, products and vector passes, in passes over the system.
constexpr double passes_per_iteration = 40;

}  // namespace

ElasticProgram::ElasticProgram(const System& system, int threads)
    : system_(system), threads_(threads), saddle_(merge_rows(), factor_memory_limit(), threads) {}

// Returns the scaled matrix of the rows that stand for themselves, and fills in the images.
Csr ElasticProgram::merge_rows() {
  const std::vector<RowImage> found = find_row_images(system_);
  Csr merged(system_.cols());
  images_.resize(system_.rows());
  for (std::size_t i = 0; i < system_.rows(); ++i) {
    const auto [kind, index, factor] = found[i];
    const double scale = system_.row_scale[i];
    if (kind == RowImage::Kind::constant) continue;
    rows_by_image_.push_back(i);
    if (kind == RowImage::Kind::column) {
      images_[i] = {index, factor * scale * system_.column_scale[index]};
    } else if (index != i) {
      assert(index < i);
      images_[i] = {images_[index].index, factor * scale / system_.row_scale[index]};
    } else {
      images_[i] = {system_.cols() + merged.rows(), 1};
      system_.a.for_each_in_row(i, [&](std::size_t j, double value) {
        if (system_.bounds.lower[j] < system_.bounds.upper[j])
          merged.add(j, scale * value * system_.column_scale[j]);
      });
      merged.end_row();
    }
  }
  sort_rising(rows_by_image_, [&](std::size_t i) { return images_[i].index; });
  return merged;
}

double ElasticProgram::iteration_work() const {
  return saddle_.factor_work() / flops_per_work + passes_per_iteration * system_.pass_work();
}

double ElasticProgram::row_miss(const Request& request, std::size_t row, double activity) const {
  return system_.violation(row, activity) - request.slack;
}

// The unit of price is the median. The unit of length is the largest violation, less for a row
// that is cheap. That of μ is the largest cost of one row.
ElasticProgram::Units ElasticProgram::choose_units(const Request& request,
                                                   std::span<const double> activities) const {
  std::vector<double> prices;
  for (const std::size_t i : rows_by_image_) {
    if (request.prices[i] > 0) prices.push_back(request.prices[i]);
  }
  Units units{.length = 0, .price = quantile(std::move(prices), 0.5), .mu = 0};
  for (const std::size_t i : rows_by_image_) {
    const double miss = row_miss(request, i, activities[i]) * system_.row_scale[i];
    if (!(miss > 0 && request.prices[i] > 0)) continue;
    units.length =
        std::max(units.length,
                 request.reach * miss * std::sqrt(std::min(request.prices[i] / units.price, 1.0)));
    units.mu = std::max(units.mu, miss * request.prices[i] / units.price);
  }
  if (units.length > 0) units.mu /= units.length;
  return units;
}

Limits ElasticProgram::make_limits(const Request& request, std::span<const double> activities,
                                   Units units) {
  Limits limits;
  origins_.clear();
  side_prices_.clear();
  const auto add = [&](Limits::Side side, Origin origin) {
    if (!std::isfinite(side.bound)) return;
    if (origin.squared) {
      side.compliance = 1 / (side.price * std::abs(images_[origin.row].value));
      side.price = infinity;
    }
    limits.sides.push_back(side);
    origins_.push_back(origin);
    side_prices_.push_back(side.price);
  };
  auto next = rows_by_image_.begin();
  for (std::size_t index = 0; index < system_.cols() + saddle_.a().rows(); ++index) {
    if (index < system_.cols()) {
      const double unit = units.length * system_.column_scale[index];
      const double lower = (system_.bounds.lower[index] - request.centre[index]) / unit;
      const double upper = (system_.bounds.upper[index] - request.centre[index]) / unit;
      if (lower == upper) {
        limits.equations.push_back({index, 0});
      } else {
        add({index, 1, lower}, {});
        add({index, -1, upper}, {});
      }
    }
    for (; next != rows_by_image_.end() && images_[*next].index == index; ++next) {
      const std::size_t i = *next;
      if (request.prices[i] == 0) continue;
      const double factor = images_[i].value;
      const double to_value = system_.row_scale[i] / (factor * units.length);
      const double price = request.prices[i] / units.price * std::abs(factor);
      const double sign = factor > 0 ? 1 : -1;
      const double lower = system_.row_bounds.lower[i] - activities[i] - request.slack;
      const double upper = system_.row_bounds.upper[i] - activities[i] + request.slack;
      const bool squared = !request.squared.empty() && request.squared[i] != 0;
      add({index, sign, lower * to_value, price}, {i, true, false, squared});
      add({index, -sign, upper * to_value, price}, {i, true, true, squared});
    }
  }
  return limits;
}

void ElasticProgram::read_iterate(const Request& request, const CentralPath& path,
                                  std::span<const double> activities, Solution& solution) const {
  solution.clear = true;
  solution.violated.clear();
  for (std::size_t k = 0; k < origins_.size(); ++k) {
    const auto [row, is_row, upper, squared] = origins_[k];
    if (!is_row) continue;
    const double miss = (upper ? activities[row] - system_.row_bounds.upper[row]
                               : system_.row_bounds.lower[row] - activities[row]) -
                        request.slack;
    if (miss <= request.precision) continue;
    if (squared || path.duals()[k] >= (1 - saturated) * side_prices_[k]) {
      solution.violated.push_back({row, miss});
    } else {
      solution.clear = false;
    }
  }
  solution.feasible = solution.clear && solution.violated.empty();
}

// A side whose slack exceeds its dual is not active in the limit.
std::vector<Entry> ElasticProgram::read_multipliers(const CentralPath& path, Units units,
                                                    bool active_only) const {
  std::vector<Entry> multipliers;
  for (std::size_t k = 0; k < origins_.size(); ++k) {
    const auto [row, is_row, upper, squared] = origins_[k];
    if (!is_row || (active_only && path.slacks()[k] > path.duals()[k])) continue;
    if (multipliers.empty() || multipliers.back().index != row) multipliers.push_back({row, 0});
    multipliers.back().value += (upper ? units.price : -units.price) * path.duals()[k] *
                                system_.row_scale[row] / std::abs(images_[row].value);
  }
  return multipliers;
}

ElasticProgram::Solution ElasticProgram::solve(const Request& request, const Watch& watch) {
  assert(iteration_work() < infinity);
  Solution solution{.x = {request.centre.begin(), request.centre.end()}};
  std::vector<double> activities(system_.rows());
  system_.a.multiply(solution.x, activities, threads_);
  const Units units = choose_units(request, activities);
  solution.feasible = solution.clear = units.length == 0;
  if (solution.feasible) return solution;

  CentralPath path(make_limits(request, activities, units), saddle_, CentralPath::Goal::least_price,
                   threads_);
  path.start_centred(first_mu_share * units.mu);
  const double accuracy = request.with_multipliers ? dual_accuracy : choice_accuracy;
  Solution iterate = solution;
  std::vector<Entry> inner;
  double least_mu = infinity;
  StallDetector stall(most_idle_iterations, 0.5);
  for (int iteration = 0; iteration < most_iterations && !stall.stalled(); ++iteration) {
    iterate.work += iteration_work();
    if (!path.step(std::min(path.complementarity(), 1.0))) break;
    const double mu = path.complementarity();
    if (!(mu < (least_mu < early_mu ? lost_rise * least_mu : infinity))) break;
    for (std::size_t j = 0; j < system_.cols(); ++j)
      iterate.x[j] = request.centre[j] + path.x()[j] * units.length * system_.column_scale[j];
    system_.clamp(iterate.x);
    system_.a.multiply(iterate.x, activities, threads_);
    read_iterate(request, path, activities, iterate);
    double objective = 0;
    for (const auto& [row, miss] : iterate.violated) {
      const double scaled = miss * system_.row_scale[row] / units.length;
      const bool squared = !request.squared.empty() && request.squared[row] != 0;
      objective += request.prices[row] / units.price * (squared ? scaled * scaled / 2 : scaled);
    }
    const double gap = mu * static_cast<double>(origins_.size());
    const bool converged =
        iterate.feasible || (iterate.clear && gap <= std::min(accuracy, request.gap) * objective &&
                             path.dual_infeasibility() <= accuracy);
    if (mu < least_mu || converged) {
      least_mu = mu;
      solution = iterate;
      if (request.with_multipliers && !iterate.feasible)
        solution.multipliers = read_multipliers(path, units, true);
    }
    if (request.with_multipliers && inner.empty() && gap <= inner_gap * objective)
      inner = read_multipliers(path, units, false);
    if (!watch(iterate.x, activities) || converged || mu < smallest_mu) break;
    stall.observe(mu);
    if (mu > early_mu) stall.forgive();
  }
  solution.work = iterate.work;
  solution.inner_multipliers = std::move(inner);
  return solution;
}

}  // namespace feasor::detail::linear
