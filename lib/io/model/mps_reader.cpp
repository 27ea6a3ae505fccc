#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include <feasor/control.hpp>

#include "kernels/floating_point.hpp"
#include "lib/io/model/mps_extensions.hpp"
#include "lib/io/model/mps_names.hpp"
#include "lib/io/model/mps_records.hpp"
#include "lib/io/model/readers.hpp"
#include "lib/io/text.hpp"

namespace feasor {
namespace detail {
namespace {

// Each N row is stored whole. A file may claim this many zeros for each entry, and this many more.
constexpr std::size_t objective_zeros_per_entry = 100;
constexpr std::size_t free_objective_zeros = 50'000'000;
// With this many names, a lookup misses the cache, so the lines are scouted this far ahead.
constexpr std::size_t least_names_to_scout = 100'000;
constexpr std::size_t scouted_lines = 32;
// A line with less than this after its first row's name seldom names another.
constexpr std::size_t shortest_second_pair = 24;

class MpsReader {
 public:
  explicit MpsReader(LineReader& lines) : lines_(lines), builder_(lines_.name()) {}

  MpsModel read() {
    for (std::string_view line; lines_.next(line);) {
      if (lines_.number() >= scouted_) scout();
      if (line.starts_with("*SENSE:")) model_.maximize = lower_case(line).starts_with("*sense:max");
      if (line.starts_with('*')) renamings_.read(line);
      if (line.starts_with('*') || trim(line).empty()) continue;
      if (is_blank(line.front()) || !read_header(line)) read_data(line);
      if (ended_) return finish();
    }
    lines_.fail(lines_.number() == 0 ? "the file is empty" : "the file ends before ENDATA");
  }

 private:
  static constexpr std::size_t no_column = ~std::size_t{0};

  struct Row {
    char kind = 'n';
    std::size_t index = 0;  // Among the objectives, or among the constraints.
    std::size_t last_column = no_column;
  };
  struct RowSides {
    std::optional<double> right_side{}, range{};
    std::size_t line = 0;
  };
  // A record whose pairs have been looked up and read.
  struct Line : MpsRecord {
    std::array<std::size_t, 2> numbers{};
    std::array<double, 2> values{};
  };

  // Prefetches the names that the next lines will look up. A wrong guess only costs time.
  void scout() {
    scouted_ = lines_.number() + scouted_lines;
    const bool bounds = section_ == MpsSection::bounds;
    const NameIndex& names = bounds ? builder_.columns() : row_numbers_;
    if (!has_records(section_) || names.size() < least_names_to_scout) return;
    std::string_view text = lines_.in_memory();
    std::string_view column;
    for (std::size_t k = 0, end = 0;
         k < scouted_lines && (end = text.find('\n')) != std::string_view::npos; ++k) {
      std::string_view line = text.substr(0, end);
      text.remove_prefix(end + 1);
      const std::string_view first = take_word(line);
      if (section_ == MpsSection::columns && std::exchange(column, first) != first)
        builder_.columns().prefetch(NameIndex::hash_of(first));
      if (bounds) take_word(line);
      names.prefetch(NameIndex::hash_of(take_word(line)));
      if (line.size() < shortest_second_pair) continue;
      take_word(line);
      names.prefetch(NameIndex::hash_of(take_word(line)));
    }
  }

  // Returns false for a line of data that merely starts in the first column.
  bool read_header(std::string_view line) {
    const std::string_view whole = line;
    const std::string_view word = take_word(line);
    const std::string key = lower_case(word);
    const std::string_view rest = trim(line);
    if (key == "endata") return ended_ = true;
    if (has_records(section_) && !rest.empty() && parse(whole, false)) return false;
    if (key == "qcmatrix" && !is_constraint(rest))
      lines_.fail(fmt::format("QCMATRIX needs a declared row, and not {}", quote(rest)));
    const std::optional<MpsSection> found = mps_section_named(key == "qcmatrix" ? "qmatrix" : key);
    if (!found) {
      if (section_ == MpsSection::sense && (key.starts_with("max") || key.starts_with("min")))
        return false;
      if (!seen_header_)
        lines_.fail(fmt::format("not an MPS file: it begins with {}", quote(whole)));
      lines_.fail(fmt::format("the section {} is not supported", quote(word)));
    }
    seen_header_ = true;
    section_ = *found;
    is_lazy_ = key == "lazycons";
    quadratic_row_.reset();
    if ((key == "qcmatrix" || key == "qsection") && is_constraint(rest))
      quadratic_row_ = rows_[*row_numbers_.find(rest)].index;
    if (section_ == MpsSection::head) model_.name = to_utf8(rest);
    if (section_ != MpsSection::head && section_ < MpsSection::rows && !rest.empty())
      read_data(rest);
    return true;
  }

