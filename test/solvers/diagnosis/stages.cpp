// Every stage of `conflict` and `maxfs` must earn its place on an instance with a known answer.
#include "lib/linear/integer/branch_and_cut.hpp"
#include "lib/linear/integer/rounding.hpp"
#include "solvers/conflict/conflict.hpp"
#include "solvers/diagnosis/rotation.hpp"
#include "solvers/diagnosis/vertex.hpp"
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
        {"vertex", "deletion filter", "purification"}}});
}

TEST_CASE("each stage on integers gains on its instance") {
  constexpr Question conflict = Question::conflict;
  check_needs({{"probing", "rush jobs", conflict, ample_work, {"tree search"}},
               {"tree search", "crowded clique", conflict},
               {"rounded relaxation", "odd totals", conflict},
               {"dives",
                "odd cycles",
                Question::violation,
                ample_work,
                {"moved conflicts", "branching on the violation"}},
               {"rotation by jumps", "long odd cycle", conflict},
               {"decision", "partition"},
               {"jumps by weight", "overbooked"},
               {"first hitting sets", "middling cut"}});
}

TEST_CASE("one point shows a whole LP conflict to be needed, where no single jump can") {
  // Eight equations in seven continuous columns, which a binary does not reconcile.
  Builder model;
  Random random(2);
  for (int j = 0; j < 7; ++j) model.variable(-infinity, infinity);
  model.whole_variable(0, 1);
  for (int i = 0; i < 8; ++i) {
    Builder::Terms terms;
    for (int j = 0; j < 8; ++j) terms.emplace_back(j, random.normal());
    model.row(terms, i == 0 ? 1 : 0, i == 0 ? 1 : 0);
  }
  const MaxfsProblem problem = model.problem();
  const auto count_needed = [&](Stages skipped) {
    using namespace detail;
    Ablation ablation{.skipped = std::move(skipped)};
    diagnosis::State state(ConflictOptions{.threads = 1}, &ablation);
    state.attach({linear::checked_polyhedron(problem, Crossed::refused, 1),
                  {.tolerance = 1e-6, .integer = problem.integer},
                  1},
                 Vector(8));
    return find_needed_rows(state, std::vector<char>(8), 0).size();
  };
  CHECK_EQ(count_needed({}), 8);
  CHECK_EQ(count_needed({"rotation by LPs"}), 1);
}

TEST_CASE("the relaxation goes first once a conflict has needed no integers") {
  Builder model;
  Random random(1);
  const int faults = add_dispatch(model, 600, 12, random);
  model.row({{model.whole_variable(0, 1), 1}}, 1, 1);
  const MaxfsProblem given = model.problem();
  const Trial trial([&](detail::Ablation& ablation) {
    const ConflictResult result = detail::conflict::solve(
        {given.a, given.row_lower, given.row_upper, given.lower, given.upper, given.integer},
        {.all = true, .threads = 1}, &ablation);
    return Score{.answer = static_cast<double>(faults - std::ssize(result.conflicts))};
  });
  CHECK_EQ(trial.whole().answer, 0);
  CHECK_FALSE(loss(trial.without("relaxation first"), trial.whole()).empty());
}

TEST_CASE("a dropped row with integers moves no further than it must" *
          doctest::skip(!detail::linear::can_branch())) {
  // Two jobs of length 10 and 7 on one machine must start by 2, and others go anywhere.
  Builder model;
  const std::array lengths{10.0, 7.0, 20.0, 30.0, 40.0};
  for (int j = 0; j < 5; ++j) {
    model.row({{model.variable(0, 500), 1}}, -infinity, j < 2 ? 2 : 500, j == 0 ? 1 : 9);
  }
  for (int j = 0; j < 5; ++j) {
    for (int k = 0; k < j; ++k) {
      const int is_first = model.whole_variable(0, 1);
      model.row({{j, 1}, {k, -1}, {is_first, 1000}}, -infinity, 1000 - lengths[j], 9);
      model.row({{k, 1}, {j, -1}, {is_first, -1000}}, -infinity, -lengths[k], 9);
    }
  }
  MaxfsOptions options;
  const Vector late{400, 0, 100, 200, 300, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0};
  options.start = late;
  const MaxfsResult result = checked_maxfs(model.problem(), options);
  CHECK_EQ(result.status, Status::optimal);
  REQUIRE_EQ(result.violated.size(), 1);
  CHECK_EQ(result.violated[0].excess, doctest::Approx(7 - 2));
}

