// Stable sorting by a number. Every use of std::stable_sort compiles to some ten kilobytes of its
// own, so the library sorts places through one of them.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace feasor::detail {

/// The places of the keys, from the smallest key to the largest. Equal keys keep their order.
std::vector<std::size_t> rising_order(std::span<const double> keys);

/// Sorts `items` by rising `key(item)`, a number or a member. Equal keys keep their order.
template <class Item, class Key>
void sort_rising(std::vector<Item>& items, const Key& key) {
  if (items.size() < 2) return;
  std::vector<double> keys(items.size());
  for (std::size_t k = 0; k < items.size(); ++k)
    keys[k] = static_cast<double>(std::invoke(key, items[k]));
  std::vector<Item> sorted;
  sorted.reserve(items.size());
  for (const std::size_t k : rising_order(keys)) sorted.push_back(std::move(items[k]));
  items = std::move(sorted);
}

/// Likewise, with the largest key first.
template <class Item, class Key>
void sort_falling(std::vector<Item>& items, const Key& key) {
  sort_rising(items,
              [&](const Item& item) { return -static_cast<double>(std::invoke(key, item)); });
}

}  // namespace feasor::detail
