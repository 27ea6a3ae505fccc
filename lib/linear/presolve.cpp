#include "lib/linear/presolve.hpp"

#include <bit>
#include <unordered_set>
#include <utility>

#include "kernels/grouping.hpp"

namespace feasor::detail::linear {
namespace {

// Two rows are duplicates if their entries are in proportion to within this.
constexpr double proportion_error = 1e-15;

bool is_fixed(const Polyhedron& polyhedron, std::size_t column) {
  return polyhedron.bounds.lower[column] == polyhedron.bounds.upper[column];
}

void read_free_entries(const Polyhedron& polyhedron, std::size_t row, std::vector<Entry>& entries) {
  entries.clear();
  polyhedron.a.for_each_in_row(row, [&](std::size_t j, double value) {
    if (!is_fixed(polyhedron, j)) entries.push_back({j, value});
  });
}

// Of the columns, and of the entries' ratios to the first in single precision.
std::uint64_t hash_direction(std::span<const Entry> entries) {
  std::uint64_t hash = 0;
  for (const auto& [j, value] : entries) {
    const double ratio = std::clamp(value / entries[0].value, -1e38, 1e38);
    hash ^= j << 32U | std::bit_cast<std::uint32_t>(static_cast<float>(ratio));
    hash = std::rotl(hash * 0x9E3779B97F4A7C15ULL, 29);
  }
  return hash;
}

struct HashedRow {
  std::uint64_t hash = 0;
  std::size_t row = 0;
  auto operator<=>(const HashedRow&) const = default;
};

// Points each of these rows that is in proportion to an earlier one at that.
void match_rows(const Polyhedron& polyhedron, std::span<HashedRow> rows,
                std::span<RowImage> images) {
  std::ranges::sort(rows);
  std::vector<Entry> entries, others;
  for (std::size_t first = 0, k = 1; k < rows.size(); ++k) {
    if (rows[k].hash != rows[first].hash) {
      first = k;
      continue;
    }
    read_free_entries(polyhedron, rows[k].row, entries);
    read_free_entries(polyhedron, rows[first].row, others);
    const double factor = entries[0].value / others[0].value;
    const auto in_proportion = [&](const Entry& own, const Entry& other) {
      return own.index == other.index &&
             std::abs(own.value - factor * other.value) <= proportion_error * std::abs(own.value);
    };
    if (std::ranges::equal(entries, others, in_proportion))
      images[rows[k].row] = {RowImage::Kind::row, rows[first].row, factor};
  }
}

}  // namespace

std::vector<RowImage> find_row_images(const Polyhedron& polyhedron, int threads) {
  constexpr std::size_t rows_per_bucket = 4;
  const std::size_t rows = polyhedron.rows();
  std::vector<RowImage> images = kernels::placed_zeros<RowImage>(rows, threads);
  kernels::Buffer<std::uint64_t> hashes(rows);
  kernels::for_each_part(rows, 4 * polyhedron.a.row_cost(), threads, [&](kernels::Range part) {
    std::vector<Entry> entries;
    for (std::size_t i = part.begin; i < part.end; ++i) {
      read_free_entries(polyhedron, i, entries);
      if (entries.size() == 1)
        images[i] = {RowImage::Kind::column, entries[0].index, entries[0].value};
      if (entries.size() <= 1) continue;
      images[i] = {RowImage::Kind::row, i, 1};
      hashes[i] = hash_direction(entries);
    }
  });
  const std::size_t count = std::bit_ceil(rows / rows_per_bucket + 1);
  kernels::Groups<HashedRow> buckets =
      kernels::group<HashedRow>(count, rows, rows, threads, [&](std::size_t i, const auto& emit) {
        if (images[i].kind == RowImage::Kind::row)
          emit(hashes[i] & (count - 1), HashedRow{hashes[i], i});
      });
  kernels::for_each_index(count, 4 * rows_per_bucket, threads,
                          [&](std::size_t k) { match_rows(polyhedron, buckets[k], images); });
  return images;
}

// A breadth-first search from each wanted row.
std::vector<Component> find_components(const System& system, std::span<const std::size_t> wanted) {
  std::vector<Component> components;
  std::vector<char> row_seen(system.rows()), column_seen(system.cols());
  for (const std::size_t first : wanted) {
    if (std::exchange(row_seen[first], 1) != 0) continue;
    Component& component = components.emplace_back(Component{.rows = {first}});
    for (std::size_t k = 0; k < component.rows.size(); ++k) {
      component.nonzeros += system.a.row(component.rows[k]).size();
      system.a.for_each_in_row(component.rows[k], [&](std::size_t j, double /*value*/) {
        if (is_fixed(system, j) || std::exchange(column_seen[j], 1) != 0) return;
        component.columns.push_back(j);
        system.by_columns.for_each_in_row(j, [&](std::size_t i, double /*value*/) {
          if (std::exchange(row_seen[i], 1) == 0) component.rows.push_back(i);
        });
      });
    }
    std::ranges::sort(component.rows);
    std::ranges::sort(component.columns);
  }
  return components;
}

Polyhedron extract(const Polyhedron& whole, const Component& component,
                   std::vector<std::size_t>& columns) {
  columns = component.columns;
  for (const std::size_t i : component.rows) {
    whole.a.for_each_in_row(i, [&](std::size_t j, double /*value*/) {
      if (is_fixed(whole, j)) columns.push_back(j);
    });
  }
  std::ranges::sort(columns);
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  Polyhedron part{Csr(columns.size()), {}, {}};
  part.a.reserve(component.nonzeros);
  for (const std::size_t i : component.rows) {
    whole.a.for_each_in_row(i, [&](std::size_t j, double value) {
      part.a.add(static_cast<std::size_t>(std::ranges::lower_bound(columns, j) - columns.begin()),
                 value);
    });
    part.a.end_row();
    part.row_bounds.lower.push_back(whole.row_bounds.lower[i]);
    part.row_bounds.upper.push_back(whole.row_bounds.upper[i]);
  }
  for (const std::size_t j : columns) {
    part.bounds.lower.push_back(whole.bounds.lower[j]);
    part.bounds.upper.push_back(whole.bounds.upper[j]);
  }
  return part;
}

Polyhedron restrict_to(const Polyhedron& whole, std::span<const std::size_t> rows,
                       std::vector<std::size_t>& columns) {
  Component component{{rows.begin(), rows.end()}};
  for (const std::size_t i : rows) {
    const auto indices = whole.a.row(i).of(whole.a.indices);
    component.columns.insert(component.columns.end(), indices.begin(), indices.end());
  }
  component.nonzeros = component.columns.size();
  return extract(whole, component, columns);
}

}  // namespace feasor::detail::linear
