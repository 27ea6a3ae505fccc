#include "lib/optimize/ordering.hpp"

#include <algorithm>

#include "test/support/support.hpp"

namespace feasor::test {

TEST_CASE("sorting by a key keeps the order of ties, as the standard's stable sort does") {
  using Item = std::pair<std::size_t, std::size_t>;
  Random random(71);
  for (const std::size_t size : {0, 1, 2, 300}) {
    std::vector<Item> items;
    for (std::size_t k = 0; k < size; ++k) items.emplace_back(random.index(7), k);
    std::vector<Item> expected = items;
    std::vector<Item> sorted = items;
    std::ranges::stable_sort(expected, {}, &Item::first);
    detail::sort_rising(sorted, &Item::first);
    CHECK(sorted == expected);
    std::ranges::stable_sort(expected, std::greater(), &Item::first);
    detail::sort_falling(items, &Item::first);
    CHECK(items == expected);
  }
}

}  // namespace feasor::test
