#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include <feasor/control.hpp>
#include <feasor/mps.hpp>

#include "lib/io/line_reader.hpp"
#include "lib/io/mps_records.hpp"
#include "lib/io/names.hpp"
#include "lib/io/text.hpp"

namespace feasor {
namespace detail {
namespace {

// Solvers write infinity as 1e30, and some as 1e20.
double as_bound(double value) {
  return std::abs(value) >= 1e20 ? std::copysign(infinity, value) : value;
}

class MpsReader {
 public:
  explicit MpsReader(const std::filesystem::path& path) : lines_(path) {}

  MpsModel read() {
    for (std::string_view line; lines_.next(line);) {
      if (trim(line).empty() || line.front() == '*') continue;
      if (is_blank(line.front()) || !read_header(line)) read_data(line);
      if (ended_) return finish();
    }
    lines_.fail(lines_.number() == 0 ? "the file is empty" : "the file ends before ENDATA");
  }

 private:
  struct Row {
    char kind = 'n';
    std::size_t index = 0;  // Among the objectives, or among the constraints.
    double right_side = 0;
    std::optional<double> range{};
    std::size_t line = 0;
  };
  struct ColumnBounds {
    bool has_lower = false;
    std::size_t line = 0;
  };

  // Returns false for a line of data that merely starts in the first column.
  bool read_header(std::string_view line) {
    static const std::map<std::string, MpsSection, std::less<>> sections{
        {"name", MpsSection::head},      {"objsense", MpsSection::sense},
        {"objsence", MpsSection::sense}, {"objname", MpsSection::objective_name},
        {"rows", MpsSection::rows},      {"columns", MpsSection::columns},
        {"rhs", MpsSection::rhs},        {"ranges", MpsSection::ranges},
        {"bounds", MpsSection::bounds}};
    const std::string_view whole = line;
    const std::string_view word = take_word(line);
    const std::string key = lower_case(word);
    const std::string_view rest = trim(line);
    if (key == "endata") return ended_ = true;
    if (section_ >= MpsSection::rows && !rest.empty() && parse(whole)) return false;
    const auto found = sections.find(key);
    if (found == sections.end()) {
      if (section_ == MpsSection::sense && (key.starts_with("max") || key.starts_with("min")))
        return false;
      if (!seen_header_)
        lines_.fail(fmt::format("not an MPS file: it begins with {}", quote(whole)));
      lines_.fail(fmt::format("the section {} is not supported", quote(word)));
    }
    seen_header_ = true;
    section_ = found->second;
    if (section_ == MpsSection::head) model_.name = to_utf8(rest);
    if (section_ != MpsSection::head && section_ < MpsSection::rows && !rest.empty())
      read_data(rest);
    return true;
  }

  void read_data(std::string_view line) {
    if (section_ == MpsSection::head)
      lines_.fail(fmt::format("expected a section such as ROWS, but found {}", quote(trim(line))));
    if (section_ == MpsSection::sense) return read_sense(trim(line));
    if (section_ == MpsSection::objective_name) {
      objective_name_ = to_utf8(trim(line));
      return;
    }
    if (section_ == MpsSection::columns && line.find("'MARKER'") != std::string_view::npos) {
      return read_marker(line);
    }
    const auto record = parse(line);
    if (!record) lines_.fail(fault_);
    if (section_ == MpsSection::rows) return add_row(*record);
    if (section_ == MpsSection::columns) return add_entries(*record);
    if (!in_first_set(record->name)) return;
    if (section_ == MpsSection::bounds) return add_bound(*record);
    for (const MpsRecord::Pair& pair : record->pairs) {
      if (pair.name.empty()) continue;
      Row& row = rows_[*row_numbers_.find(pair.name)];
      (section_ == MpsSection::rhs ? row.right_side : row.range.emplace()) =
          lines_.real(pair.number);
      row.line = lines_.number();
    }
  }

  // The first reading of the line that makes sense. Once a name with a space has shown that the
  // file is in fixed form, that reading goes first.
  std::optional<MpsRecord> parse(std::string_view line) {
    fault_.clear();
    for (const bool fixed : {fixed_, !fixed_}) {
      const auto record = fixed ? split_fixed(line) : split_free(section_, line);
      if (!record) continue;
      std::string fault = fault_in(*record);
      if (fault.empty()) {
        fixed_ = fixed_ || fixed;
        return record;
      }
      if (fault_.empty()) fault_ = std::move(fault);
    }
    if (fault_.empty())
      fault_ = fmt::format("the line {} has the wrong number of fields", quote(trim(line)));
    return std::nullopt;
  }

