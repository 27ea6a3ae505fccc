#include "lib/io/model/mps_extensions.hpp"

#include <fmt/format.h>

#include <cmath>

#include "lib/io/text.hpp"

namespace feasor::detail {
namespace {

double finite_number(std::string_view word, const LineReader& lines) {
  const double value = lines.real(word);
  if (std::isinf(value)) lines.fail(fmt::format("{} is not finite", quote(word)));
  return value;
}

std::size_t declared_column(std::string_view name, const LineReader& lines,
                            const ModelBuilder& builder) {
  const std::optional<std::size_t> j = builder.columns().find(name);
  if (!j) lines.fail(fmt::format("the column {} is not declared", quote(name)));
  return *j;
}

// A column may be called S1 too, but a weight follows it.
bool opens_set(Words words, const ModelBuilder& builder) {
  if (words[0] != "S1" && words[0] != "S2") return false;
  if (words.size() == 2 && parse_real(words[1]).fault == nullptr)
    return !builder.columns().find(words[0]);
  const auto& sets = builder.model.ordered_sets;
  return !(words.size() == 3 && !sets.empty() && sets.back().name == words[0] &&
           builder.columns().find(words[1]));
}

}  // namespace

void read_quadratic_line(Words words, bool both_triangles, std::optional<std::size_t> row,
                         const LineReader& lines, ModelBuilder& builder) {
  if (words.size() != 3 && words.size() != 5)
    lines.fail("a quadratic term needs two columns and a value");
  const std::size_t i = builder.column(words[0]);
  for (std::size_t at = 1; at < words.size(); at += 2) {
    const std::size_t j = builder.column(words[at]);
    const double entry = finite_number(words[at + 1], lines);
    // QCMATRIX states xᵀQx, and every other section ½xᵀQx.
    const bool is_halved = both_triangles ? !row : i == j;
    builder.add_product(row, i, j, is_halved ? entry / 2 : entry);
  }
}

void read_ordered_set_line(Words words, const LineReader& lines, ModelBuilder& builder) {
  std::vector<SpecialOrderedSet>& sets = builder.model.ordered_sets;
  if (opens_set(words, builder)) {
    const std::size_t at = words.size() > 2 && words[1] == "SOS" ? 2 : 1;
    sets.push_back({at < words.size() ? to_utf8(words[at]) : "", words[0][1] - '0'});
    return;
  }
  if (sets.empty() || words.size() > 3) lines.fail("expected S1 or S2, or a column and its weight");
  if (words.size() == 3) words = words.subspan(1);
  SpecialOrderedSet& set = sets.back();
  set.columns.push_back(declared_column(words[0], lines, builder));
  set.weights.push_back(words.size() == 2 ? finite_number(words[1], lines)
                                          : static_cast<double>(set.columns.size()));
}

void read_indicator_line(Words words, std::size_t row, const LineReader& lines,
                         ModelBuilder& builder) {
  const double value = lines.real(words[3]);
  if (value != 0 && value != 1)
    lines.fail(fmt::format("an indicator's value is 0 or 1, not {}", quote(words[3])));
  builder.model.indicators.push_back({.row = row,
                                      .col = declared_column(words[2], lines, builder),
                                      .value = value == 1,
                                      .equivalence = lower_case(words[0]) == "iff"});
}

}  // namespace feasor::detail