TEST_CASE("a conflict from a degenerate vertex is irreducible if it says so" *
          doctest::skip(!detail::linear::can_branch())) {
  // All rows pass through one point, and the last is minus a sum of a few others, less 1. Each row
  // has its own decimal unit, so rounding can give the rest multipliers too.
  constexpr std::size_t cols = 8, rows = 20, summed = 3;
  Random random(1);
  for (int trial = 0; trial < 200; ++trial) {
    CAPTURE(trial);
    Rows a(rows, Vector(cols));
    for (std::size_t i = 0; i + 1 < rows; ++i) {
      for (double& entry : a[i]) entry = 0.1 * (static_cast<double>(random.index(7)) - 3);
      a[i][0] = 0.3;
      if (i < summed) a.back() = plus(a.back(), -1, a[i]);
      a[i] = plus(Vector(cols), 0.1 * static_cast<double>(1 + random.index(30)), a[i]);
    }
    Vector b(rows);
    b.back() = -1;
    const Matrix matrix = Matrix::from_rows(a);
    const ConflictProblem problem{.a = matrix, .row_upper = b};
    detail::diagnosis::State state(ConflictOptions(), nullptr);
    state.attach({detail::linear::checked_polyhedron(problem, detail::Crossed::allowed, 1),
                  {.tolerance = 1e-6},
                  1},
                 Vector(cols));
    const auto found =
        detail::diagnosis::ChebyshevProgram(state, detail::diagnosis::RowUnits::scaled)
            .solve(ample_work)
            .value_or(detail::linear::Certificate());
    REQUIRE(found.proven());
    for (std::size_t k = 0; k < found.multipliers.size() && found.irreducible; ++k) {
      Vector rest(rows, infinity);
      for (const auto& [i, y] : found.multipliers)
        rest[i] = i == found.multipliers[k].index ? infinity : b[i];
      CHECK_NE(conflict({.a = matrix, .row_upper = rest}).status, Status::infeasible);
    }
  }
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
  // Without the simplex method, the LP of the least moves is most of a short run's work.
  const Stages moves = detail::linear::can_branch() ? Stages{} : Stages{"least moves"};
  check_needs(
      {{"sweep", "dispatch", count, ample_work, moves},
       {"local conflicts", "assignment", count, ample_work, {"decision", "jumps by weight"}},
       {"first walks", "large classifier", count, 1e8},
       {"components", "classifier and dispatch"},
       {"reweighting", "long cycle"},
       {"turns", "few mistyped"},
       {"greedy runs", "few mistyped"},
       {"conflict search", "few mistyped"},
       {"walks", "noisy classifier"},
       {"least excess", "long column", count, ample_work, moves},
       {"least moves", "short transport"},
       {"borderline rows", "borderline"},
       {"hard rows", "hard transport", violation},
       {"descent", "tangled rows", violation, 3e8},
       {"interior point", "long cycle", violation}});
}

TEST_CASE("each stage that needs HiGHS gains on its instance" *
          doctest::skip(!detail::linear::can_branch())) {
  constexpr Question conflict = Question::conflict;
  constexpr Question violation = Question::violation;
  const Stages covering{"first hitting sets", "hitting sets"};
  check_needs(
      {{"simplex", "hard transport", conflict, ample_work, {"elastic LP", "insertion"}},
       {"vertex",
        "wide classifier",
        conflict,
        ample_work,
        {"deletion filter", "patient filter", "purification"}},
       {"shorter conflicts", "parallel chains", conflict},
       {"simplex on the violation", "narrow band", violation, ample_work, {"interior point"}},
       {"jump search", "odd days"},
       {"growing cores", "odd days"},
       {"dives",
        "market split",
        conflict,
        ample_work,
        {"tree search", "jump search", "patient jumps"}},
       {"neighbourhoods",
        "split in a cover",
        conflict,
        ample_work,
        {"tree search", "growing cores", "rounded relaxation", "patient jumps",
         "branching on the rows"}},
       {"patient jumps",
        "roomy clique",
        conflict,
        ample_work,
        {"tree search", "jump search", "dives"}},
       {"branching on the rows",
        "odd cycles",
        conflict,
        ample_work,
        {"probing", "tree search", "growing cores"}},
       {"checked proof", "odd days", conflict},
       {"moved conflicts", "rush jobs", violation},
       {"hitting sets", "cycle in an assignment", Question::count, ample_work, {"decision"}},
       {"integer walk",
        "large cut",
        Question::count,
        2e8,
        {"jumps by weight", "first hitting sets", "hitting sets"}},
       {"branching with big Ms", "small cut", Question::count, 4e9, covering},
       {"more hitting sets", "unbounded cut", Question::count, 4e9, covering},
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
