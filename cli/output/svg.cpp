#include "cli/output/svg.hpp"

#include <fmt/format.h>

#include <array>

#include "lib/report/markup.hpp"

namespace feasor::cli {
using summary::escape_markup;

Svg::Svg(double width, double height, std::string_view title)
    : body_(fmt::format(
          R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}")"
          R"( font-family="sans-serif" fill="{3}" stroke-linecap="round" stroke-linejoin="round">)"
          "\n<title>{2}</title>\n"
          R"(<rect width="{0}" height="{1}" fill="white"/>)"
          "\n",
          width, height, escape_markup(title), colour::ink)) {
  text({16, 28}, title, Anchor::start, 16);
}

void Svg::text(Point at, std::string_view content, Anchor anchor, int size, bool upright) {
  constexpr std::array anchors{"start", "middle", "end"};
  body_ += fmt::format(
      R"svg(<text transform="translate({:.1f} {:.1f}){}" font-size="{}" text-anchor="{}">{}</text>)svg"
      "\n",
      at.x, at.y, upright ? " rotate(-90)" : "", size, anchors[static_cast<std::size_t>(anchor)],
      escape_markup(content));
}

void Svg::line(std::span<const Point> points, std::string_view colour, double width) {
  if (points.size() == 1) return dots(points, colour, 3 * width);
  std::string data;
  for (const Point& at : points) {
    data += fmt::format("{}{:.1f} {:.1f}", data.empty() ? 'M' : 'L', at.x, at.y);
  }
  path(data, colour, width);
}

void Svg::line(Point from, Point to, std::string_view colour, double width) {
  line(std::array{from, to}, colour, width);
}

void Svg::segments(std::span<const Point> ends, std::string_view colour, double width) {
  std::string data;
  for (std::size_t k = 0; k < ends.size(); ++k) {
    data += fmt::format("{}{:.1f} {:.1f}", k % 2 == 0 ? 'M' : 'L', ends[k].x, ends[k].y);
  }
  path(data, colour, width);
}

// A stroke of no length with round caps is the shortest way to write a dot.
void Svg::dots(std::span<const Point> points, std::string_view colour, double diameter) {
  std::string data;
  for (const Point& at : points) data += fmt::format("M{:.1f} {:.1f}h0", at.x, at.y);
  path(data, colour, diameter);
}

void Svg::ellipse(Point center, Point half_axes, double angle, std::string_view colour) {
  body_ += fmt::format(
      R"svg(<ellipse transform="translate({:.1f} {:.1f}) rotate({:.1f})" rx="{:.1f}" ry="{:.1f}" fill="none" stroke="{}"/>)svg"
      "\n",
      center.x, center.y, angle, half_axes.x, half_axes.y, colour);
}

void Svg::path(const std::string& data, std::string_view colour, double width) {
  if (data.empty()) return;
  body_ += fmt::format(R"(<path fill="none" stroke="{}" stroke-width="{:.2g}" d="{}"/>)"
                       "\n",
                       colour, width, data);
}

}  // namespace feasor::cli