  bool is_constraint(std::string_view name) const {
    const std::optional<std::size_t> number = row_numbers_.find(name);
    return number && rows_[*number].kind != 'n';
  }

  void read_data(std::string_view line) {
    if (section_ == MpsSection::head)
      lines_.fail(fmt::format("expected a section such as ROWS, but found {}", quote(trim(line))));
    if (section_ == MpsSection::sense) return read_sense(trim(line));
    if (section_ == MpsSection::objective_name) {
      objective_name_ = to_utf8(trim(line));
      return;
    }
    if (!has_records(section_)) return read_extension(split_words(line, fixed_));
    if (section_ == MpsSection::columns && line.find("'MARKER'") != std::string_view::npos)
      return read_marker(line);
    if (section_ == MpsSection::rows) line = without_attributes(line);
    // A column that is new in BOUNDS is believed only if no reading of the line names a known one.
    if (!parse(line, false) && !(section_ == MpsSection::bounds && parse(line, true)))
      lines_.fail(fault_);
    if (section_ == MpsSection::rows) return add_row();
    if (section_ == MpsSection::columns) return add_entries();
    if (!in_first_set(line_.name)) return;
    if (section_ == MpsSection::bounds) return add_bound();
    add_sides();
  }

  // Vendors append four numbers to one of several objectives, and a level to a lazy row.
  std::string_view without_attributes(std::string_view line) {
    std::string_view rest = line;
    const std::string_view kind = take_word(rest);
    take_word(rest);
    if (rest.empty()) return line;
    std::vector<double> numbers;
    for (const std::string_view word : split_words(rest, false)) {
      const ParsedReal parsed = parse_real(word);
      if (parsed.fault != nullptr) return line;
      numbers.push_back(parsed.value);
    }
    if (lower_case(kind) == "n" && numbers.size() == 4) {
      builder_.ranks[model_.objectives.size()] = {numbers[0], numbers[1]};
    } else if (!is_lazy_ || fixed_ || numbers.size() != 1) {
      return line;
    }
    return line.substr(0, line.size() - rest.size());
  }

  void read_extension(Words words) {
    if (words.empty()) return;
    if (section_ == MpsSection::ordered_sets) return read_ordered_set_line(words, lines_, builder_);
    if (section_ != MpsSection::indicators)
      return read_quadratic_line(words, section_ == MpsSection::whole_quadratic, quadratic_row_,
                                 lines_, builder_);
    const std::string kind = lower_case(words[0]);
    if (words.size() != 4 || (kind != "if" && kind != "iff") || !is_constraint(words[1]))
      lines_.fail("expected IF or IFF, a declared row, a column, and 0 or 1");
    read_indicator_line(words, rows_[*row_numbers_.find(words[1])].index, lines_, builder_);
  }

  // Takes the first reading of the line that makes sense. Once a name with a space has shown that
  // the file is in fixed form, that reading goes first.
  bool parse(std::string_view line, bool allow_new_column) {
    fault_.clear();
    for (const bool fixed : {fixed_, !fixed_}) {
      if (!(fixed ? split_fixed(line, line_) : split_free(section_, line, line_))) continue;
      std::string fault = section_ == MpsSection::rows ? check_row() : resolve(allow_new_column);
      if (fault.empty()) {
        fixed_ = fixed_ || fixed;
        return true;
      }
      if (fault_.empty()) fault_ = std::move(fault);
    }
    if (fault_.empty())
      fault_ = fmt::format("the line {} has the wrong number of fields", quote(trim(line)));
    return false;
  }

  // This and `resolve` return what is wrong with the line, if anything.
  std::string check_row() const {
    if (line_.kind.size() != 1 ||
        std::string_view("NLGEnlge").find(line_.kind) == std::string_view::npos)
      return fmt::format("the row type {} is not N, L, G or E", quote(line_.kind));
    if (line_.name.empty() || !line_.pairs[0].name.empty())
      return "a row needs a type and one name";
    return {};
  }

