#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#pragma GCC visibility push(default)
namespace feasor::summary {

/// The names of a model's rows or columns. Without names they are numbered from `first`.
class Labels {
 public:
  Labels(const std::vector<std::string>* names, std::size_t count, std::size_t first = 1)
      : count_(count), first_(first) {
    if (names != nullptr) names_ = *names;
  }
  /// Empty names stand for none.
  static Labels of(std::span<const std::string> names, std::size_t count, std::size_t first) {
    Labels labels(nullptr, count, first);
    if (!names.empty()) labels.names_ = names;
    return labels;
  }

  bool named() const { return names_.has_value(); }
  std::size_t size() const { return count_; }
  std::string operator[](std::size_t index) const {
    if (!names_) return std::to_string(index + first_);
    return index < names_->size() ? (*names_)[index] : further_[index - names_->size()];
  }
  /// One more, whose name serves only if the others have names.
  void append(std::string name) {
    further_.push_back(std::move(name));
    ++count_;
  }

  /// The one with exactly this name, or else those that match it as a shell pattern.
  std::vector<std::size_t> find(const std::string& pattern) const;
  /// The same, but it throws, naming `flag`, if there is none.
  std::vector<std::size_t> matching(const std::string& pattern, const std::string& flag,
                                    const char* kind = "row") const;

 private:
  std::optional<std::span<const std::string>> names_;
  std::vector<std::string> further_;
  std::size_t count_;
  std::size_t first_;
};

}  // namespace feasor::summary
#pragma GCC visibility pop
