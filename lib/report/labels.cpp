#include "lib/report/labels.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>
#include <map>
#include <utility>

#include <feasor/error.hpp>

namespace feasor::summary {
namespace {

constexpr std::size_t most_groups = 12;

// flow[a,3] gives "flow[", balance_n3_t7 "balance_", need_north "need_", and c12 "c".
std::string stem_of(const std::string& name) {
  const std::size_t subscript = name.find_first_of("[(#0123456789");
  if (subscript != std::string::npos && (name[subscript] < '0' || name[subscript] > '9'))
    return name.substr(0, subscript + 1);
  const std::size_t separator = name.find_last_of("_.", subscript);
  return name.substr(0, separator != std::string::npos ? separator + 1 : subscript);
}

}  // namespace

std::vector<std::size_t> Labels::find(const std::string& pattern) const {
  // Names such as flow[3,4] are common, so a bracket stands for itself if that matches anything.
  std::string literal_brackets;
  for (const char c : pattern)
    literal_brackets += c == '[' ? std::string("\\[") : std::string(1, c);
  std::vector<std::size_t> found;
  for (const std::string& reading : {literal_brackets, pattern}) {
    for (std::size_t index = 0; index < count_; ++index) {
      const std::string name = (*this)[index];
      if (name == pattern) return {index};
      if (fnmatch(reading.c_str(), name.c_str(), 0) == 0) found.push_back(index);
    }
    if (!found.empty()) break;
  }
  return found;
}

std::vector<std::size_t> Labels::matching(const std::string& pattern,
                                          const std::string& flag) const {
  std::vector<std::size_t> found = find(pattern);
  if (!found.empty()) return found;
  throw Error(flag + ": no row matches '" + pattern +
              "'; a pattern must match a whole name, as in 'demand*'");
}

void add_groups(Text& text, std::string_view heading, const Labels& labels,
                std::span<const std::size_t> indices, std::string_view noun) {
  std::map<std::string, std::vector<std::size_t>> by_stem;
  for (const std::size_t index : indices) by_stem[stem_of(labels[index])].push_back(index);
  std::vector<std::pair<std::string, std::size_t>> groups;
  for (const auto& [stem, members] : by_stem)
    groups.emplace_back(members.size() == 1 ? labels[members[0]] : stem + "*", members.size());
  std::ranges::stable_sort(groups, std::greater(), [](const auto& group) { return group.second; });
  std::size_t left = indices.size();
  for (const auto& [name, count] : std::span(groups).first(std::min(groups.size(), most_groups))) {
    text.add(std::exchange(heading, ""), fmt::format("  {}: {}", name, counted(count, noun)));
    left -= count;
  }
  if (left > 0) text.add("", "  others: " + counted(left, noun));
}

}  // namespace feasor::summary
