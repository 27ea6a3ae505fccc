#include "solvers/localize/offsets/offsets.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "kernels/parallel.hpp"
#include "lib/control/checks.hpp"
#include "lib/control/quantile.hpp"
#include "solvers/localize/assessment/tag_uniqueness.hpp"
#include "solvers/localize/assessment/uncertainty.hpp"
#include "solvers/localize/model/checks.hpp"
#include "solvers/localize/model/multilateration.hpp"
#include "solvers/localize/offsets/pseudoranges.hpp"

namespace feasor::detail::localize {
namespace {

using Fix = Pseudoranges::Fix;

// So many sensors make one iteration, and each takes about this many multiply-adds.
constexpr std::size_t receivers_per_iteration = 4096;
constexpr std::size_t receiver_cost = 20'000;
// An estimated noise may be uneven, so a sensor's fit is tested against this multiple of it.
constexpr double uneven_noise = 1.5;
// Outliers are believed only against this many spare ranges.
constexpr int spare_after_outliers = 2;

// A sensor, in coordinates of its own: from the center of its anchors, in units of their spread.
struct Receiver {
  std::size_t node = 0;
  Point origin{};
  double unit = 1;
  double shift = 0;  // Taken from all its ranges.
  Pseudoranges ranges{{}, {}};
  std::vector<Fix> minima{};
  std::vector<std::size_t> rejected{};

  // In the caller's units, if the weights are those of the sigmas.
  double squares() const { return unit * unit * minima[0].squares; }
  double freedom() const { return std::max(ranges.spare(), 0); }
};

class OffsetSolver {
 public:
  OffsetSolver(const LocalizeProblem& problem, const LocalizeOptions& options, Monitor& monitor)
      : problem_(problem),
        options_(options),
        monitor_(monitor),
        width_(static_cast<std::size_t>(problem.dimension)) {
    require_extent({options.start.size().value_or(width_ * problem.nodes), "start"},
                   {width_ * problem.nodes, "the network", "coordinates"});
    const double unknown = std::nan("");
    result_.positions.assign(width_ * problem.nodes, unknown);
    result_.placements.assign(problem.nodes, Placement::cut_off);
    result_.residuals = result_.offsets = std::vector(problem.nodes, unknown);
    for (const Anchor& anchor : problem.anchors) {
      std::copy_n(anchor.position.begin(), width_, &result_.positions[width_ * anchor.node]);
      result_.placements[anchor.node] = Placement::anchor;
      result_.offsets[anchor.node] = 0;
    }
    gather_ranges();
    if (options.rescale_sigma && !has_sigmas_ && !receivers_.empty())
      throw Error("rescale_sigma needs ranges with sigmas", {{"rescale_sigma"}});
  }

  LocalizeResult run() {
    bool is_whole = true;
    for (std::size_t first = 0; first < receivers_.size() && (is_whole = monitor_.running());
         first += receivers_per_iteration) {
      const std::size_t count = std::min(receivers_per_iteration, receivers_.size() - first);
      kernels::for_each_index(count, receiver_cost, monitor_.threads(),
                              [&](std::size_t k) { solve(receivers_[first + k]); });
      monitor_.step({.stage = "offsets", .objective = std::sqrt(receivers_[first].squares())});
    }
    // One that a limit has left out has no position.
    std::erase_if(receivers_, [](const Receiver& receiver) { return receiver.minima.empty(); });
    result_.status = is_whole ? Status::solved : monitor_.status_or(Status::stalled);
    const bool trusts_sigmas = has_sigmas_ && !options_.rescale_sigma;
    if (options_.robust)
      for_each_receiver([&, sigma = trusts_sigmas ? 1 : uneven_noise * typical_noise()](
                            Receiver& one) { reject_outliers(one, sigma); });
    report_fit();
    const double tested = trusts_sigmas ? 1 : uneven_noise * typical_noise();
    const double assumed =
        trusts_sigmas
            ? 1
            : std::min(result_.noise *
                           allowance_for_chance(static_cast<double>(result_.degrees_of_freedom)),
                       tested);
    for_each_receiver(
        [&](const Receiver& one) { result_.placements[one.node] = judge(one, tested, assumed); });
    if (options_.standard_errors)
      report_errors(trusts_sigmas                    ? 1
                    : result_.degrees_of_freedom > 0 ? result_.noise
                                                     : std::nan(""));
    return std::move(result_);
  }