  std::string resolve(bool allow_new_column) {
    const bool bound = section_ == MpsSection::bounds;
    if (!bound && !line_.kind.empty()) return "the line has the wrong number of fields";
    if (section_ == MpsSection::columns && line_.name.empty()) return "the column has no name";
    for (std::size_t k = 0; k < line_.pairs.size(); ++k) {
      const auto [name, number] = line_.pairs[k];
      if (k > 0 && name.empty() && number.empty()) continue;
      const auto found = (bound ? builder_.columns() : row_numbers_).find(name);
      if (!found && !(allow_new_column && !name.empty() && !builder_.columns().find(line_.name)))
        return fmt::format("the {} {} is not declared", bound ? "column" : "row", quote(name));
      line_.numbers[k] = found.value_or(no_column);
      if (bound && !bound_takes_value(line_.kind)) continue;
      if (number.empty()) return fmt::format("{} has no value", quote(name));
      const ParsedReal parsed = parse_real(number);
      if (parsed.fault != nullptr) return fmt::format("{} {}", quote(number), parsed.fault);
      line_.values[k] = parsed.value;
    }
    return {};
  }

  void read_sense(std::string_view word) {
    const std::string sense = lower_case(word);
    model_.maximize = sense.starts_with("max");
    if (!model_.maximize && !sense.starts_with("min"))
      lines_.fail(fmt::format("OBJSENSE is {}, not MAX or MIN", quote(word)));
  }

  void read_marker(std::string_view line) {
    in_integers_ = line.find("'INTORG'") != std::string_view::npos;
    if (!in_integers_ && line.find("'INTEND'") == std::string_view::npos)
      lines_.fail(fmt::format("the marker {} is not supported", quote(trim(line))));
  }

  void add_row() {
    if (row_numbers_.add(line_.name) < rows_.size())
      lines_.fail(fmt::format("the row {} is declared twice", quote(line_.name)));
    const char kind = lower_case(line_.kind)[0];
    kernels::push_huge(rows_, {kind, kind == 'n' ? model_.objectives.size()
                                                 : rows_.size() - model_.objectives.size()});
    kernels::push_huge(sides_, {});
    if (kind == 'n') model_.objectives.push_back({to_utf8(line_.name)});
  }

  void add_entries() {
    if (column_ == no_column || builder_.columns()[column_] != line_.name) {
      const std::size_t next = builder_.columns().size();
      column_ = builder_.column(line_.name);
      if (column_ == next) model_.integer[column_] = in_integers_;
      if (column_ < next) note_resumed_column();
    }
    for (std::size_t k = 0; k < line_.pairs.size() && !line_.pairs[k].name.empty(); ++k) {
      Row& row = rows_[line_.numbers[k]];
      if (std::isinf(line_.values[k]))
        lines_.fail(fmt::format("the coefficient {} is not finite", quote(line_.pairs[k].number)));
      if (std::exchange(row.last_column, column_) == column_) {
        builder_.warn("repeated entries", lines_.number(),
                      fmt::format("the entry of {} in the row {} is given again; they add up",
                                  quote(line_.name), quote(line_.pairs[k].name)));
      }
      kernels::push_huge(row.kind == 'n' ? costs_ : builder_.entries,
                         triplet(row.index, column_, line_.values[k]));
    }
  }

  void note_resumed_column() {
    builder_.warn("columns in several places", lines_.number(),
                  fmt::format("the column {} was begun earlier; any repeated entries add up",
                              quote(line_.name)));
  }

  bool in_first_set(std::string_view name) {
    const std::string& first = first_sets_.try_emplace(section_, name).first->second;
    if (first != name && skipped_sets_.insert(section_).second) {
      builder_.warn("skipped sets", lines_.number(),
                    fmt::format("the set {} and any later one are skipped; the first, {}, is used",
                                quote(name), quote(first)));
    }
    return first == name;
  }

  void add_sides() {
    const bool right = section_ == MpsSection::rhs;
    for (std::size_t k = 0; k < line_.pairs.size() && !line_.pairs[k].name.empty(); ++k) {
      RowSides& sides = sides_[line_.numbers[k]];
      sides.line = lines_.number();
      if (std::exchange(right ? sides.right_side : sides.range, line_.values[k])) {
        builder_.warn("repeated right sides and ranges", lines_.number(),
                      fmt::format("the {} of {} is given again; the last one counts",
                                  right ? "right side" : "range", quote(line_.pairs[k].name)));
      }
    }
  }

