// From the caller's problem to a `Graph`: its units, its numbering and its weights.
#include <fmt/format.h>

#include <algorithm>

#include "lib/control/quantile.hpp"
#include "solvers/localize/model/checks.hpp"
#include "solvers/localize/model/graph.hpp"
#include "solvers/localize/model/numbering.hpp"

namespace feasor::detail::localize {
namespace {

// The medians that set the units need not be exact, so they come from a sample of this size.
constexpr std::size_t median_sample = 20'000;
// Under relative noise, a node is uncertain by a share of the few short ranges that place it, this
// many for each dimension. A far shorter one, at its full weight, tells little more, but makes fits
// stiff and folds layouts. So a range counts as at least this share of the longest of them, and of
// the median range.
constexpr int placing_ranges_per_axis = 3;
constexpr double least_share_of_placing = 0.5;
constexpr double least_share_of_median = 0.02;
// A distance that is anywhere in an interval has the standard deviation width/√12.
constexpr double sigma_per_width = 0.288675;
// Without sigmas, a range counts as this much sharper than the median interval.
constexpr double range_over_interval = 10;

// The median of the positive values.
template <class Value>
double rough_median(std::size_t count, Value value) {
  std::vector<double> sample;
  for (std::size_t k = 0; k < count; k += 1 + count / median_sample) {
    if (value(k) > 0) sample.push_back(value(k));
  }
  return sample.empty() ? 1 : quantile(std::move(sample), 0.5);
}

class GraphMaker {
 public:
  GraphMaker(const LocalizeProblem& problem, const LocalizeOptions& options, int threads)
      : problem_(problem), options_(options), threads_(threads), ranges_(problem.ranges) {
    graph_.threads = threads;
    graph_.dimension = problem.dimension;
    graph_.robust = options.robust;
    graph_.first_interval = problem.ranges.size();
    graph_.calibration_unknowns =
        (options.estimate_bias ? 1 : 0) + (options.estimate_scale ? 1 : 0);
  }

  Graph make() {
    append_midpoints();
    select_ranges();
    choose_units();
    number_nodes();
    if (graph_.size() < problem_.nodes)
      std::erase_if(used_, [&](std::size_t k) { return numbers_[ranges_[k].i] == unreached; });
    add_anchors();
    add_measurements();
    if (!problem_.intervals.empty() || graph_.calibration_unknowns > 0) add_observations();
    graph_.connect();
    return std::move(graph_);
  }

 private:
  bool is_interval(std::size_t k) const { return k >= graph_.first_interval; }
  double lower_end(std::size_t k) const {
    return std::max(problem_.intervals[k - graph_.first_interval].lower, 0.0);
  }
  double width(std::size_t k) const {
    if (!is_interval(k)) return 0;
    const double upper = problem_.intervals[k - graph_.first_interval].upper;
    return upper < longest_length ? upper - lower_end(k) : infinity;
  }

  void append_midpoints() {
    if (problem_.intervals.empty()) return;
    with_midpoints_.assign(ranges_.begin(), ranges_.end());
    for (const RangeInterval& interval : problem_.intervals) {
      const std::size_t k = with_midpoints_.size();
      const double middle = lower_end(k) + (width(k) < infinity ? width(k) / 2 : 0);
      with_midpoints_.push_back({interval.i, interval.j, middle, interval.sigma});
    }
    ranges_ = with_midpoints_;
  }

  [[noreturn]] void refuse_range(std::size_t k, std::string_view cause) const {
    if (is_interval(k)) refuse("intervals", k - graph_.first_interval, cause);
    refuse("ranges", k, cause);
  }

  enum class Use : char { skipped, between_anchors, used, open_ended };

  // A range between two anchors that cannot move says nothing about any position.
  Use use_of(std::size_t k, std::span<const char> held) const {
    const Range& range = ranges_[k];
    if (std::max(range.i, range.j) >= problem_.nodes)
      refuse_range(k, fmt::format("joins nodes {} and {} of {}", range.i, range.j, problem_.nodes));
    if (std::abs(range.distance) >= longest_length)
      refuse_range(k, fmt::format("has the distance {}", range.distance));
    if (!(range.distance >= 0) || range.i == range.j) return Use::skipped;
    if (held[range.i] != 0 && held[range.j] != 0) return Use::between_anchors;
    return width(k) < infinity ? Use::used : Use::open_ended;
  }