  std::string fault_in(const MpsRecord& record) const {
    const bool bound = section_ == MpsSection::bounds;
    if (section_ == MpsSection::rows) {
      const bool known = record.kind.size() == 1 &&
                         std::string_view("NLGEnlge").find(record.kind) != std::string_view::npos;
      if (!known) return fmt::format("the row type {} is not N, L, G or E", quote(record.kind));
      return record.name.empty() || !record.pairs[0].name.empty()
                 ? "a row needs a type and one name"
                 : "";
    }
    if (!bound && !record.kind.empty()) return "the line has the wrong number of fields";
    if (section_ == MpsSection::columns && record.name.empty()) return "the column has no name";
    for (const MpsRecord::Pair& pair : record.pairs) {
      if (pair.name.empty() && pair.number.empty() && &pair != record.pairs.data()) continue;
      if (!(bound ? column_numbers_ : row_numbers_).find(pair.name)) {
        return fmt::format("the {} {} is not declared", bound ? "column" : "row", quote(pair.name));
      }
      if (bound && !bound_takes_value(record.kind)) continue;
      if (pair.number.empty()) return fmt::format("{} has no value", quote(pair.name));
      if (const char* fault = parse_real(pair.number).fault)
        return fmt::format("{} {}", quote(pair.number), fault);
    }
    return {};
  }

  void read_sense(std::string_view word) {
    const std::string sense = lower_case(word);
    model_.maximize = sense.starts_with("max");
    if (!model_.maximize && !sense.starts_with("min")) {
      lines_.fail(fmt::format("OBJSENSE is {}, not MAX or MIN", quote(word)));
    }
  }

  void read_marker(std::string_view line) {
    in_integers_ = line.find("'INTORG'") != std::string_view::npos;
    if (!in_integers_ && line.find("'INTEND'") == std::string_view::npos) {
      lines_.fail(fmt::format("the marker {} is not supported", quote(trim(line))));
    }
  }

  void add_row(const MpsRecord& record) {
    if (row_numbers_.add(record.name) < rows_.size()) {
      lines_.fail(fmt::format("the row {} is declared twice", quote(record.name)));
    }
    const char kind = lower_case(record.kind)[0];
    rows_.push_back({kind, kind == 'n' ? model_.objectives.size() : model_.row_names.size()});
    (kind == 'n' ? model_.objectives.emplace_back().name : model_.row_names.emplace_back()) =
        to_utf8(record.name);
  }

  void add_entries(const MpsRecord& record) {
    const std::size_t column = column_numbers_.add(record.name);
    if (column == model_.column_names.size()) {
      model_.column_names.push_back(to_utf8(record.name));
      model_.integer.push_back(in_integers_);
      model_.lower.push_back(0);
      model_.upper.push_back(infinity);
      column_bounds_.emplace_back();
    }
    for (const MpsRecord::Pair& pair : record.pairs) {
      if (pair.name.empty()) continue;
      const Row& row = rows_[*row_numbers_.find(pair.name)];
      const double value = lines_.real(pair.number);
      if (std::isinf(value))
        lines_.fail(fmt::format("the coefficient {} is not finite", quote(pair.number)));
      (row.kind == 'n' ? costs_ : entries_)
          .push_back(
              {static_cast<std::int32_t>(row.index), static_cast<std::int32_t>(column), value});
    }
  }

  bool in_first_set(std::string_view name) {
    const std::string& first = first_sets_.try_emplace(section_, name).first->second;
    if (first != name && skipped_sets_.insert(section_).second) {
      warn(fmt::format("the set {} and any later one are skipped; the first, {}, is used",
                       quote(name), quote(first)));
    }
    return first == name;
  }

  void add_bound(const MpsRecord& record) {
    const std::string kind = lower_case(record.kind);
    const std::size_t j = *column_numbers_.find(record.pairs[0].name);
    const double value =
        bound_takes_value(kind) ? as_bound(lines_.real(record.pairs[0].number)) : 0;
    const auto is = [&](std::string_view kinds) {
      return kind.size() == 2 && kinds.find(kind) != std::string_view::npos;
    };
    if (!is("lo li up ui fx fr mi pl bv sc si")) {
      lines_.fail(fmt::format("the bound type {} is unknown", quote(record.kind)));
    }
    double& lower = model_.lower[j];
    double& upper = model_.upper[j];
    if (is("lo li fx bv")) lower = value;
    if (is("up ui fx sc si")) upper = value;
    if (is("fr mi")) lower = -infinity;
    if (is("fr pl") || (is("sc si") && value == 0)) upper = infinity;
    if (is("bv")) upper = 1;
    if (is("li ui bv si")) model_.integer[j] = true;
    if (is("sc si")) semicontinuous_.push_back(j);
    column_bounds_[j] = {column_bounds_[j].has_lower || is("lo li fx bv fr mi"), lines_.number()};
  }

