#include <map>

#include <feasor/conflict.hpp>

#include "kernels/floating_point.hpp"
#include "lib/control/checks.hpp"
#include "lib/matrix/csr.hpp"

namespace feasor {

MpsModel conflict_model(const MpsModel& model, std::span<const Conflict> conflicts) {
  const kernels::DefaultArithmetic arithmetic;
  using namespace detail;
  const Extent height{model.a.rows(), "a", "rows"};
  const Extent width{model.a.cols(), "a", "columns"};
  require_extent({model.row_names.size(), "row_names"}, height);
  require_extent({model.column_names.size(), "column_names"}, width);
  const Bounds row_bounds = expand_bounds(model.row_lower, model.row_upper, "row_", height);
  const Bounds bounds = expand_bounds(model.lower, model.upper, "", width, Crossed::allowed);
  const RowReader a(model.a, "a");

  struct Used {
    double lower = -infinity;
    double upper = infinity;
    std::size_t number = 0;
  };
  std::map<std::size_t, Used> rows, columns;
  const auto use = [](std::map<std::size_t, Used>& all, const Bounds& given, std::size_t k,
                      Side side) {
    require(k < given.lower.size(), "an index in a conflict", static_cast<double>(k),
            "one of the model's");
    if (side != Side::upper) all[k].lower = given.lower[k];
    if (side != Side::lower) all[k].upper = given.upper[k];
  };
  bool needs_integers = false;
  for (const Conflict& conflict : conflicts) {
    needs_integers = needs_integers || conflict.needs_integers;
    for (std::size_t k = 0; k < conflict.rows.size(); ++k) {
      const std::size_t i = conflict.rows[k];
      use(rows, row_bounds, i, k < conflict.sides.size() ? conflict.sides[k] : Side::both);
      // The rows of an irreducible conflict less any one are independent, so equations do no harm.
      if (row_bounds.lower[i] == row_bounds.upper[i]) use(rows, row_bounds, i, Side::both);
      for_each_in_row(a.view(), i, [&](std::size_t j, double value) {
        if (value != 0) columns.try_emplace(j);
      });
    }
    for (const std::size_t j : conflict.lower_bounds) use(columns, bounds, j, Side::lower);
    for (const std::size_t j : conflict.upper_bounds) use(columns, bounds, j, Side::upper);
  }

  MpsModel part{.name = model.name};
  for (auto& [j, column] : columns) {
    column.number = part.lower.size();
    part.column_names.push_back(model.column_names[j]);
    part.lower.push_back(column.lower);
    part.upper.push_back(column.upper);
    part.integer.push_back(needs_integers && j < model.integer.size() && model.integer[j]);
  }
  std::vector<Triplet> entries;
  for (const auto& [i, row] : rows) {
    for_each_in_row(a.view(), i, [&](std::size_t j, double value) {
      if (value == 0) return;
      entries.push_back({static_cast<std::int32_t>(part.row_names.size()),
                         static_cast<std::int32_t>(columns[j].number), value});
    });
    part.row_names.push_back(model.row_names[i]);
    part.row_lower.push_back(row.lower);
    part.row_upper.push_back(row.upper);
  }
  part.a = Matrix::from_triplets(rows.size(), columns.size(), entries);
  return part;
}

}  // namespace feasor
