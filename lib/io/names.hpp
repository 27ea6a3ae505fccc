#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>

namespace feasor::detail {

/// Numbers names in the order in which they first appear.
class NameIndex {
 public:
  std::optional<std::size_t> find(std::string_view name) const {
    const auto found = numbers_.find(name);
    return found == numbers_.end() ? std::nullopt : std::optional(found->second);
  }

  /// The name's number, which is `size()` before the call if the name is new.
  std::size_t add(std::string_view name) {
    if (const auto known = find(name)) return *known;
    return numbers_.emplace(name, numbers_.size()).first->second;
  }

  std::size_t size() const { return numbers_.size(); }

 private:
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;
  };
  std::unordered_map<std::string, std::size_t, Hash, std::equal_to<>> numbers_;
};

}  // namespace feasor::detail
