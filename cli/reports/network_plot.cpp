#include "cli/reports/network_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <set>

#include "cli/output/axis.hpp"
#include "cli/output/svg.hpp"

namespace feasor::cli {
namespace {

// In pixels.
constexpr double map_side = 760;
constexpr double least_map_side = 90;
constexpr double map_left = 96;
constexpr double map_right = 64;
constexpr double map_top = 76;
constexpr double map_padding = 24;
constexpr double under_a_map = 56;
constexpr double tick_spacing = 80;
// Past these numbers, ranges would only tint the page, and names would hide the nodes.
constexpr std::size_t most_drawn_ranges = 80'000;
constexpr std::size_t most_names = 60;
// Ellipses are magnified by a round factor, so that the median one is about so many pixels long.
constexpr double ellipse_pixels = 8;

// Whether a mark is the first in its cell of the page.
class Cells {
 public:
  explicit Cells(double size) : size_(size) {}
  bool claim(Point p) {
    return !std::isnan(p.x) &&
           taken_.emplace(std::lround(p.x / size_), std::lround(p.y / size_)).second;
  }

 private:
  double size_;
  std::set<std::pair<long, long>> taken_;
};

// x runs across each view, and y or z up it. All axes have one scale.
class NetworkPlot {
 public:
  NetworkPlot(std::string_view title, const Network& network, const LocalizeResult& result,
              std::span<const double> truth)
      : network_(network),
        result_(result),
        truth_(truth),
        width_(static_cast<std::size_t>(network.dimension)),
        axes_(place_axes()),
        svg_(map_left + map_side + 2 * map_padding + map_right,
             axes_.back().first_pixel + under_a_map, title) {}

  std::string draw() {
    for (up_ = 1; up_ < width_; ++up_) {
      draw_grid();
      if (network_.times.empty()) draw_ranges();
      if (!network_.times.empty()) draw_tracks();
      draw_ellipses();
      draw_nodes();
      draw_errors();
      draw_names();
    }
    return svg_.finish();
  }

 private:
  std::size_t nodes() const { return network_.ids.size(); }
  double scale() const {
    return (axes_[0].last_pixel - axes_[0].first_pixel) / (axes_[0].high - axes_[0].low);
  }
  Point at(std::span<const double> positions, std::size_t node) const {
    return {axes_[0].pixel(positions[node * width_]),
            axes_[up_].pixel(positions[node * width_ + up_])};
  }
  Point at(std::size_t node) const { return at(result_.positions, node); }

  std::vector<Axis> place_axes() const {
    std::vector<Axis> axes(width_);
    for (const std::span<const double> positions :
         {std::span<const double>(result_.positions), truth_}) {
      for (std::size_t k = 0; k < positions.size(); ++k) {
        if (!std::isnan(positions[k])) axes[k % width_].include(positions[k]);
      }
    }
    double extent = 0;
    for (Axis& axis : axes) {
      if (axis.low > axis.high) axis.low = axis.high = 0;
      extent = std::max(extent, axis.high - axis.low);
    }
    const double pixels_per_unit = map_side / (extent > 1e-300 ? extent : 1);
    double top = map_top;
    for (std::size_t a = 0; a < width_; ++a) {
      Axis& axis = axes[a];
      const double pixels =
          std::max((axis.high - axis.low) * pixels_per_unit, least_map_side) + 2 * map_padding;
      const double middle = (axis.low + axis.high) / 2;
      axis = {middle - pixels / pixels_per_unit / 2, middle + pixels / pixels_per_unit / 2,
              round_up_step(tick_spacing / pixels_per_unit / (a == 0 ? 1 : 2)),
              a == 0 ? map_left : top + pixels, a == 0 ? map_left + pixels : top};
      if (a > 0) top += pixels + under_a_map;
    }
    return axes;
  }

