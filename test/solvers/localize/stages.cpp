// Every optional stage of `localize` must earn its place on networks with known positions.
#include <algorithm>

#include "test/instances/networks.hpp"
#include "test/support/support.hpp"

namespace feasor::test {
namespace {

// A processor's last bits can change a run, so a stage has a few draws of its kind to gain on.
constexpr std::uint64_t most_draws = 4;

Trial trial_on(std::string_view name, std::uint64_t draw) {
  std::vector<NetworkKind> kinds = network_kinds();
  const auto kind = std::ranges::find(kinds, name, &NetworkKind::name);
  REQUIRE(kind != kinds.end());
  kind->recipe.seed += draw * kind->networks * kind->copies;
  return Trial(*kind);
}

}  // namespace

TEST_CASE("each stage of localize gains on its networks") {
  for (const auto& [kind, stages] : std::vector<std::pair<std::string_view, Stages>>{
           {"sparse exact networks", {"fold repair", "repulsion", "restarts"}},
           {"a wrong anchor", {"contradicted anchors", "close fit"}},
           {"tiny networks", {"free network first", "second try of components"}},
           {"a folded start", {"fusion"}}}) {
    Stages idle = stages;
    for (std::uint64_t draw = 0; draw < most_draws && !idle.empty(); ++draw) {
      const Trial trial = trial_on(kind, draw);
      std::erase_if(idle, [&](const std::string& stage) {
        return !loss(trial.without(stage), trial.whole()).empty();
      });
    }
    for (const std::string& stage : idle) FAIL_CHECK("nothing is lost without ", stage);
  }
  const Trial large = trial_on("a well-grown network", 0);
  CHECK_GT(large.without("local refit").work, 1.1 * large.whole().work);
}

}  // namespace feasor::test