 private:
  template <class Visit>
  void for_each_receiver(Visit visit) {
    kernels::for_each_index(receivers_.size(), receiver_cost, monitor_.threads(),
                            [&](std::size_t k) { visit(receivers_[k]); });
  }

  Point point_at(std::span<const double> positions, std::size_t node) const {
    Point point{};
    std::copy_n(&positions[width_ * node], width_, point.begin());
    return point;
  }

  void gather_ranges() {
    std::vector<std::vector<Pseudorange>> of_nodes(problem_.nodes);
    std::optional<bool> has_sigmas;
    for (std::size_t k = 0; k < problem_.ranges.size(); ++k) {
      auto [sensor, anchor, value, sigma] = problem_.ranges[k];
      if (std::max(sensor, anchor) >= problem_.nodes)
        refuse("ranges", k,
               fmt::format("joins nodes {} and {} of {}", sensor, anchor, problem_.nodes));
      if (std::abs(value) >= longest_length)
        refuse("ranges", k, fmt::format("has the distance {}", value));
      if (result_.placements[sensor] == Placement::anchor) std::swap(sensor, anchor);
      const bool is_skipped = std::isnan(value) || sensor == anchor;
      result_.skipped += is_skipped ? 1 : 0;
      if (is_skipped || result_.placements[sensor] == Placement::anchor) continue;
      if (result_.placements[anchor] != Placement::anchor)
        refuse("ranges", k, "joins two sensors; with clock_offsets, one end must be an anchor");
      has_sigmas_ = has_sigmas.emplace(has_sigmas.value_or(sigma > 0));
      if (!(sigma >= 0 && sigma < infinity) || (sigma > 0) != has_sigmas_)
        refuse(
            "ranges", k,
            fmt::format("has the sigma {}; it must be positive on every range or 0 on all", sigma));
      of_nodes[sensor].push_back(
          {point_at(result_.positions, anchor), value, sigma > 0 ? 1 / sigma : 1, k});
    }
    for (std::size_t node = 0; node < problem_.nodes; ++node) {
      if (!of_nodes[node].empty())
        receivers_.push_back(in_own_units(node, std::move(of_nodes[node])));
    }
  }

  Receiver in_own_units(std::size_t node, std::vector<Pseudorange> ranges) const {
    Receiver receiver{node};
    const auto count = static_cast<double>(ranges.size());
    double spread = 0;
    for (const Pseudorange& range : ranges) receiver.origin += 1 / count * range.anchor;
    for (const Pseudorange& range : ranges)
      spread = std::max(spread, distance(range.anchor, receiver.origin));
    receiver.unit = spread > 0 ? spread : 1;
    receiver.shift = std::ranges::min(ranges, {}, &Pseudorange::value).value - receiver.unit;
    for (Pseudorange& range : ranges) {
      range.anchor = 1 / receiver.unit * (range.anchor - receiver.origin);
      range.value = (range.value - receiver.shift) / receiver.unit;
    }
    Box box;
    for (std::size_t a = 0; a < 3; ++a) {
      box.low[a] = a < width_ ? (problem_.bounds[a].lower - receiver.origin[a]) / receiver.unit : 0;
      box.high[a] =
          a < width_ ? (problem_.bounds[a].upper - receiver.origin[a]) / receiver.unit : 0;
    }
    receiver.ranges = {std::move(ranges), box};
    return receiver;
  }

