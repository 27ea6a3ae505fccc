#include "lib/report/picture.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "lib/optimize/ordering.hpp"
#include "lib/report/families.hpp"
#include "lib/report/markup.hpp"

namespace feasor::summary {
namespace {

// A side with more nodes is drawn by families, and of those the rest are drawn as one.
constexpr std::size_t most_nodes = 24;
// In pixels.
constexpr double picture_width = 860, node_spacing = 24, picture_head = 40;
constexpr double rows_at = 300, columns_at = 560;
// In bytes. A longer label is cut, and whole in its tooltip.
constexpr std::size_t longest_label = 38;

struct Node {
  std::string label;
  bool is_suspect = false;
  double y = 0;
};

// One side of the drawing.
struct Nodes {
  Nodes(const Labels& labels, std::span<const std::size_t> indices,
        const std::set<std::size_t>& suspects) {
    std::vector<Family> families;
    if (indices.size() > most_nodes) {
      families = families_of(labels, indices);
    } else {
      for (const std::size_t index : indices) families.push_back({labels[index], "", {index}});
    }
    for (const auto& [pattern, values, members] : families) {
      if (list.size() == most_nodes) list.push_back({"others"});
      if (list.size() < most_nodes)
        list.push_back(
            {members.size() > 1 ? fmt::format("{} ({})", pattern, members.size()) : pattern});
      for (const std::size_t index : members) {
        place_of[index] = list.size() - 1;
        list.back().is_suspect = list.back().is_suspect || suspects.contains(index);
      }
    }
  }

  // Spreads them over the height, in this order.
  void spread(std::span<const std::size_t> order, double height) {
    for (std::size_t k = 0; k < order.size(); ++k)
      list[order[k]].y = picture_head + height * (static_cast<double>(k) + 0.5) /
                                            static_cast<double>(order.size());
  }

  std::vector<std::size_t> places() const {
    std::vector<std::size_t> all(list.size());
    for (std::size_t k = 0; k < all.size(); ++k) all[k] = k;
    return all;
  }

  std::vector<Node> list;
  std::map<std::size_t, std::size_t> place_of;
};

std::string draw_nodes(const Nodes& nodes, double x, bool is_left) {
  std::string svg =
      fmt::format(R"(<text x="{}" y="20" text-anchor="middle" class="side">{}</text>)", x,
                  is_left ? "rows" : "variables");
  for (const auto& [label, is_suspect, y] : nodes.list) {
    std::size_t length = std::min(label.size(), longest_label);
    while (length < label.size() && (static_cast<unsigned char>(label[length]) & 0xC0U) == 0x80U)
      ++length;
    svg += fmt::format(R"(<g class="{}"><title>{}</title><circle cx="{}" cy="{:.1f}" r="5"/>)"
                       R"(<text x="{}" y="{:.1f}" text-anchor="{}">{}{}</text></g>)"
                       "\n",
                       is_suspect ? "suspect"
                       : is_left  ? "row"
                                  : "column",
                       escape_markup(label), x, y, x + (is_left ? -12 : 12), y + 4,
                       is_left ? "end" : "start", escape_markup(label.substr(0, length)),
                       length < label.size() ? "…" : "");
  }
  return svg;
}

}  // namespace

std::string picture_of(const Algebra& algebra, const Conflict& conflict,
                       std::span<const Suspect> suspects) {
  std::set<std::size_t> suspect_rows, suspect_columns;
  for (const Suspect& suspect : suspects.first(std::min<std::size_t>(suspects.size(), 1))) {
    if (suspect.row) suspect_rows.insert(*suspect.row);
    if (suspect.col) suspect_columns.insert(*suspect.col);
  }
  std::set<std::size_t> touched(conflict.lower_bounds.begin(), conflict.lower_bounds.end());
  for (const std::size_t i : conflict.rows) {
    for (const std::size_t j : algebra.columns_of(i)) touched.insert(j);
  }
  Nodes rows(algebra.system.rows, conflict.rows, suspect_rows);
  Nodes columns(algebra.system.columns, std::vector(touched.begin(), touched.end()),
                suspect_columns);
  std::set<std::pair<std::size_t, std::size_t>> edges;
  for (const std::size_t i : conflict.rows) {
    for (const std::size_t j : algebra.columns_of(i))
      edges.emplace(rows.place_of[i], columns.place_of[j]);
  }
  const double height =
      node_spacing * static_cast<double>(std::max(rows.list.size(), columns.list.size()));
  rows.spread(rows.places(), height);
  // Each variable lies level with the mean of its rows, which spares most crossings.
  std::vector<double> sums(columns.list.size()), counts(columns.list.size());
  for (const auto& [row, column] : edges) {
    sums[column] += rows.list[row].y;
    ++counts[column];
  }
  std::vector<std::size_t> order = columns.places();
  detail::sort_rising(order, [&](std::size_t k) { return sums[k] / std::max(counts[k], 1.0); });
  columns.spread(order, height);

  std::string svg = fmt::format(
      R"(<svg viewBox="0 0 {} {}" role="img" aria-label="The conflict's rows and their variables">)",
      picture_width, picture_head + height);
  for (const auto& [row, column] : edges) {
    svg += fmt::format(R"(<path d="M{0} {1:.1f}C{4} {1:.1f} {4} {3:.1f} {2} {3:.1f}"/>)", rows_at,
                       rows.list[row].y, columns_at, columns.list[column].y,
                       (rows_at + columns_at) / 2);
  }
  return svg + draw_nodes(rows, rows_at, true) + draw_nodes(columns, columns_at, false) +
         "</svg>\n";
}

}  // namespace feasor::summary
