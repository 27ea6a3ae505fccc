// Modellers name a row by a stem and some indices, as in balance_n3_t7 or flow[a,3]. The names with
// one stem are a family.
#pragma once

#include "lib/report/labels.hpp"
#include "lib/report/text.hpp"

#pragma GCC visibility push(default)
namespace feasor::summary {

/// Views into a name.
struct NameParts {
  explicit NameParts(std::string_view name);

  std::string_view stem;  ///< "flow[" of flow[a,3], "need_" of need_north, and "c" of c12.
  std::vector<std::string_view> indices;
};

struct Family {
  /// What its members share, with a `*` for each index in which they differ: "demand_7_*".
  std::string pattern;
  /// What the `*` stands for, if there is just one: "3, 4, 9" or "0 to 23".
  std::string values;
  std::vector<std::size_t> members;
};

/// The rarest first.
std::vector<Family> families_of(const Labels& labels, std::span<const std::size_t> indices);

/// A line for each, such as "demand_7_*: 3 rows, for 3, 4, 9".
void add_families(Text& text, std::string_view heading, std::span<const Family> families,
                  std::string_view noun);

}  // namespace feasor::summary
#pragma GCC visibility pop
