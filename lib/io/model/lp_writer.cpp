// Writes the part of the LP format that all its readers share. That has no ranges, so a range is
// two rows, with a comment by which `read_lp` joins them again. The objective's constant is
// the cost of a column that is fixed at 1, which another comment lets `read_lp` take out.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <feasor/control.hpp>
#include <feasor/model.hpp>

#include "kernels/floating_point.hpp"
#include "lib/io/model/lp_lexer.hpp"
#include "lib/io/model/lp_words.hpp"
#include "lib/io/model/written_model.hpp"
#include "lib/io/output_file.hpp"
#include "lib/io/text.hpp"

namespace feasor {
namespace detail {
namespace {

// A line breaks before the first term that would begin past this width.
constexpr std::size_t lp_line_width = 80;

class LpWriter {
 public:
  LpWriter(const std::filesystem::path& path, const MpsModel& model)
      : model_(model), data_(model), a_(model.a.cols()), file_name_(path.string()), file_(path) {
    a_.append(RowReader(model.a, "a"));
  }

  std::vector<std::string> write() {
    if (!model_.name.empty()) line("\\Problem name: " + on_one_line(model_.name));
    choose_names();
    write_objective();
    line("Subject To");
    for (std::size_t i = 0; i < a_.rows(); ++i) write_row(i);
    write_further_objectives();
    write_bounds();
    write_list("Generals", [&](std::size_t j) { return data_.integer[j] && !data_.is_binary(j); });
    write_list("Binaries", [&](std::size_t j) { return data_.is_binary(j); });
    write_list("Semi-continuous", [&](std::size_t j) { return data_.semicontinuous[j]; });
    write_ordered_sets();
    line("End");
    file_.commit();
    return std::move(warnings_);
  }

 private:
  void line(std::string_view text) {
    line_ += text;
    line_ += '\n';
    file_.write(line_);
    line_.clear();
  }

  template <class... Arguments>
  void item(fmt::format_string<Arguments...> form, Arguments&&... arguments) {
    if (line_.size() > lp_line_width) {
      line("");
      line_ = "  ";
    }
    line_ += fmt::format(form, std::forward<Arguments>(arguments)...);
  }

  void term(std::size_t j, double value) { item(" {:+} {}", value, columns_[j]); }

  // The rows' names are followed by those of the objectives and of the ordered sets.
  void choose_names() {
    std::vector<std::string> given = model_.row_names;
    for (const MpsObjective& objective : model_.objectives) given.push_back(objective.name);
    for (const SpecialOrderedSet& set : model_.ordered_sets)
      given.push_back(set.name.empty() ? fmt::format("set{}", given.size()) : set.name);
    const auto note_change = [&](const std::string& written, const std::string& name) {
      line(fmt::format("\\ {} stands for {}", written, on_one_line(name)));
    };
    NameFitter fitter;
    NameIndex taken;
    rows_ = fitter.fit_all(given, row_names_taken_, fit_for_lp, note_change);
    columns_ = fitter.fit_all(model_.column_names, taken, fit_for_lp, note_change);
    fitter.warn(file_name_, "LP", warnings_);
    if (model_.objectives.empty() || model_.objectives[0].constant == 0) return;
    constant_ = taken.add_unique("Constant");
    line(fmt::format("{}{}", lp_constant_mark, constant_));
  }

  // Readers number the columns as they meet them.
  bool meets_columns_in_order(std::span<const double> costs, bool has_products) const {
    std::size_t next = 0;
    bool in_order = !has_products;
    const auto meet = [&](std::size_t j) {
      in_order = in_order && j <= next;
      next = std::max(next, j + 1);
    };
    for (std::size_t j = 0; j < costs.size(); ++j) {
      if (costs[j] != 0) meet(j);
    }
    for (const std::uint32_t j : a_.indices) meet(j);
    return in_order && next == a_.cols && model_.indicators.empty() &&
           model_.quadratic_rows.empty();
  }

  void write_objective() {
    line(model_.maximize ? "Maximize" : "Minimize");
    const MpsObjective none{.coefficients = std::vector<double>(a_.cols)};
    const MpsObjective& objective = model_.objectives.empty() ? none : model_.objectives[0];
    item(" {}:", model_.objectives.empty() ? row_names_taken_.add_unique("obj") : rows_[a_.rows()]);
    const bool lists_all =
        !constant_.empty() ||
        !meets_columns_in_order(objective.coefficients, !objective.quadratic.empty());
    // GLPK refuses an objective without a term.
    const bool is_empty = std::cmp_equal(std::ranges::count(objective.coefficients, 0.0), a_.cols);
    for (std::size_t j = 0; j < a_.cols; ++j) {
      if (lists_all || objective.coefficients[j] != 0 || (is_empty && j == 0))
        term(j, objective.coefficients[j]);
    }
    if (!constant_.empty()) item(" {:+} {}", objective.constant, constant_);
    if (!objective.quadratic.empty()) {
      item(" + [");
      for (const auto& [i, j, value] : objective.quadratic) {
        if (i == j) item(" {:+} {}^2", value, columns_[i]);
        if (i != j) item(" {:+} {} * {}", 2 * value, columns_[j], columns_[i]);
      }
      line_ += " ] / 2";
    }
    line("");
  }

