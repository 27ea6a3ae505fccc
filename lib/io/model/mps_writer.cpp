#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <feasor/control.hpp>
#include <feasor/mps.hpp>

#include "kernels/floating_point.hpp"
#include "lib/io/model/mps_names.hpp"
#include "lib/io/model/written_model.hpp"
#include "lib/io/names.hpp"
#include "lib/io/output_file.hpp"
#include "lib/io/text.hpp"
#include "lib/matrix/csr.hpp"

namespace feasor {
namespace detail {
namespace {

class MpsWriter {
 public:
  MpsWriter(const std::filesystem::path& path, const MpsModel& model)
      : model_(model), data_(model), file_name_(path.string()), file_(path) {}

  void write(std::vector<std::string>& warnings) {
    choose_names(warnings);
    file_.write(fmt::format("NAME          {}\n", on_one_line(model_.name)));
    if (model_.maximize) file_.write("OBJSENSE\n    MAX\n");
    file_.write("ROWS\n");
    for (const MpsObjective& objective : objectives_) line("N", objective.name);
    for (std::size_t i = 0; i < model_.a.rows(); ++i) line(kind_of(i), row_names_[i]);
    write_columns();
    write_right_sides();
    write_bounds();
    write_ordered_sets();
    write_quadratic();
    write_indicators();
    file_.write("ENDATA\n");
    file_.commit();
  }

 private:
  static void check_names(const std::vector<std::string>& names) {
    NameIndex seen;
    for (const std::string& name : names) {
      const std::size_t before = seen.size();
      if (name.empty() || trim(name) != name || name.find_first_of("\t\r\n") != std::string::npos ||
          seen.add(name) < before)
        throw Error(fmt::format("the name {} is empty, repeated or unfit for MPS", quote(name)));
    }
  }

  void choose_names(std::vector<std::string>& warnings) {
    NameFitter fitter;
    const auto fit_all = [&](const std::vector<std::string>& given, NameIndex& taken, NameOf kind) {
      check_names(given);
      return fitter.fit_all(
          given, taken, [&](std::string_view name) { return fit_for_mps(name, kind); },
          [&](const std::string& written, const std::string& name) {
            file_.write(renaming_comment(kind, written, name) + '\n');
          });
    };
    std::vector<std::string> given = model_.row_names;
    for (const MpsObjective& objective : model_.objectives) given.push_back(objective.name);
    NameIndex rows, columns;
    row_names_ = fit_all(given, rows, NameOf::row);
    column_names_ = fit_all(model_.column_names, columns, NameOf::column);
    fitter.warn(file_name_, "MPS", warnings);
    objectives_ = model_.objectives;
    for (std::size_t k = 0; k < objectives_.size(); ++k)
      objectives_[k].name = row_names_[model_.a.rows() + k];
    // Readers take the first N row as the objective, so there must be one ahead of any free row.
    if (objectives_.empty())
      objectives_.push_back({rows.add_unique("obj0"), std::vector<double>(model_.a.cols())});
    // A set's name may be left out, so readers mistake one that a row or a column has too.
    range_set_ = rows.add_unique("RNG");
    bound_set_ = columns.add_unique("BND");
  }

  // The fixed columns, from which longer fields simply run on.
  void line(std::string_view kind, const std::string& name, const std::string& other = "",
            std::optional<double> value = {}) {
    const auto padded = [](const std::string& text) {
      return text + std::string(10 - std::min<std::size_t>(text.size(), 8), ' ');
    };
    const std::string number = value ? fmt::format("{}", *value) : "";
    std::string text = fmt::format(" {:<2} {}{}{}", kind, padded(name), padded(other), number);
    text.erase(text.find_last_not_of(' ') + 1);
    file_.write(text + '\n');
  }

  // A free row is written as ≤ 1e30, so that it stays a constraint and keeps its place.
  std::string_view kind_of(std::size_t row) const {
    if (rows_.lower[row] == rows_.upper[row]) return "E";
    return std::abs(rows_.lower[row]) < std::abs(rows_.upper[row]) ? "G" : "L";
  }

  bool is_integer(std::size_t column) const {
    return column < data_.integer.size() && data_.integer[column];
  }

  void write_columns() {
    file_.write("COLUMNS\n");
    Csr by_columns(model_.a.rows());
    by_columns.append(RowReader(model_.a.view().transposed(), "a"));
    const auto marker = [&](std::string_view word) {
      file_.write(fmt::format("    MARKER    'MARKER'                 '{}'\n", word));
    };
    for (std::size_t j = 0; j < model_.a.cols(); ++j) {
      const std::string& name = column_names_[j];
      if (is_integer(j) && !is_integer(j - 1)) marker("INTORG");
      for (const MpsObjective& objective : objectives_) {
        const bool declares = by_columns.row(j).size() == 0 && &objective == objectives_.data();
        if (declares || objective.coefficients[j] != 0)
          line("", name, objective.name, objective.coefficients[j]);
      }
      by_columns.for_each_in_row(
          j, [&](std::size_t i, double v) { line("", name, row_names_[i], v); });
      if (is_integer(j) && !is_integer(j + 1)) marker("INTEND");
    }
  }

