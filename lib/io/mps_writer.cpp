#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <feasor/control.hpp>
#include <feasor/mps.hpp>

#include "lib/control/checks.hpp"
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
      : model_(model),
        rows_(
            expand_bounds(model.row_lower, model.row_upper, "row_", {model.a.rows(), "a", "rows"})),
        file_(path) {
    const Extent cols{model.a.cols(), "a", "columns"};
    columns_ = expand_bounds(model.lower, model.upper, "", cols);
    require_extent({model.row_names.size(), "row_names"}, {model.a.rows(), "a", "rows"});
    require_extent({model.column_names.size(), "column_names"}, cols);
    if (!model.integer.empty()) require_extent({model.integer.size(), "integer"}, cols);
    NameIndex row_names;
    NameIndex column_names;
    for (const MpsObjective& objective : model.objectives) {
      require_extent({objective.coefficients.size(), "an objective"}, cols);
      check_name(objective.name, row_names);
    }
    for (const std::string& name : model.row_names) check_name(name, row_names);
    for (const std::string& name : model.column_names) check_name(name, column_names);
    if (fixed_ && long_names_)
      throw Error("MPS cannot hold both names with spaces and names longer than 8 bytes");
    // Readers take the first N row as the objective, so there must be one ahead of any free row.
    objectives_ = model.objectives;
    for (int k = 0; objectives_.empty(); ++k) {
      const std::string name = fmt::format("obj{}", k);
      if (!row_names.find(name)) objectives_.push_back({name, std::vector<double>(cols.size)});
    }
  }

  void write() {
    file_.write(fmt::format("NAME          {}\n", model_.name));
    if (model_.maximize) file_.write("OBJSENSE\n    MAX\n");
    file_.write("ROWS\n");
    for (const MpsObjective& objective : objectives_) line("N", objective.name);
    for (std::size_t i = 0; i < model_.a.rows(); ++i) line(kind_of(i), model_.row_names[i]);
    write_columns();
    write_right_sides();
    write_bounds();
    file_.write("ENDATA\n");
    file_.commit();
  }

 private:
  void check_name(const std::string& name, NameIndex& seen) {
    const std::size_t before = seen.size();
    if (name.empty() || trim(name) != name || name.find_first_of("\t\r\n") != std::string::npos ||
        seen.add(name) < before) {
      throw Error(fmt::format("the name {} is empty, repeated or unfit for MPS", quote(name)));
    }
    fixed_ = fixed_ || name.find(' ') != std::string::npos;
    long_names_ = long_names_ || name.size() > 8;
  }

  // The fixed columns, from which longer fields simply run on. Only fixed form must round numbers.
  void line(std::string_view kind, const std::string& name, const std::string& other = "",
            std::optional<double> value = {}) {
    const auto padded = [](const std::string& text) {
      return text + std::string(10 - std::min<std::size_t>(text.size(), 8), ' ');
    };
    std::string number = value ? fmt::format("{}", *value) : "";
    for (int digits = 12; fixed_ && number.size() > 12; --digits)
      number = fmt::format("{:.{}g}", *value, digits);
    std::string text = fmt::format(" {:<3}{}{}{}", kind, padded(name), padded(other), number);
    text.erase(text.find_last_not_of(' ') + 1);
    file_.write(text + '\n');
  }

  // A free row is written as ≤ 1e30, so that it stays a constraint and keeps its place.
  std::string_view kind_of(std::size_t row) const {
    if (rows_.lower[row] == rows_.upper[row]) return "E";
    return std::abs(rows_.lower[row]) < std::abs(rows_.upper[row]) ? "G" : "L";
  }

  bool is_integer(std::size_t column) const {
    return column < model_.integer.size() && model_.integer[column];
  }

  void write_columns() {
    file_.write("COLUMNS\n");
    Csr by_columns(model_.a.rows());
    by_columns.append(RowReader(model_.a.view().transposed(), "a"));
    const auto marker = [&](std::string_view word) {
      file_.write(fmt::format("    MARKER    'MARKER'                 '{}'\n", word));
    };
    for (std::size_t j = 0; j < model_.a.cols(); ++j) {
      const std::string& name = model_.column_names[j];
      if (is_integer(j) && !is_integer(j - 1)) marker("INTORG");
      for (const MpsObjective& objective : objectives_) {
        const bool declares = by_columns.row(j).size() == 0 && &objective == objectives_.data();
        if (declares || objective.coefficients[j] != 0)
          line("", name, objective.name, objective.coefficients[j]);
      }
      by_columns.for_each_in_row(
          j, [&](std::size_t i, double v) { line("", name, model_.row_names[i], v); });
      if (is_integer(j) && !is_integer(j + 1)) marker("INTEND");
    }
  }

  void write_right_sides() {
    file_.write("RHS\n");
    for (const MpsObjective& objective : objectives_) {
      if (objective.constant != 0) line("", "RHS", objective.name, -objective.constant);
    }
    for (std::size_t i = 0; i < model_.a.rows(); ++i) {
      const double side = kind_of(i) == "G" ? rows_.lower[i] : std::min(rows_.upper[i], 1e30);
      if (side != 0) line("", "RHS", model_.row_names[i], side);
    }
    bool opened = false;
    for (std::size_t i = 0; i < model_.a.rows(); ++i) {
      const double range = rows_.upper[i] - rows_.lower[i];
      if (range == 0 || std::isinf(range)) continue;
      if (!std::exchange(opened, true)) file_.write("RANGES\n");
      line("", "RNG", model_.row_names[i], range);
    }
  }

  void write_bounds() {
    file_.write("BOUNDS\n");
    for (std::size_t j = 0; j < model_.a.cols(); ++j) {
      const std::string& name = model_.column_names[j];
      const double lower = columns_.lower[j];
      const double upper = columns_.upper[j];
      if (lower == upper) {
        line("FX", "BND", name, lower);
      } else if (std::isinf(lower) && std::isinf(upper)) {
        line("FR", "BND", name);
      } else {
        if (std::isinf(lower)) line("MI", "BND", name);
        if (std::isfinite(lower) && lower != 0) line("LO", "BND", name, lower);
        if (std::isfinite(upper)) line("UP", "BND", name, upper);
        // Some readers take an integer column without an upper bound for a binary one.
        if (std::isinf(upper) && is_integer(j)) line("PL", "BND", name);
      }
    }
  }

  const MpsModel& model_;
  Bounds rows_, columns_;
  std::vector<MpsObjective> objectives_;
  bool fixed_ = false;
  bool long_names_ = false;
  OutputFile file_;
};

}  // namespace
}  // namespace detail

void write_mps(const std::filesystem::path& path, const MpsModel& model) {
  detail::MpsWriter(path, model).write();
}

}  // namespace feasor
