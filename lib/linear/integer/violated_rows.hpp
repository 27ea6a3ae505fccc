// A set of rows that takes constant time to change, and can be drawn from.
#pragma once

#include <cstdint>
#include <vector>

namespace feasor::detail::linear {

class ViolatedRows {
 public:
  explicit ViolatedRows(std::size_t rows) : places_(rows, absent) {}

  bool contains(std::size_t row) const { return places_[row] != absent; }
  /// The latest to come in tend to be last.
  const std::vector<std::uint32_t>& list() const { return list_; }

  void set(std::size_t row, bool is_violated) {
    if (is_violated == contains(row)) return;
    if (is_violated) {
      places_[row] = static_cast<std::uint32_t>(list_.size());
      return list_.push_back(static_cast<std::uint32_t>(row));
    }
    list_[places_[row]] = list_.back();
    places_[list_.back()] = places_[row];
    places_[row] = absent;
    list_.pop_back();
  }

 private:
  static constexpr std::uint32_t absent = ~std::uint32_t{0};

  std::vector<std::uint32_t> list_, places_;
};

}  // namespace feasor::detail::linear