  void select_ranges() {
    std::vector<char> held(problem_.nodes);
    for (const Anchor& anchor : problem_.anchors)
      held[anchor.node] = is_fixed(anchor, problem_.dimension) ? 1 : 0;
    std::size_t first = 0;
    while (first < ranges_.size() && use_of(first, held) < Use::used) ++first;
    graph_.has_sigmas = first < ranges_.size() && ranges_[first].sigma > 0;
    kernels::Buffer<Use> uses(ranges_.size());
    graph_.skipped = kernels::sum_over_indices(uses.size(), 4, threads_, [&](std::size_t k) {
      uses[k] = use_of(k, held);
      const double sigma = ranges_[k].sigma;
      if (uses[k] >= Use::used &&
          (!(sigma >= 0 && sigma < infinity) || (sigma > 0) != graph_.has_sigmas))
        refuse_range(
            k,
            fmt::format("has the sigma {}; it must be positive on every range or 0 on all", sigma));
      return std::size_t{uses[k] == Use::skipped ? 1U : 0U};
    });
    used_ = kernels::collect<std::size_t>(uses.size(), 1, threads_,
                                          [&](std::size_t k, const auto& emit) {
                                            if (uses[k] == Use::used) emit(k);
                                          });
    for (std::size_t k = graph_.first_interval; k < uses.size(); ++k) {
      if (uses[k] == Use::open_ended) open_ended_.push_back(k);
      graph_.has_intervals = graph_.has_intervals || (uses[k] == Use::used && width(k) > 0);
    }
  }

  void choose_units() {
    graph_.unit =
        rough_median(used_.size(), [&](std::size_t k) { return ranges_[used_[k]].distance; });
    if (problem_.radio_range) graph_.radio_range = *problem_.radio_range / graph_.unit;
    for (int a = 0; a < graph_.dimension; ++a) {
      const auto known = [&](const Anchor& anchor) { return !std::isnan(anchor.position[a]); };
      const auto count = static_cast<double>(std::ranges::count_if(problem_.anchors, known));
      for (const Anchor& anchor : problem_.anchors) {
        if (known(anchor)) graph_.origin[a] += anchor.position[a] / count;
      }
      if (count == 0)
        graph_.origin[a] = std::clamp(0.0, problem_.bounds[a].lower, problem_.bounds[a].upper);
    }
  }

  // For each of the problem's nodes, `value(range, other end)` of its ranges.
  template <class T, class Value>
  kernels::Groups<T> around_each_node(Value value) const {
    return kernels::group<T>(problem_.nodes, used_.size(), 2 * used_.size(), threads_,
                             [&](std::size_t k, const auto& emit) {
                               const Range& range = ranges_[used_[k]];
                               emit(range.i, value(range, range.j));
                               emit(range.j, value(range, range.i));
                             });
  }

  void number_nodes() {
    std::vector<Node> roots;
    for (const Anchor& anchor : problem_.anchors) roots.push_back(static_cast<Node>(anchor.node));
    const auto other_end = [](const Range& /*range*/, std::size_t other) {
      return static_cast<Node>(other);
    };
    Numbering numbering = number_by_regions(around_each_node<Node>(other_end), roots);
    numbers_ = std::move(numbering.numbers);
    graph_.given_numbers = std::move(numbering.order);
    graph_.parts = std::move(numbering.parts);
    graph_.region_starts = std::move(numbering.region_starts);
  }

  void set_box(Node node, const Box& box) {
    graph_.box_numbers.resize(graph_.size(), Graph::no_box);
    graph_.box_numbers[node] = static_cast<std::uint32_t>(graph_.boxes.size());
    graph_.boxes.push_back(box);
  }

  // An anchor that lacks a coordinate becomes a sensor whose box fixes the others.
  void add_anchors() {
    graph_.is_anchor.resize(graph_.size());
    graph_.anchor_points.resize(graph_.size());
    Box bounds;
    for (int a = 0; a < graph_.dimension; ++a) {
      bounds.low[a] = (problem_.bounds[a].lower - graph_.origin[a]) / graph_.unit;
      bounds.high[a] = (problem_.bounds[a].upper - graph_.origin[a]) / graph_.unit;
    }
    if (bounds.limits(0) || bounds.limits(1) || bounds.limits(2)) {
      graph_.boxes.push_back(bounds);
      graph_.box_numbers.assign(graph_.size(), 0);
    }
    for (const Anchor& anchor : problem_.anchors) {
      const Node node = numbers_[anchor.node];
      const Point point = graph_.to_scaled(anchor.position);
      Box known;
      for (int a = 0; a < graph_.dimension; ++a) {
        if (std::isnan(point[a])) continue;
        known.low[a] = known.high[a] = point[a];
        if (anchor.sigma[a] > 0)
          graph_.priors.push_back({node, a, point[a], anchor.sigma[a] / graph_.unit});
      }
      if (!graph_.box_numbers.empty()) graph_.box_numbers[node] = Graph::no_box;
      if (known.fixed_axes() == graph_.dimension) {
        graph_.is_anchor[node] = 1;
        graph_.anchor_points[node] = point;
      } else if (known.fixed_axes() > 0) {
        set_box(node, known);
      }
    }
  }

