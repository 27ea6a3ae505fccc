#include "lib/newton/dissection.hpp"

#include <cassert>
#include <cmath>

namespace feasor::detail {
namespace {

// A column with this many times the mean number of neighbours, and at least the root of the size,
// would put the whole graph within a few levels. It goes to the interface at once.
constexpr double hub_ratio = 20;
// A column costs a factorization about as much as this many of its entries.
constexpr std::size_t column_weight = 8;

// Columns that are to become the subdomains [first, first + parts). They are labelled `first`.
struct Piece {
  std::vector<std::uint32_t> columns;
  std::uint32_t first = 0;
  std::size_t parts = 1;
};

// Pieces touch only the interface, whose labels no longer change, so they can be cut side by side.
class Bisector {
 public:
  Bisector(const Adjacency& graph, std::span<std::uint32_t> labels)
      : graph_(graph), labels_(labels), seen_(graph.size()) {}

  std::array<Piece, 2> cut(const Piece& piece) {
    if (piece.columns.empty()) return {};
    // A search ends far from where it began, and one from there has many narrow levels.
    const std::vector<std::uint32_t> order = search(piece, search(piece, piece.columns[0]).back());
    const std::size_t near_parts = piece.parts / 2;
    std::array<Piece, 2> halves{
        Piece{{}, piece.first, near_parts},
        Piece{{}, static_cast<std::uint32_t>(piece.first + near_parts), piece.parts - near_parts}};
    std::size_t total = 0;
    for (const std::uint32_t column : order) total += weight(column);
    std::size_t next = 0;
    for (std::size_t taken = 0; taken < total * near_parts / piece.parts; ++next)
      taken += weight(order[next]);
    halves[0].columns.assign(order.begin(), order.begin() + static_cast<std::ptrdiff_t>(next));
    for (const std::uint32_t column : std::span(order).subspan(next))
      labels_[column] = halves[1].first;
    for (const std::uint32_t column : std::span(order).subspan(next)) {
      const auto is_near = [&](std::uint32_t other) { return labels_[other] == piece.first; };
      if (std::ranges::any_of(graph_[column], is_near)) {
        labels_[column] = on_interface;
      } else {
        halves[1].columns.push_back(column);
      }
    }
    return halves;
  }

 private:
  std::size_t weight(std::uint32_t column) const { return column_weight + graph_[column].size(); }

  // All columns of the piece, breadth first from the root and then from those not yet reached.
  std::vector<std::uint32_t> search(const Piece& piece, std::uint32_t root) {
    std::vector<std::uint32_t> order;
    order.reserve(piece.columns.size());
    const auto reach = [&](std::uint32_t column) {
      if (labels_[column] != piece.first || seen_[column] != 0) return;
      seen_[column] = 1;
      order.push_back(column);
    };
    reach(root);
    AnalysisCheck check;
    for (std::size_t next = 0, spare = 0; order.size() < piece.columns.size(); ++next) {
      while (next == order.size()) reach(piece.columns[spare++]);
      for (const std::uint32_t other : graph_[order[next]]) reach(other);
      check.count(weight(order[next]));
    }
    for (const std::uint32_t column : order) seen_[column] = 0;
    return order;
  }

  const Adjacency& graph_;
  std::span<std::uint32_t> labels_;
  std::vector<char> seen_;  // All zero between searches.
};

}  // namespace

Adjacency adjacency_of(const Triangle& pattern, int threads) {
  return kernels::group<std::uint32_t>(pattern.size(), pattern.size(), 2 * pattern.values.size(),
                                       threads, [&](std::size_t column, const auto& emit) {
                                         for (const std::uint32_t row : pattern[column]) {
                                           if (row == column) continue;
                                           emit(column, row);
                                           emit(row, static_cast<std::uint32_t>(column));
                                         }
                                       });
}

std::optional<std::vector<std::uint32_t>> dissect(const Adjacency& graph, std::size_t parts,
                                                  std::size_t most_interface, int threads) {
  assert(parts > 1);
  const auto size = static_cast<double>(graph.size());
  const double hub_degree =
      std::max(hub_ratio * static_cast<double>(graph.values.size()) / size, std::sqrt(size));
  std::vector<std::uint32_t> labels(graph.size(), on_interface);
  std::vector<Piece> pieces{{{}, 0, parts}};
  for (std::uint32_t column = 0; column < graph.size(); ++column) {
    if (static_cast<double>(graph[column].size()) > hub_degree) continue;
    labels[column] = 0;
    pieces[0].columns.push_back(column);
  }
  Bisector bisector(graph, labels);
  while (!pieces.empty()) {
    std::vector<Piece> halves(2 * pieces.size());
    kernels::for_each_task(pieces.size(), threads, [&](std::size_t k) {
      std::ranges::move(bisector.cut(pieces[k]), &halves[2 * k]);
    });
    if (std::cmp_greater(std::ranges::count(labels, on_interface), most_interface))
      return std::nullopt;
    pieces = std::move(halves);
    std::erase_if(pieces, [](const Piece& piece) { return piece.parts == 1; });
  }
  return labels;
}

}  // namespace feasor::detail
