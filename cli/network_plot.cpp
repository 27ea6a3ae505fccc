#include "cli/network_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "cli/svg.hpp"

namespace feasor::cli {
namespace {

constexpr double side = 860;
constexpr double margin = 20;
constexpr double top = 72;

class Map {
 public:
  Map(const Network& network, std::span<const double> found, std::span<const double> truth)
      : width_(static_cast<std::size_t>(network.dimension)) {
    for (const std::span<const double> positions : {found, truth}) {
      for (std::size_t k = 0; k < positions.size(); k += width_) {
        if (std::isnan(positions[k])) continue;
        low_ = {std::min(low_.x, positions[k]), std::min(low_.y, positions[k + 1])};
        high_ = {std::max(high_.x, positions[k]), std::max(high_.y, positions[k + 1])};
      }
    }
    const double extent = std::max(high_.x - low_.x, high_.y - low_.y);
    scale_ = extent > 1e-300 ? side / extent : 1;
  }

  double scale() const { return scale_; }
  double bottom() const { return top + scale_ * (high_.y - low_.y); }
  Point at(std::span<const double> positions, std::size_t node) const {
    return {margin + scale_ * (positions[node * width_] - low_.x),
            top + scale_ * (high_.y - positions[node * width_ + 1])};
  }

 private:
  std::size_t width_;
  Point low_{infinity, infinity};
  Point high_{-infinity, -infinity};
  double scale_ = 1;
};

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

void draw_scale(Svg& svg, const Map& map) {
  const double length = std::pow(10, std::floor(std::log10(side / 3 / map.scale())));
  const double y = map.bottom() + 24;
  svg.line({margin, y}, {margin + length * map.scale(), y}, colour::ink, 2);
  svg.text({margin + length * map.scale() + 8, y + 4}, fmt::format("{:g}", length));
}

}  // namespace

std::string draw_network(std::string_view title, const Network& network,
                         const LocalizeResult& result, std::span<const double> truth) {
  const std::span<const double> found = result.positions;
  const Map map(network, found, truth);
  Svg svg(side + 2 * margin, map.bottom() + 44, title);
  const std::size_t nodes = network.ids.size();
  const double dot = std::clamp(0.3 * side / std::sqrt(nodes), 1.6, 7.0);
  double legend = margin;
  const auto explain = [&](std::string_view colour, const std::string& text) {
    svg.line({legend + 4, 48}, {legend + 5, 48}, colour, 8);
    svg.text({legend + 14, 52}, text);
    legend += 32 + 6.6 * static_cast<double>(text.size());
  };

  // Past this many, ranges would only tint the page.
  if (network.ranges.size() <= 80'000) {
    std::vector<Point> ends;
    std::set<std::pair<std::size_t, std::size_t>> drawn;
    for (const Range& range : network.ranges) {
      if (range.distance < 0 || std::isnan(map.at(found, range.i).x + map.at(found, range.j).x))
        continue;
      if (drawn.insert(std::minmax(range.i, range.j)).second)
        ends.insert(ends.end(), {map.at(found, range.i), map.at(found, range.j)});
    }
    svg.segments(ends, colour::faint, nodes < 1000 ? 1 : 0.6);
  }
  const auto draw_nodes = [&](auto selects, std::string_view colour, double size,
                              const char* name) {
    std::vector<Point> marks;
    Cells cells(size / 2);
    std::size_t count = 0;
    for (std::size_t node = 0; node < nodes; ++node) {
      if (!selects(result.placements[node])) continue;
      ++count;
      if (cells.claim(map.at(found, node))) marks.push_back(map.at(found, node));
    }
    svg.dots(marks, colour, size);
    explain(colour, fmt::format("{} {}", count, name));
  };
  draw_nodes([](Placement p) { return p == Placement::determined; }, colour::blue, dot,
             "determined");
  draw_nodes([](Placement p) { return p > Placement::cut_off; }, colour::orange, dot + 1.5,
             "doubtful");
  draw_nodes([](Placement p) { return p == Placement::anchor; }, colour::ink, dot + 3, "anchors");
  if (!truth.empty()) {
    std::vector<Point> ends;
    Cells cells(2);
    for (std::size_t node = 0; node < nodes; ++node) {
      const Point from = map.at(found, node);
      const Point to = map.at(truth, node);
      if (std::hypot(from.x - to.x, from.y - to.y) >= 1 && cells.claim(from))
        ends.insert(ends.end(), {from, to});
    }
    svg.segments(ends, colour::red, 1);
    explain(colour::red, "line to the true place");
  }
  if (network.dimension == 3) svg.text({legend, 52}, "seen along z");
  draw_scale(svg, map);
  return svg.finish();
}

}  // namespace feasor::cli