  void warn(std::string_view text) {
    model_.warnings.push_back(fmt::format("{}:{}: {}", lines_.name(), lines_.number(), text));
  }

  void warn_of(std::size_t count, std::string_view what) {
    if (count > 0)
      model_.warnings.push_back(fmt::format("{}: {} ({})", lines_.name(), what, count));
  }

  void check_range(double lower, double upper, std::size_t line, std::string_view what,
                   const std::string& name) const {
    if (lower <= upper && lower < infinity && upper > -infinity) return;
    throw Error(fmt::format("{}:{}: the {} {} has crossed or unreachable bounds: from {} to {}",
                            lines_.name(), line, what, quote(name), lower, upper));
  }

  void finish_rows() {
    for (const Row& row : rows_) {
      if (row.kind == 'n') {
        model_.objectives[row.index].constant = 0 - row.right_side;
        continue;
      }
      const double side = as_bound(row.right_side);
      const double range = as_bound(row.range.value_or(row.kind == 'e' ? 0 : infinity));
      const bool upward = row.kind == 'g' || (row.kind == 'e' && range > 0);
      const double reach = upward ? std::abs(range) : -std::abs(range);
      const double other = std::isinf(reach) ? reach : side + reach;
      model_.row_lower.push_back(upward ? side : other);
      model_.row_upper.push_back(upward ? other : side);
      check_range(model_.row_lower.back(), model_.row_upper.back(), row.line, "row",
                  model_.row_names[row.index]);
    }
  }

  void finish_columns() {
    std::size_t freed = 0;
    for (const std::size_t j : semicontinuous_) model_.lower[j] = std::min(model_.lower[j], 0.0);
    for (std::size_t j = 0; j < model_.lower.size(); ++j) {
      if (model_.upper[j] < 0 && !column_bounds_[j].has_lower) {
        model_.lower[j] = -infinity;
        ++freed;
      }
      check_range(model_.lower[j], model_.upper[j], column_bounds_[j].line, "column",
                  model_.column_names[j]);
    }
    warn_of(freed, "columns with a negative upper bound and no lower one are unbounded below");
    warn_of(semicontinuous_.size(), "semicontinuous columns are relaxed to ranges that hold 0");
    warn_of(std::ranges::count(model_.integer, true), "integer columns are relaxed");
  }

  MpsModel finish() {
    finish_rows();
    finish_columns();
    const std::size_t cols = model_.column_names.size();
    std::vector<MpsObjective>& objectives = model_.objectives;
    if (objectives.size() * cols > 100 * (entries_.size() + costs_.size()) + 50'000'000) {
      lines_.fail(
          fmt::format("{} N rows are past the limit for {} columns", objectives.size(), cols));
    }
    for (MpsObjective& objective : objectives) objective.coefficients.resize(cols);
    for (const Triplet& cost : costs_) objectives[cost.row].coefficients[cost.col] += cost.value;
    const auto named = std::ranges::find(objectives, objective_name_, &MpsObjective::name);
    if (named != objectives.end()) std::rotate(objectives.begin(), named, named + 1);
    model_.a = Matrix::from_triplets(model_.row_names.size(), cols, entries_);
    return std::move(model_);
  }

  LineReader lines_;
  MpsModel model_;
  MpsSection section_ = MpsSection::head;
  bool seen_header_ = false;
  bool ended_ = false;
  bool fixed_ = false;
  bool in_integers_ = false;
  std::string fault_, objective_name_;
  NameIndex row_numbers_, column_numbers_;
  std::vector<Row> rows_;
  std::vector<ColumnBounds> column_bounds_;
  std::vector<Triplet> entries_, costs_;
  std::vector<std::size_t> semicontinuous_;
  std::map<MpsSection, std::string> first_sets_;
  std::set<MpsSection> skipped_sets_;
};

}  // namespace
}  // namespace detail

MpsModel read_mps(const std::filesystem::path& path) { return detail::MpsReader(path).read(); }

}  // namespace feasor
