// Every optional stage of `localize` must earn its place on networks with known positions.
#include <algorithm>

#include "test/instances/networks.hpp"
#include "test/support/support.hpp"

namespace feasor::test {
namespace {

Trial trial_on(std::string_view name) {
  const std::vector<NetworkKind> kinds = network_kinds();
  const auto kind = std::ranges::find(kinds, name, &NetworkKind::name);
  REQUIRE(kind != kinds.end());
  return Trial(*kind);
}

}  // namespace

TEST_CASE("each stage of localize gains on its networks") {
  for (const auto& [kind, stages] : std::vector<std::pair<std::string_view, Stages>>{
           {"sparse exact networks", {"fold repair", "repulsion", "restarts"}},
           {"a wrong anchor", {"contradicted anchors", "close fit"}},
           {"tiny networks", {"free network first", "second try of components"}},
           {"a folded start", {"fusion"}}}) {
    const Trial trial = trial_on(kind);
    for (const std::string& stage : stages) {
      const std::string lost(loss(trial.without(stage), trial.whole()));
      if (lost.empty()) FAIL_CHECK("nothing is lost without ", stage);
    }
  }
  const Trial large = trial_on("a well-grown network");
  CHECK_GT(large.without("local refit").work, 1.1 * large.whole().work);
}

}  // namespace feasor::test