  // The legend is drawn once, with the first view.
  void explain(std::string_view colour, const std::string& text) {
    if (up_ > 1) return;
    svg_.line({legend_ + 4, 48}, {legend_ + 5, 48}, colour, 8);
    svg_.text({legend_ + 14, 52}, text);
    legend_ += 32 + 6.6 * static_cast<double>(text.size());
  }

  void draw_grid() {
    const Axis& across = axes_[0];
    const Axis& up = axes_[up_];
    const auto for_each_tick = [](const Axis& axis, auto visit) {
      const double first = std::ceil(axis.low / axis.tick);
      for (int k = 0; k <= axis.ticks() && (first + k) * axis.tick <= axis.high; ++k) {
        const double value = (first + k) * axis.tick + 0.0;
        visit(axis.pixel(value), fmt::format("{:.10g}", value));
      }
    };
    for_each_tick(across, [&](double x, const std::string& label) {
      svg_.line({x, up.first_pixel}, {x, up.first_pixel + 4}, colour::ink);
      svg_.text({x, up.first_pixel + 18}, label, Anchor::middle, 11);
    });
    for_each_tick(up, [&](double y, const std::string& label) {
      svg_.line({across.first_pixel - 4, y}, {across.first_pixel, y}, colour::ink);
      svg_.text({across.first_pixel - 7, y + 4}, label, Anchor::end, 11);
    });
    svg_.line(std::array<Point, 3>{{{across.first_pixel, up.last_pixel},
                                    {across.first_pixel, up.first_pixel},
                                    {across.last_pixel, up.first_pixel}}},
              colour::ink);
    const std::string unit = network_.unit.empty() ? "" : " (" + network_.unit + ")";
    svg_.text({(across.first_pixel + across.last_pixel) / 2, up.first_pixel + 36}, "x" + unit,
              Anchor::middle);
    svg_.text({24, (up.first_pixel + up.last_pixel) / 2},
              up_ == 1 ? "y" + unit : "z" + unit + ", from the side", Anchor::middle, 12, true);
  }

  void draw_ranges() {
    if (network_.ranges.size() + network_.intervals.size() > most_drawn_ranges) return;
    std::vector<Point> ends;
    std::set<std::pair<std::size_t, std::size_t>> drawn;
    const auto join = [&](std::size_t i, std::size_t j) {
      if (!std::isnan(at(i).x + at(j).x) && drawn.insert(std::minmax(i, j)).second)
        ends.insert(ends.end(), {at(i), at(j)});
    };
    for (const Range& range : network_.ranges) {
      if (range.distance >= 0) join(range.i, range.j);
    }
    for (const RangeInterval& interval : network_.intervals) join(interval.i, interval.j);
    svg_.segments(ends, colour::faint, nodes() < 1000 ? 1 : 0.6);
  }

  // Through each sensor's determined epochs, in the order of the file.
  void draw_tracks() {
    std::map<std::string_view, std::vector<Point>> tracks;
    for (std::size_t node = 0; node < nodes(); ++node) {
      if (result_.placements[node] != Placement::determined) continue;
      std::vector<Point>& track = tracks[network_.ids[node]];
      if (track.empty() ||
          std::hypot(track.back().x - at(node).x, track.back().y - at(node).y) >= 2)
        track.push_back(at(node));
    }
    for (const auto& [id, track] : tracks) svg_.line(track, colour::grey);
  }

