#include "lib/fields/field.hpp"

#include <algorithm>
#include <cstring>

namespace feasor::fields {
namespace {

std::string shell_spelling(std::string_view name) {
  std::string spelt(name == "automatic" ? "auto" : name);
  std::ranges::replace_if(
      spelt, [](char c) { return c == '_' || c == '.'; }, '-');
  return spelt;
}

}  // namespace

std::string_view Choice::name() const {
  int value = 0;
  std::memcpy(&value, target_, sizeof value);
  const auto found = std::ranges::find(enumerators_, value, &Enumerator::value);
  return found != enumerators_.end() ? found->name : "unknown";
}

bool Choice::choose(std::string_view name) const {
  const auto found =
      std::ranges::find(enumerators_, shell_spelling(name),
                        [](const Enumerator& one) { return shell_spelling(one.name); });
  if (found == enumerators_.end()) return false;
  std::memcpy(target_, &found->value, sizeof found->value);
  return true;
}

std::vector<std::string> Choice::names(bool for_shell) const {
  std::vector<std::string> all;
  for (const Enumerator& one : enumerators_)
    all.push_back(for_shell ? shell_spelling(one.name) : std::string(one.name));
  return all;
}

std::string Option::flag() const {
  return own_flag != nullptr ? own_flag : "--" + shell_spelling(name);
}

}  // namespace feasor::fields