  void write_side(std::size_t i, const std::string& name, std::string_view sense, double bound) {
    item(" {}:", name);
    if (const Indicator* indicator = data_.indicator_of_row[i])
      item(" {} = {} {}", columns_[indicator->col], indicator->value ? 1 : 0,
           indicator->equivalence ? "<->" : "->");
    a_.for_each_in_row(i, [&](std::size_t j, double value) { term(j, value); });
    const std::span<const Triplet> products = data_.products_of_row[i];
    if (a_.row(i).size() == 0 && a_.cols > 0 && products.empty()) term(0, 0);
    if (!products.empty()) item(" {}[", a_.row(i).size() > 0 ? "+ " : "");
    for (const auto& [j, k, value] : products) {
      if (j == k) item(" {:+} {}^2", value, columns_[j]);
      if (j != k) item(" {:+} {} * {}", value, columns_[j], columns_[k]);
    }
    if (!products.empty()) item(" ]");
    line(fmt::format(" {} {}", sense, std::clamp(bound, -written_infinity, written_infinity)));
  }

  void write_row(std::size_t i) {
    const double lower = data_.rows.lower[i];
    const double upper = data_.rows.upper[i];
    if (lower == upper) return write_side(i, rows_[i], "=", lower);
    if (lower == -infinity) return write_side(i, rows_[i], "<=", upper);
    write_side(i, rows_[i], ">=", lower);
    if (upper == infinity) return;
    line(lp_range_mark);
    write_side(i, row_names_taken_.add_unique(fit_for_lp(rows_[i] + "_upper")), "<=", upper);
  }

  void write_further_objectives() {
    for (std::size_t k = 1; k < model_.objectives.size(); ++k) {
      item(" {}:", rows_[a_.rows() + k]);
      for (std::size_t j = 0; j < a_.cols; ++j) {
        const double value = model_.objectives[k].coefficients[j];
        if (value != 0 || j == 0) term(j, value);
      }
      line(fmt::format(" <= {}", written_infinity));
    }
    if (model_.objectives.size() <= 1) return;
    warnings_.push_back(fmt::format(
        "{}: the LP format has one objective, so further ones are rows without bounds ({})",
        file_name_, model_.objectives.size() - 1));
  }

  void write_bounds() {
    line("Bounds");
    if (!constant_.empty()) line(fmt::format(" {} = 1", constant_));
    for (std::size_t j = 0; j < a_.cols; ++j) {
      const double lower = data_.columns.lower[j];
      const double upper = data_.columns.upper[j];
      if (data_.is_binary(j) || (lower == 0 && upper == infinity)) continue;
      if (lower == upper) {
        line(fmt::format(" {} = {}", columns_[j], lower));
      } else if (upper < infinity) {
        line(fmt::format(" {} <= {} <= {}", lower, columns_[j], upper));
      } else if (lower > -infinity) {
        line(fmt::format(" {} >= {}", columns_[j], lower));
      } else {
        line(fmt::format(" {} free", columns_[j]));
      }
    }
  }

  template <class Belongs>
  void write_list(std::string_view heading, Belongs belongs) {
    bool opened = false;
    for (std::size_t j = 0; j < a_.cols; ++j) {
      if (!belongs(j)) continue;
      if (!std::exchange(opened, true)) line(heading);
      item(" {}", columns_[j]);
    }
    if (opened) line("");
  }

  void write_ordered_sets() {
    if (!model_.ordered_sets.empty()) line("SOS");
    std::size_t name = a_.rows() + model_.objectives.size();
    for (const SpecialOrderedSet& set : model_.ordered_sets) {
      item(" {}: S{}::", rows_[name++], set.type);
      for (std::size_t k = 0; k < set.columns.size(); ++k)
        item(" {}:{}", columns_[set.columns[k]], set.weights[k]);
      line("");
    }
  }

  const MpsModel& model_;
  WrittenModel data_;
  Csr a_;
  NameIndex row_names_taken_;
  std::vector<std::string> rows_, columns_, warnings_;
  std::string file_name_, line_;
  std::string constant_;  // The name of that column, if there is one.
  OutputFile file_;
};

}  // namespace
}  // namespace detail

std::vector<std::string> write_lp(const std::filesystem::path& path, const LinearModel& model) {
  const kernels::DefaultArithmetic arithmetic;
  return detail::LpWriter(path, model).write();
}

}  // namespace feasor
