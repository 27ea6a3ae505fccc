#include <map>
#include <set>

#include <feasor/conflict.hpp>

#include "kernels/floating_point.hpp"
#include "lib/control/checks.hpp"
#include "lib/matrix/csr.hpp"

namespace feasor {
namespace detail {
namespace {

// Collects the parts of a model that conflicts use.
class ModelPart {
 public:
  explicit ModelPart(const MpsModel& model) : model_(model), a_(model.a, "a") {
    const Extent height{model.a.rows(), "a", "rows"};
    const Extent width{model.a.cols(), "a", "columns"};
    require_extent({model.row_names.size(), "row_names"}, height);
    require_extent({model.column_names.size(), "column_names"}, width);
    row_bounds_ = expand_bounds(model.row_lower, model.row_upper, "row_", height);
    bounds_ = expand_bounds(model.lower, model.upper, "", width, Crossed::allowed);
  }

  void add(const Conflict& conflict) {
    needs_integers_ = needs_integers_ || conflict.needs_integers;
    for (std::size_t k = 0; k < conflict.rows.size(); ++k) {
      const std::size_t i = conflict.rows[k];
      i < model_.a.rows() ? add_row(i, k < conflict.sides.size() ? conflict.sides[k] : Side::both)
                          : add_further_row(i - model_.a.rows());
    }
    for (const std::size_t j : conflict.lower_bounds) use(columns_, bounds_, j, Side::lower);
    for (const std::size_t j : conflict.upper_bounds) use(columns_, bounds_, j, Side::upper);
  }

  MpsModel finish() {
    MpsModel part{.name = model_.name};
    // Readers take an indicator only on a binary.
    for (const Indicator& indicator : model_.indicators) {
      if (!rows_.contains(indicator.row)) continue;
      part.indicators.push_back(indicator);
      Used& column = column_numbered(indicator.col);
      column = {std::max(column.lower, 0.0), std::min(column.upper, 1.0)};
    }
    for (const QuadraticRow& row : model_.quadratic_rows) {
      if (!rows_.contains(row.row)) continue;
      for (const auto& [i, j, value] : part.quadratic_rows.emplace_back(row).products) {
        column_numbered(static_cast<std::size_t>(i));
        column_numbered(static_cast<std::size_t>(j));
      }
    }
    for (auto& [j, column] : columns_) {
      column.number = part.lower.size();
      part.column_names.push_back(model_.column_names[j]);
      part.lower.push_back(column.lower);
      part.upper.push_back(column.upper);
      part.integer.push_back(needs_integers_ && j < model_.integer.size() && model_.integer[j]);
    }
    copy_rows(part);
    copy_logic(part);
    return part;
  }

 private:
  struct Used {
    double lower = -infinity;
    double upper = infinity;
    std::size_t number = 0;
  };

  static void require_index(std::size_t index, std::size_t count) {
    require(index < count, "an index in a conflict", static_cast<double>(index),
            "one of the model's");
  }

  static void use(std::map<std::size_t, Used>& all, const Bounds& given, std::size_t k, Side side) {
    require_index(k, given.lower.size());
    if (side != Side::upper) all[k].lower = given.lower[k];
    if (side != Side::lower) all[k].upper = given.upper[k];
  }

  Used& column_numbered(std::size_t j) {
    require_index(j, model_.a.cols());
    return columns_[j];
  }

  // The rows of an irreducible conflict less any one are independent, so equations do no harm.
  void add_row(std::size_t i, Side side) {
    use(rows_, row_bounds_, i, row_bounds_.lower[i] == row_bounds_.upper[i] ? Side::both : side);
    for_each_in_row(a_.view(), i, [&](std::size_t j, double value) {
      if (value != 0) columns_.try_emplace(j);
    });
  }

  // A file states a semicontinuous column by its bounds.
  void add_further_row(std::size_t k) {
    const std::size_t first_set = model_.semicontinuous.size();
    require_index(k, first_set + model_.ordered_sets.size());
    further_rows_.insert(k);
    if (k < first_set) return use(columns_, bounds_, model_.semicontinuous[k].col, Side::both);
    for (const std::size_t j : model_.ordered_sets[k - first_set].columns) column_numbered(j);
  }

  void copy_rows(MpsModel& part) {
    std::vector<Triplet> entries;
    for (auto& [i, row] : rows_) {
      row.number = part.row_names.size();
      for_each_in_row(a_.view(), i, [&](std::size_t j, double value) {
        if (value == 0) return;
        entries.push_back({static_cast<std::int32_t>(part.row_names.size()),
                           static_cast<std::int32_t>(columns_[j].number), value});
      });
      part.row_names.push_back(model_.row_names[i]);
      part.row_lower.push_back(row.lower);
      part.row_upper.push_back(row.upper);
    }
    part.a = Matrix::from_triplets(rows_.size(), columns_.size(), entries);
  }

  void copy_logic(MpsModel& part) {
    const auto renumber = [&](std::size_t& j) { j = columns_[j].number; };
    for (Indicator& indicator : part.indicators) {
      indicator.row = rows_[indicator.row].number;
      renumber(indicator.col);
    }
    for (QuadraticRow& row : part.quadratic_rows) {
      row.row = rows_[row.row].number;
      for (Triplet& term : row.products) {
        for (std::int32_t* j : {&term.row, &term.col})
          *j = static_cast<std::int32_t>(columns_[static_cast<std::size_t>(*j)].number);
      }
    }
    const std::size_t first_set = model_.semicontinuous.size();
    for (const std::size_t k : further_rows_) {
      if (k < first_set) {
        renumber(part.semicontinuous.emplace_back(model_.semicontinuous[k]).col);
      } else {
        std::ranges::for_each(
            part.ordered_sets.emplace_back(model_.ordered_sets[k - first_set]).columns, renumber);
      }
    }
  }

  const MpsModel& model_;
  RowReader a_;
  Bounds row_bounds_, bounds_;
  std::map<std::size_t, Used> rows_, columns_;
  std::set<std::size_t> further_rows_;
  bool needs_integers_ = false;
};

}  // namespace
}  // namespace detail

MpsModel conflict_model(const MpsModel& model, std::span<const Conflict> conflicts) {
  const kernels::DefaultArithmetic arithmetic;
  detail::ModelPart part(model);
  for (const Conflict& conflict : conflicts) part.add(conflict);
  return part.finish();
}

}  // namespace feasor
