// Every stage of `conflict` and `maxfs` must earn its place on an instance with a known answer.
#include "lib/linear/integer/branch_and_cut.hpp"
#include "test/instances/ablation.hpp"
#include "test/instances/instances.hpp"
#include "test/solvers/maxfs/fixtures.hpp"

namespace feasor::test {
namespace {

constexpr double ample_work = 1e9;

struct Need {
  std::string stage;
  std::string_view kind;
  Question question = Question::count;
  double most_work = ample_work;  // Less stands for a short time limit.
  Stages failed{};                // A fallback is tried as if these had found nothing.
};

// A processor's last bits can change a run, so a stage has a few instances of its kind to gain on.
constexpr std::uint64_t most_seeds = 4;

bool gains(const Need& need, Instance instance) {
  const Trial trial(instance.model.problem(), need.question, need.most_work, need.failed);
  if (need.question == Question::count && need.most_work >= ample_work && need.failed.empty())
    CHECK_MESSAGE(trial.whole().answer <= instance.planted, need.stage);
  return !loss(trial.without(need.stage), trial.whole()).empty();
}

void check_needs(const std::vector<Need>& needs) {
  const std::vector<Kind> kinds = all_kinds();
  for (const Need& need : needs) {
    const auto kind = std::ranges::find(kinds, need.kind, &Kind::name);
    REQUIRE(kind != kinds.end());
    std::uint64_t seed = 0;
    while (seed < most_seeds && !gains(need, kind->instance(seed))) ++seed;
    CHECK_MESSAGE(seed < most_seeds, "nothing is lost without ", need.stage);
  }
}

}  // namespace

TEST_CASE("each stage that finds or reduces a conflict gains on its instance") {
  constexpr Question conflict = Question::conflict;
  check_needs(
      {{"propagation", "dispatch", conflict},
       {"row sampling", "small classifier", conflict},
       {"insertion", "small classifier", conflict},
       {"least squares", "tangled rows", conflict, 3e8},
       {"elastic LP", "long cycle", conflict},
       {"deletion filter", "many mistyped", conflict},
       {"rank test", "long cycle", conflict, ample_work, {"patient filter", "purification"}},
       {"purification",
        "wide classifier",
        conflict,
        ample_work,
        {"vertex", "deletion filter", "patient filter"}},
       {"patient filter",
        "wide classifier",
        conflict,
        ample_work,
        {"vertex", "deletion filter", "purification"}},
       {"relaxation", "overbooked", conflict},
       {"rounded relaxation", "odd totals", conflict},
       {"dives", "market split", conflict}});
}

TEST_CASE("each stage of smoothing gains on its instance") {
  constexpr Question count = Question::count;
  check_needs({{"smoothing of data", "large classifier", count, 1e8},
               {"smoothing before slow LPs", "tangled rows", count, 5e8},
               {"smoothing after LPs", "coverage"},
               {"graduation", "dense regression", count, 1e8},
               {"robust starts", "rival regression", count, 1e8},
               {"sigmoid annealing", "noisy ranges"},
               {"spherical annealing", "sparse halfspaces"},
               {"near misses", "noisy ranges"},
               {"relative scaling", "coverage"},
               {"proof from a sample", "vast regression"},
               {"proof by least squares", "tall regression"}});
}

TEST_CASE("each stage on a linear system gains on its instance") {
  constexpr Question count = Question::count;
  constexpr Question violation = Question::violation;
  check_needs({{"sweep", "dispatch"},
               {"local conflicts", "assignment"},
               {"first walks", "large classifier", count, 1e8},
               {"components", "classifier and dispatch"},
               {"reweighting", "long cycle"},
               {"turns", "few mistyped"},
               {"greedy runs", "few mistyped"},
               {"conflict search", "few mistyped"},
               {"walks", "noisy classifier"},
               {"least excess", "long column"},
               {"borderline rows", "borderline"},
               {"hard rows", "hard transport", violation},
               {"descent", "tangled rows", violation, 3e8},
               {"interior point", "long cycle", violation}});
}

TEST_CASE("each stage that needs HiGHS gains on its instance" *
          doctest::skip(!detail::linear::can_branch())) {
  constexpr Question conflict = Question::conflict;
  constexpr Question violation = Question::violation;
  check_needs(
      {{"simplex", "hard transport", conflict, ample_work, {"elastic LP", "insertion"}},
       {"vertex",
        "wide classifier",
        conflict,
        ample_work,
        {"deletion filter", "patient filter", "purification"}},
       {"shorter conflicts", "parallel chains", conflict},
       {"simplex on the violation", "narrow band", violation, ample_work, {"interior point"}},
       {"branching on the rows", "odd cycles", conflict},
       {"hitting sets", "cycle in an assignment"},
       {"integer walk", "large cut", Question::count, 2e8, {"hitting sets"}},
       {"branching with big Ms", "small cut", Question::count, 4e9},
       {"more hitting sets", "unbounded cut", Question::count, 4e9},
       {"branching on the violation", "odd cycles", violation}});
}

TEST_CASE("instances whose optimum is known are solved to it, at other seeds too") {
  for (const Kind& kind : all_kinds()) {
    Instance instance = kind.instance(1);
    const MaxfsProblem problem = instance.model.problem();
    if (!instance.is_least || (!problem.integer.empty() && !detail::linear::can_branch())) continue;
    CAPTURE(std::string(kind.name));
    const MaxfsResult result = maxfs(problem);
    CHECK_EQ(result.violated_weight, instance.planted);
    CHECK_EQ(result.status, instance.planted < infinity ? Status::optimal : Status::infeasible);
  }
}

}  // namespace feasor::test