  void draw_ellipses() {
    if (result_.uncertainties.empty() || nodes() > most_ellipses) return;
    std::vector<double> lengths;
    // A doubtful node may be far from any ellipse, and its own would cover the others.
    const auto has_ellipse = [&](std::size_t node) {
      const Placement placement = result_.placements[node];
      const double major = result_.uncertainties[node].major;
      return major > 0 && major < infinity &&
             (placement == Placement::anchor || placement == Placement::determined ||
              placement == Placement::relative);
    };
    for (std::size_t node = 0; node < nodes(); ++node) {
      if (has_ellipse(node)) lengths.push_back(result_.uncertainties[node].major * scale());
    }
    if (lengths.empty()) return;
    std::ranges::sort(lengths);
    const double magnified =
        round_up_step(std::max(ellipse_pixels / lengths[lengths.size() / 2], 1.0));
    for (std::size_t node = 0; node < nodes(); ++node) {
      const auto& covariance = result_.uncertainties[node].covariance;
      const double mean = (covariance[0][0] + covariance[up_][up_]) / 2;
      const double half_difference = (covariance[0][0] - covariance[up_][up_]) / 2;
      const double radius = std::hypot(half_difference, covariance[0][up_]);
      const Point half_axes{magnified * scale() * std::sqrt(mean + radius),
                            magnified * scale() * std::sqrt(std::max(mean - radius, 0.0))};
      const double angle = std::atan2(covariance[0][up_], half_difference) * 90 / std::numbers::pi;
      if (has_ellipse(node) && half_axes.x < map_side)
        svg_.ellipse(at(node), half_axes, -angle, colour::green);
    }
    explain(colour::green,
            magnified == 1 ? "standard error" : fmt::format("standard error × {:g}", magnified));
  }

  void draw_nodes() {
    const double dot = std::clamp(0.3 * map_side / std::sqrt(nodes()), 1.6, 7.0);
    const auto draw_kind = [&](auto selects, std::string_view colour, double size,
                               const char* name) {
      std::vector<Point> marks;
      Cells cells(size / 2);
      std::size_t count = 0;
      for (std::size_t node = 0; node < nodes(); ++node) {
        if (!selects(result_.placements[node])) continue;
        ++count;
        if (cells.claim(at(node))) marks.push_back(at(node));
      }
      svg_.dots(marks, colour, size);
      explain(colour, fmt::format("{} {}", count, name));
    };
    draw_kind([](Placement p) { return p == Placement::determined || p == Placement::relative; },
              colour::blue, dot, "determined");
    draw_kind([](Placement p) { return p > Placement::cut_off && p != Placement::relative; },
              colour::orange, dot + 1.5, "doubtful");
    draw_kind([](Placement p) { return p == Placement::anchor; }, colour::ink, dot + 3, "anchors");
  }

  void draw_errors() {
    if (truth_.empty()) return;
    std::vector<Point> ends;
    Cells cells(2);
    for (std::size_t node = 0; node < nodes(); ++node) {
      const Point from = at(node);
      const Point to = at(truth_, node);
      if (std::hypot(from.x - to.x, from.y - to.y) >= 1 && cells.claim(from))
        ends.insert(ends.end(), {from, to});
    }
    svg_.segments(ends, colour::red, 1);
    explain(colour::red, "line to the true place");
  }

  // A track is named at its first epoch. Names that would lie on each other share a label.
  void draw_names() {
    std::set<std::string_view> named;
    std::map<std::pair<long, long>, std::pair<Point, std::string>> labels;
    for (std::size_t node = 0; node < nodes(); ++node) {
      if (std::isnan(at(node).x) || !named.insert(network_.ids[node]).second) continue;
      if (named.size() > most_names) return;
      auto& [place, text] = labels[{std::lround(at(node).x / 8), std::lround(at(node).y / 8)}];
      place = {at(node).x + 7, at(node).y - 7};
      text += (text.empty() ? "" : ", ") + network_.ids[node];
    }
    for (const auto& [cell, label] : labels)
      svg_.text(label.first, label.second, Anchor::start, 11);
  }

  const Network& network_;
  const LocalizeResult& result_;
  std::span<const double> truth_;
  std::size_t width_;
  std::vector<Axis> axes_;
  Svg svg_;
  std::size_t up_ = 1;  // The coordinate that runs up the view being drawn.
  double legend_ = 20;
};

}  // namespace

std::string draw_network(std::string_view title, const Network& network,
                         const LocalizeResult& result, std::span<const double> truth) {
  return NetworkPlot(title, network, result, truth).draw();
}

}  // namespace feasor::cli