  // A reader adds the range to the right side. Of the difference and its neighbours, this is one
  // that then gives the other bound to the last bit, if any does.
  double exact_range(std::size_t row) const {
    const double lower = rows_.lower[row];
    const double upper = rows_.upper[row];
    const double range = upper - lower;
    for (const double tried : {range, std::nextafter(range, 0), std::nextafter(range, infinity)}) {
      if (kind_of(row) == "G" ? lower + tried == upper : upper - tried == lower) return tried;
    }
    return range;
  }

  void write_right_sides() {
    file_.write("RHS\n");
    for (const MpsObjective& objective : objectives_) {
      if (objective.constant != 0) line("", "RHS", objective.name, -objective.constant);
    }
    for (std::size_t i = 0; i < model_.a.rows(); ++i) {
      const double side =
          kind_of(i) == "G" ? rows_.lower[i] : std::min(rows_.upper[i], written_infinity);
      if (side != 0) line("", "RHS", row_names_[i], side);
    }
    bool opened = false;
    for (std::size_t i = 0; i < model_.a.rows(); ++i) {
      const double range = rows_.upper[i] - rows_.lower[i];
      if (range == 0 || std::isinf(range)) continue;
      if (!std::exchange(opened, true)) file_.write("RANGES\n");
      line("", range_set_, row_names_[i], exact_range(i));
    }
  }

  void write_bounds() {
    file_.write("BOUNDS\n");
    for (std::size_t j = 0; j < model_.a.cols(); ++j) {
      const std::string& name = column_names_[j];
      const double lower = data_.columns.lower[j];
      const double upper = data_.columns.upper[j];
      const bool semicontinuous = data_.semicontinuous[j];
      if (data_.is_binary(j)) {
        line("BV", bound_set_, name);
      } else if (lower == upper && !semicontinuous) {
        line("FX", bound_set_, name, lower);
      } else if (std::isinf(lower) && std::isinf(upper) && !semicontinuous) {
        line("FR", bound_set_, name);
      } else {
        // Without PL an integer would be binary. It goes first, since PuLP's resets the lower
        // bound.
        if (is_integer(j) && std::isinf(upper) && !semicontinuous) line("PL", bound_set_, name);
        if (std::isinf(lower)) line("MI", bound_set_, name);
        // Without a lower bound, a negative upper one would free the column.
        if (std::isfinite(lower) && (lower != 0 || upper < 0)) line("LO", bound_set_, name, lower);
        write_upper_bound(j, upper);
      }
    }
  }

  void write_upper_bound(std::size_t j, double upper) {
    const std::string& name = column_names_[j];
    // SC 0 would mean no bound. With that upper bound the column is just a range, or nothing but 0.
    if (data_.semicontinuous[j] && upper != 0) {
      line("SC", bound_set_, name, std::min(upper, written_infinity));
    } else if (std::isfinite(upper)) {
      line("UP", bound_set_, name, upper);
    }
  }

  void write_ordered_sets() {
    if (!model_.ordered_sets.empty()) file_.write("SOS\n");
    std::size_t number = 0;
    for (const SpecialOrderedSet& set : model_.ordered_sets) {
      const bool fits = !set.name.empty() &&
                        set.name.find_first_of(" \t\f\v\r\n") == std::string::npos &&
                        parse_real(set.name).fault != nullptr;
      ++number;
      line(set.type == 1 ? "S1" : "S2", fits ? set.name : fmt::format("set{}", number));
      for (std::size_t k = 0; k < set.columns.size(); ++k)
        line("", column_names_[set.columns[k]], "", set.weights[k]);
    }
  }

  void write_quadratic() {
    if (!objectives_[0].quadratic.empty()) file_.write("QUADOBJ\n");
    for (const auto& [i, j, value] : objectives_[0].quadratic)
      line("", column_names_[j], column_names_[i], value);
    // A row's matrix has both triangles.
    for (const QuadraticRow& row : model_.quadratic_rows) {
      file_.write(fmt::format("QCMATRIX   {}\n", row_names_[row.row]));
      for (const auto& [i, j, value] : row.products) {
        line("", column_names_[i], column_names_[j], i == j ? value : value / 2);
        if (i != j) line("", column_names_[j], column_names_[i], value / 2);
      }
    }
  }

  void write_indicators() {
    if (!model_.indicators.empty()) file_.write("INDICATORS\n");
    for (const Indicator& indicator : model_.indicators) {
      line(indicator.equivalence ? "IFF" : "IF", row_names_[indicator.row],
           column_names_[indicator.col], indicator.value ? 1 : 0);
    }
  }

  const MpsModel& model_;
  WrittenModel data_;
  const Bounds& rows_ = data_.rows;
  std::vector<MpsObjective> objectives_;
  std::vector<std::string> row_names_, column_names_;
  std::string file_name_, range_set_, bound_set_;
  OutputFile file_;
};

}  // namespace
}  // namespace detail

void write_mps(const std::filesystem::path& path, const MpsModel& model) {
  std::vector<std::string> warnings;
  write_mps(path, model, warnings);
}

void write_mps(const std::filesystem::path& path, const MpsModel& model,
               std::vector<std::string>& warnings) {
  const kernels::DefaultArithmetic arithmetic;
  detail::MpsWriter(path, model).write(warnings);
}

}  // namespace feasor