  void solve(Receiver& receiver) const {
    Point guess{};
    for (std::size_t a = 0; a < width_; ++a)
      guess[a] =
          (options_.start.value_or(width_ * receiver.node + a, std::nan("")) - receiver.origin[a]) /
          receiver.unit;
    receiver.minima = receiver.ranges.find_minima(
        std::isfinite(length(guess)) ? std::optional(guess) : std::nullopt);
    // Among places that fit alike, the first start's wins, which is the caller's.
    if (!std::isfinite(length(guess))) return;
    const Fix near = receiver.ranges.descend(guess);
    if (near.squares <=
        receiver.minima[0].squares + std::pow(least_noise(receiver) / receiver.unit, 2))
      receiver.minima.insert(receiver.minima.begin(), near);
  }

  // What rounding does to its weighted ranges.
  static double least_noise(const Receiver& receiver) {
    constexpr double shift_rounding = 1e-14;
    return (Noise::rounding * receiver.unit + shift_rounding * std::abs(receiver.shift)) *
           receiver.ranges.ranges()[0].weight;
  }

  // From the median sensor, so that a few bad ones do not count, and with an allowance for chance.
  // The median of χ² over its degrees of freedom k is about (1 − 2/9k)³.
  double typical_noise() const {
    std::vector<double> variances;
    double freedom = 0;
    for (const Receiver& one : receivers_) {
      if (one.freedom() > 0)
        variances.push_back(one.squares() / one.freedom() /
                            std::pow(1 - 2 / (9 * one.freedom()), 3));
      freedom += one.freedom();
    }
    return variances.empty() ? infinity
                             : std::sqrt(quantile(variances, 0.5)) * allowance_for_chance(freedom);
  }

  static bool fits(const Receiver& receiver, double sigma) {
    return chi_square_tail(receiver.squares() / std::pow(std::max(sigma, least_noise(receiver)), 2),
                           receiver.freedom()) >= least_fit_probability;
  }

  // The places that fit without another range in its stead stay as rivals.
  static void reject_outliers(Receiver& receiver, double sigma) {
    Receiver trial = receiver;
    while (!fits(trial, sigma) && trial.ranges.spare() > spare_after_outliers) {
      std::vector<Fix> all;
      std::size_t worst = 0;
      for (std::size_t k = 0; k < trial.ranges.ranges().size(); ++k) {
        const std::vector<Fix> found = trial.ranges.without(k).find_minima(trial.minima[0].place);
        const bool is_best = all.empty() || found[0].squares < all[0].squares;
        all.insert(is_best ? all.begin() : all.end(), found.begin(), found.end());
        if (is_best) worst = k;
      }
      trial.rejected.push_back(trial.ranges.ranges()[worst].source);
      trial.ranges = trial.ranges.without(worst);
      trial.minima = std::move(all);
    }
    if (fits(trial, sigma)) receiver = std::move(trial);
  }

  Placement judge(const Receiver& receiver, double tested, double assumed) const {
    const Pseudoranges& ranges = receiver.ranges;
    const Fix& best = receiver.minima[0];
    const auto limits = [](AxisBounds bounds) {
      return bounds.lower > -infinity || bounds.upper < infinity;
    };
    const bool is_boxed = std::ranges::any_of(problem_.bounds, limits);
    if (ranges.spare() < (is_boxed && has_sigmas_ ? 0 : 1)) return Placement::too_few_ranges;
    const double sigma = std::max(assumed, least_noise(receiver)) / receiver.unit;
    if (!fits(receiver, tested) ||
        (ranges.spare() == 0 && best.squares > decisive_margin * sigma * sigma))
      return Placement::misfit;
    std::vector<Point> anchors;
    for (const Pseudorange& range : ranges.ranges()) anchors.push_back(range.anchor);
    if (!is_boxed && !spans_space(anchors, problem_.dimension)) return Placement::too_few_anchors;

    const auto [covariance, offset_variance, weakest] = ranges.precision_at(best.place);
    const double error = sigma * std::sqrt(covariance[0][0] + covariance[1][1] + covariance[2][2]);
    if (!(error <= largest_error_share * (1 + length(best.place)))) return Placement::ambiguous;
    const auto is_rival = [&](const Fix& other, double errors, double margin) {
      return distance(other.place, best.place) > errors * error &&
             other.squares < best.squares + margin * sigma * sigma;
    };
    for (const Fix& other : receiver.minima) {
      if (is_rival(other, same_errors, decisive_margin)) return Placement::ambiguous;
    }
    for (const double sign : {-1, 1}) {
      if (is_rival(ranges.descend(best.place + sign * probe_errors * error * weakest, weakest),
                   least_probe_errors, least_rise))
        return Placement::ambiguous;
    }
    return Placement::determined;
  }

