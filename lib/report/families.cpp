#include "lib/report/families.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <utility>

#include "lib/optimize/ordering.hpp"

namespace feasor::summary {
namespace {

constexpr std::size_t most_families = 12;
// Beyond this many values or runs of them, the list is cut short.
constexpr std::size_t most_values = 8;
constexpr std::string_view index_separators = "_.,[]()# ";

// Whole numbers come in runs, such as "0 to 23".
std::string describe_values(const std::vector<std::string_view>& values) {
  std::vector<std::string> parts(values.begin(), values.end());
  std::vector<long> numbers(values.size());
  bool are_numbers = true;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const char* end = values[k].data() + values[k].size();
    const std::from_chars_result read = std::from_chars(&values[k].front(), end, numbers[k]);
    are_numbers = are_numbers && read.ptr == end && read.ec == std::errc();
  }
  if (are_numbers) {
    std::ranges::sort(numbers);
    parts.clear();
    for (std::size_t first = 0, last = 0; first < numbers.size(); first = ++last) {
      while (last + 1 < numbers.size() && numbers[last + 1] - 1 == numbers[last]) ++last;
      if (last == first + 1) last = first;
      parts.push_back(last == first ? fmt::format("{}", numbers[first])
                                    : fmt::format("{} to {}", numbers[first], numbers[last]));
    }
  }
  const std::size_t shown = std::min(parts.size(), most_values);
  return fmt::format("{}{}", fmt::join(std::span(parts).first(shown), ", "),
                     shown < parts.size() ? " and others" : "");
}

void describe_family(const Labels& labels, Family& family) {
  std::vector<std::string> names;
  for (const std::size_t index : family.members) names.push_back(labels[index]);
  const std::vector<NameParts> parts(names.begin(), names.end());
  const NameParts& first = parts[0];
  const auto is_alike = [&](const NameParts& other) {
    return other.indices.size() == first.indices.size();
  };
  if (!std::ranges::all_of(parts, is_alike)) {
    const char* closing = first.stem.ends_with('[') ? "]" : first.stem.ends_with('(') ? ")" : "";
    family.pattern = fmt::format("{}*{}", first.stem, closing);
    return;
  }
  family.pattern = names[0];
  int varying = 0;
  for (std::size_t place = first.indices.size(); place-- > 0;) {
    std::vector<std::string_view> values;
    for (const NameParts& own : parts) values.push_back(own.indices[place]);
    if (std::ranges::count(values, values[0]) == std::ssize(values)) continue;
    family.pattern.replace(static_cast<std::size_t>(values[0].data() - names[0].data()),
                           values[0].size(), "*");
    family.values = ++varying == 1 ? describe_values(values) : "";
  }
}

}  // namespace

NameParts::NameParts(std::string_view name) {
  const std::size_t subscript = name.find_first_of("[(#0123456789");
  const bool opens =
      subscript != std::string_view::npos && (name[subscript] < '0' || name[subscript] > '9');
  const std::size_t separator = opens ? subscript : name.find_last_of("_.", subscript);
  stem = name.substr(0, separator != std::string_view::npos ? separator + 1 : subscript);
  for (std::string_view rest = name.substr(stem.size()); !rest.empty();) {
    const std::size_t length = std::min(rest.find_first_of(index_separators), rest.size());
    if (length > 0) indices.push_back(rest.substr(0, length));
    rest.remove_prefix(std::min(length + 1, rest.size()));
  }
}

std::vector<Family> families_of(const Labels& labels, std::span<const std::size_t> indices) {
  std::map<std::string, Family, std::less<>> by_stem;
  for (const std::size_t index : indices) {
    const std::string name = labels[index];
    by_stem[std::string(NameParts(name).stem)].members.push_back(index);
  }
  std::vector<Family> families;
  for (auto& [stem, family] : by_stem)
    describe_family(labels, families.emplace_back(std::move(family)));
  detail::sort_rising(families, [](const Family& family) { return family.members.size(); });
  return families;
}

// Where there are too many, the rarest and the commonest say most.
void add_families(Text& text, std::string_view heading, std::span<const Family> families,
                  std::string_view noun) {
  std::size_t others = 0;
  for (std::size_t k = 0; k < families.size(); ++k) {
    const auto& [pattern, values, members] = families[k];
    if (k >= most_families / 2 && k + most_families / 2 < families.size()) {
      others += members.size();
      continue;
    }
    text.add(std::exchange(heading, ""),
             fmt::format("  {}: {}{}{}", pattern, counted(members.size(), noun),
                         values.empty() ? "" : ", for ", values));
  }
  if (others > 0) text.add("", "  others: " + counted(others, noun));
}

}  // namespace feasor::summary