  // For each node, the longest of the few short ranges that do most to place it.
  std::vector<double> placing_ranges() const {
    const auto few = static_cast<std::size_t>(placing_ranges_per_axis * graph_.dimension);
    kernels::Groups<double> lengths = around_each_node<double>(
        [](const Range& range, std::size_t /*other*/) { return range.distance; });
    std::vector<double> longest(problem_.nodes);
    kernels::for_each_index(longest.size(), node_cost, threads_, [&](std::size_t node) {
      const std::span<double> own = lengths[node];
      if (own.empty()) return;
      const auto last = own.begin() + static_cast<std::ptrdiff_t>(std::min(few, own.size())) - 1;
      std::nth_element(own.begin(), last, own.end());
      longest[node] = *last;
    });
    return longest;
  }

  // Of a range, or of an interval's end. Unless sigmas are stated, only the ratios mean anything.
  double sigma_of_end(std::size_t k) const {
    const Range& range = ranges_[k];
    if (graph_.has_sigmas) return range.sigma;
    if (!graph_.weighted_by_length) return plain_sigma_;
    return std::max({range.distance,
                     least_share_of_placing * std::min(placing_[range.i], placing_[range.j]),
                     least_share_of_median * graph_.unit});
  }
  double sigma_of_midpoint(std::size_t k) const {
    return is_interval(k) ? std::hypot(sigma_of_end(k), sigma_per_width * width(k))
                          : sigma_of_end(k);
  }

  void add_measurements() {
    graph_.weighted_by_length = options_.noise == RangeNoise::relative && !used_.empty() &&
                                !graph_.has_sigmas && !graph_.has_intervals;
    if (graph_.weighted_by_length) placing_ = placing_ranges();
    if (graph_.has_intervals) {
      const auto finite_width = [&](std::size_t k) {
        const double value = width(graph_.first_interval + k);
        return value < infinity ? value : 0;
      };
      plain_sigma_ = sigma_per_width * rough_median(problem_.intervals.size(), finite_width) /
                     range_over_interval;
    }
    graph_.weight_unit =
        rough_median(used_.size(), [&](std::size_t k) { return sigma_of_midpoint(used_[k]); });
    struct FarEnd {
      Node node;
      std::size_t range;
    };
    kernels::Groups<FarEnd> far_ends = kernels::group<FarEnd>(
        graph_.size(), used_.size(), used_.size(), threads_, [&](std::size_t k, const auto& emit) {
          const Range& range = ranges_[used_[k]];
          const auto [i, j] = std::minmax(numbers_[range.i], numbers_[range.j]);
          emit(i, FarEnd{j, used_[k]});
        });
    graph_.measurements = kernels::placed_zeros<Term>(used_.size(), threads_);
    graph_.sources = std::move(used_);
    kernels::for_each_index(graph_.size(), node_cost, threads_, [&](std::size_t i) {
      std::ranges::sort(far_ends[i], {},
                        [](const FarEnd& end) { return std::pair(end.node, end.range); });
      for (std::size_t at = far_ends.offsets[i]; at < far_ends.offsets[i + 1]; ++at)
        graph_.measurements[at].i = static_cast<Node>(i);
    });
    // The ranges lie anywhere in memory. In a loop without branches, many are fetched at once.
    kernels::for_each_index(graph_.sources.size(), term_cost, threads_, [&](std::size_t at) {
      const auto [j, k] = far_ends.values[at];
      graph_.measurements[at] = {graph_.measurements[at].i, j, ranges_[k].distance / graph_.unit,
                                 graph_.weight_unit / sigma_of_midpoint(k)};
      graph_.sources[at] = k;
    });
  }

  void add_observations() {
    for (const std::size_t k : open_ended_) {
      if (std::max(numbers_[ranges_[k].i], numbers_[ranges_[k].j]) != unreached)
        graph_.sources.push_back(k);
    }
    for (const std::size_t k : graph_.sources) {
      const double length = is_interval(k) ? lower_end(k) : ranges_[k].distance;
      const auto [i, j] = std::minmax(numbers_[ranges_[k].i], numbers_[ranges_[k].j]);
      graph_.observations.push_back({i, j, length / graph_.unit,
                                     graph_.weight_unit / sigma_of_end(k), width(k) / graph_.unit});
    }
  }

  const LocalizeProblem& problem_;
  const LocalizeOptions& options_;
  int threads_;
  Graph graph_;
  std::span<const Range> ranges_;  // The problem's, and then the intervals' midpoints.
  std::vector<Range> with_midpoints_;
  std::vector<std::size_t> used_, open_ended_;  // Indices into `ranges_`.
  std::vector<Node> numbers_;                   // Of each of the problem's nodes.
  std::vector<double> placing_;
  double plain_sigma_ = 1;
};

}  // namespace

Graph make_graph(const LocalizeProblem& problem, const LocalizeOptions& options, int threads) {
  return GraphMaker(problem, options, threads).make();
}

}  // namespace feasor::detail::localize