  void add_bound() {
    const std::string kind = lower_case(line_.kind);
    const auto is = [&](std::string_view kinds) {
      return kind.size() == 2 && kinds.find(kind) != std::string_view::npos;
    };
    if (!is("up lo fx fr mi pl bv li ui sc si"))
      lines_.fail(fmt::format("the bound type {} is unknown", quote(line_.kind)));
    std::size_t j = line_.numbers[0];
    if (j == no_column) {
      j = builder_.column(line_.pairs[0].name);
      builder_.warn("columns that are only in BOUNDS", lines_.number(),
                    fmt::format("the column {} is in no row", quote(line_.pairs[0].name)));
    }
    const double value = bound_takes_value(kind) ? line_.values[0] : 0;
    std::optional<double> lower, upper;
    if (is("lo li fx bv")) lower = value;
    if (is("up ui fx sc si")) upper = value;
    if (is("fr mi")) lower = -infinity;
    if (is("fr pl") || (value == 0 && is("sc si"))) upper = infinity;
    if (is("bv")) upper = 1;
    if (is("li ui bv si")) model_.integer[j] = true;
    if (is("sc si")) builder_.stated[j].semicontinuous = true;
    builder_.set_bounds(j, lower, upper, lines_.number());
  }

  void finish_rows() {
    kernels::reserve_huge(model_.row_names, rows_.size());
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      const char kind = rows_[k].kind;
      const double right_side = sides_[k].right_side.value_or(0);
      if (kind == 'n') {
        model_.objectives[rows_[k].index].constant = 0 - right_side;
        continue;
      }
      const double side = as_bound(right_side);
      const double range = as_bound(sides_[k].range.value_or(kind == 'e' ? 0 : infinity));
      const bool upward = kind == 'g' || (kind == 'e' && range > 0);
      const double reach = upward ? std::abs(range) : -std::abs(range);
      const double other = std::isinf(reach) ? reach : side + reach;
      model_.row_names.push_back(to_utf8(row_numbers_[k]));
      kernels::push_huge(model_.row_lower, upward ? side : other);
      kernels::push_huge(model_.row_upper, upward ? other : side);
      builder_.require_reachable(model_.row_lower.back(), model_.row_upper.back(), sides_[k].line,
                                 "row", row_numbers_[k]);
    }
  }

  void apply_default_bounds() {
    std::size_t freed = 0;
    for (std::size_t j = 0; j < model_.lower.size(); ++j) {
      const ModelBuilder::Stated& stated = builder_.stated[j];
      if (model_.integer[j] && !stated.lower && !stated.upper) model_.upper[j] = 1;
      if (model_.upper[j] < 0 && !stated.lower) {
        model_.lower[j] = -infinity;
        ++freed;
      }
    }
    builder_.warn_of(freed,
                     "columns with a negative upper bound and no lower one are unbounded below");
  }

  MpsModel finish() {
    finish_rows();
    apply_default_bounds();
    const std::size_t cols = builder_.columns().size();
    std::vector<MpsObjective>& objectives = model_.objectives;
    if (objectives.size() * cols >
        objective_zeros_per_entry * (builder_.entries.size() + costs_.size()) +
            free_objective_zeros) {
      lines_.fail(
          fmt::format("{} N rows are past the limit for {} columns", objectives.size(), cols));
    }
    for (MpsObjective& objective : objectives) objective.coefficients.resize(cols);
    for (const Triplet& cost : costs_) objectives[cost.row].coefficients[cost.col] += cost.value;
    const auto named = std::ranges::find(objectives, objective_name_, &MpsObjective::name);
    if (named != objectives.end() && builder_.ranks.empty())
      std::rotate(objectives.begin(), named, named + 1);
    MpsModel model = builder_.finish();
    renamings_.undo(model);
    return model;
  }

  LineReader& lines_;
  ModelBuilder builder_;
  MpsModel& model_ = builder_.model;
  MpsSection section_ = MpsSection::head;
  bool seen_header_ = false;
  bool ended_ = false;
  bool fixed_ = false;
  bool in_integers_ = false;
  std::optional<std::size_t> quadratic_row_;  // Of this section, unless it is the objective's.
  bool is_lazy_ = false;
  Renamings renamings_;
  std::size_t scouted_ = 0;  // The last line whose names have been prefetched.
  Line line_;
  std::size_t column_ = no_column;
  std::string fault_, objective_name_;
  NameIndex row_numbers_;
  std::vector<Row> rows_;
  std::vector<RowSides> sides_;
  std::vector<Triplet> costs_;
  std::map<MpsSection, std::string> first_sets_;
  std::set<MpsSection> skipped_sets_;
};

}  // namespace

MpsModel read_mps_lines(LineReader& lines) { return MpsReader(lines).read(); }

}  // namespace detail

MpsModel read_mps(const std::filesystem::path& path) {
  const kernels::DefaultArithmetic arithmetic;
  detail::LineReader lines(path);
  return detail::read_mps_lines(lines);
}

}  // namespace feasor
