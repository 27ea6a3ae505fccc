// Small models whose answers are known by construction, one for each kind that a stage of
// `conflict` or `maxfs` exists for. The tests and the ablation benchmark share them.
#pragma once

#include <string>

#include "lib/control/random.hpp"
#include "test/instances/builder.hpp"

namespace feasor::test {

struct Instance {
  Builder model{};
  /// A known point violates this many rows, and none violates fewer if `is_least`.
  double planted = 0;
  bool is_least = true;
};

struct Kind {
  Instance instance(std::uint64_t seed = 0) const {
    detail::Random random(seed);
    return generate(random);
  }

  std::string_view name;
  Instance (*generate)(detail::Random& random);
  bool is_only_counted = false;  ///< Its conflicts and its least violation take long.
};

std::vector<Kind> structured_kinds();
std::vector<Kind> data_kinds();
std::vector<Kind> integer_kinds();

inline std::vector<Kind> all_kinds() {
  std::vector<Kind> all = structured_kinds();
  for (const auto& more : {data_kinds(), integer_kinds()})
    all.insert(all.end(), more.begin(), more.end());
  return all;
}

/// One site with gas, wind and a battery, hour by hour. Every `spacing` hours something is
/// mistyped, and each such fault costs one row. Returns their number.
int add_dispatch(Builder& model, int hours, int spacing, detail::Random& random,
                 Builder::Terms* all_gas = nullptr);

}  // namespace feasor::test
