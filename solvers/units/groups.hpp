// A unit is what is dropped, weighed or blamed as one: a group, or an item that is in none. The
// groups come first.
#pragma once

#include "solvers/units/model_copy.hpp"

namespace feasor::detail::units {

class Units {
 public:
  /// An item that matches several patterns goes to the first. One that matches nothing is an error.
  Units(const summary::Labels& rows, const summary::Labels& columns,
        std::span<const std::string> patterns);

  std::size_t size() const { return members_.size(); }
  std::size_t of_item(std::size_t item) const { return of_item_[item]; }
  /// The same for several, rising and each once.
  std::vector<std::size_t> of_items(std::span<const std::size_t> items) const;
  /// Its items, rising.
  const std::vector<std::size_t>& members(std::size_t unit) const { return members_[unit]; }
  bool is_group(std::size_t unit) const { return unit < names_.size(); }
  /// Those of the groups among them.
  std::vector<std::string> names_of(std::span<const std::size_t> units) const;

 private:
  bool add_groups(const std::string& pattern, const summary::Labels& labels,
                  std::size_t first_item);

  std::vector<std::size_t> of_item_;
  std::vector<std::vector<std::size_t>> members_;
  std::vector<std::string> names_;
};

/// The weight of each item of a problem of maxfs. A hard one has infinity.
std::vector<double> item_weights(const MaxfsProblem& problem, std::size_t rows, std::size_t cols,
                                 const Units& units);

}  // namespace feasor::detail::units