  void report_fit() {
    if (has_sigmas_) result_.chi_squares = result_.fit_probabilities = result_.residuals;
    Tally whole;
    std::vector<Tally> of_nodes(problem_.nodes);
    for (const Receiver& one : receivers_) {
      const Fix& best = one.minima[0];
      for (std::size_t a = 0; a < width_; ++a)
        result_.positions[width_ * one.node + a] =
            std::clamp(one.origin[a] + one.unit * best.place[a], problem_.bounds[a].lower,
                       problem_.bounds[a].upper);
      result_.offsets[one.node] = one.shift + one.unit * best.offset;
      for (const auto& [anchor, value, weight, source] : one.ranges.ranges()) {
        const double miss = one.unit * (distance(best.place, anchor) + best.offset - value);
        for (Tally* tally :
             {&whole, &of_nodes[problem_.ranges[source].i], &of_nodes[problem_.ranges[source].j]})
          *tally += {1, std::pow(weight * miss, 2), miss * miss};
      }
      result_.degrees_of_freedom += std::max(one.ranges.spare(), 0);
      std::ranges::copy(one.rejected, std::back_inserter(result_.rejected));
      if (!has_sigmas_) continue;
      result_.chi_squares[one.node] = one.squares();
      result_.fit_probabilities[one.node] = chi_square_tail(one.squares(), one.freedom());
    }
    std::ranges::sort(result_.rejected);
    std::ranges::transform(of_nodes, result_.residuals.begin(), &Tally::rms);
    const auto freedom = static_cast<double>(result_.degrees_of_freedom);
    result_.residual = whole.count > 0 ? whole.rms() : 0;
    result_.noise = freedom > 0 ? std::sqrt(whole.weighted_squares / freedom) : 0;
    if (!has_sigmas_) return;
    result_.chi_square = whole.weighted_squares;
    result_.fit_probability = chi_square_tail(whole.weighted_squares, freedom);
  }

  void report_errors(double sigma) {
    const double unknown = std::nan("");
    const std::array<double, 3> row{unknown, unknown, unknown};
    result_.uncertainties.assign(problem_.nodes, {row, {row, row, row}, unknown, unknown, unknown});
    result_.offset_errors.assign(problem_.nodes, unknown);
    for (const Anchor& anchor : problem_.anchors) {
      result_.uncertainties[anchor.node] = {};
      result_.offset_errors[anchor.node] = 0;
    }
    for_each_receiver([&](const Receiver& one) {
      Pseudoranges::Precision precision = one.ranges.precision_at(one.minima[0].place);
      const double weight = std::ranges::min(one.ranges.ranges(), {}, &Pseudorange::weight).weight;
      for (auto& line : precision.covariance) {
        for (double& entry : line) entry *= weight * weight;
      }
      result_.uncertainties[one.node] = describe_block(precision.covariance, sigma / weight);
      result_.offset_errors[one.node] = sigma * std::sqrt(precision.offset_variance);
    });
    for (const Uncertainty& each : result_.uncertainties)
      result_.standard_errors.push_back(
          std::hypot(std::hypot(each.sigma[0], each.sigma[1]), each.sigma[2]));
  }

  const LocalizeProblem& problem_;
  const LocalizeOptions& options_;
  Monitor& monitor_;
  std::size_t width_;
  bool has_sigmas_ = false;
  std::vector<Receiver> receivers_;
  LocalizeResult result_;
};

}  // namespace

LocalizeResult locate_with_offsets(const LocalizeProblem& problem, const LocalizeOptions& options,
                                   Monitor& monitor) {
  return OffsetSolver(problem, options, monitor).run();
}

}  // namespace feasor::detail::localize
