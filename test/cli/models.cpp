#include <feasor/mps.hpp>

#include "test/cli/shell.hpp"

namespace feasor::test {
namespace {

// x ≥ 5 conflicts with each of x ≤ 1 and x + y ≤ 2.
struct Model : Shell {
  Model() {
    write("m.mps",
          "NAME m\nOBJSENSE MAX\nROWS\n N gain\n G =need\n L cap[1]\n L cap[2]\nCOLUMNS\n x gain 7 "
          "=need 1\n"
          " x cap[1] 1 cap[2] 1\n y cap[2] 1\nRHS\n b =need 5 cap[1] 1\n b cap[2] 2\nENDATA\n");
  }
};

}  // namespace

TEST_CASE_FIXTURE(Model, "dropped rows come by name, with their conflict") {
  const Outcome outcome = run("feasor maxfs m.mps --json --explain '*' --violations v.csv");
  CHECK_EQ(outcome.text("/violated/0/name"), "=need");
  CHECK_EQ(outcome.text("/explanations/0/rows/0"), "=need");
  CHECK(outcome.text("/explanations/0/rows/1").starts_with("cap["));
  CHECK_EQ(outcome.number("/violated/0/excess"), doctest::Approx(-4));
  CHECK(contains(read("v.csv"), "\nrow,1,'=need,lower,-"));
  CHECK(contains(run("feasor maxfs m.mps --explain '*' --time-limit 0").out, "no time was left"));
  CHECK(contains(run("feasor maxfs m.mps").out,
                 "row =need  its lower bound would have to move by -"));
}

TEST_CASE_FIXTURE(Model, "hard rows and priorities go by pattern") {
  CHECK_EQ(run("feasor maxfs --hard =need m.mps --json").number("/satisfied"), 1);
  CHECK_EQ(run("feasor maxfs m.mps --weight 'cap[*]' 0.25 --json").number("/violated_weight"), 0.5);
  CHECK_EQ(run("feasor maxfs m.mps --hard =need --bound-weights 0.5 --json")
               .text("/violated_bounds/0/name"),
           "y");
  const Outcome clash = run("feasor maxfs m.mps --hard =need --hard 'cap[2]' --json");
  CHECK_EQ(clash.exit_code, 1);
  CHECK_EQ(clash.text("/status"), "infeasible");
  CHECK_EQ(clash.text("/conflict/lower_bounds/0"), "y");
  CHECK_EQ(refusal("feasor maxfs m.mps --hard cap"),
           doctest::Contains("--hard: no row matches 'cap'"));
}

TEST_CASE_FIXTURE(Model, "the repaired model is feasible, with its objective and names") {
  for (const std::string repair : {"drop", "relax"}) {
    run("feasor maxfs m.mps --repaired r.mps --repair " + repair);
    const MpsModel model = read_mps(*this / "r.mps");
    CHECK_EQ(model.row_names, std::vector<std::string>{"=need", "cap[1]", "cap[2]"});
    CHECK_EQ(model.objectives[0].coefficients, Vector{7, 0});
    CHECK(model.maximize);
    CHECK_EQ(model.row_lower[0] == -infinity, repair == "drop");
    CHECK(contains(run("feasor maxfs r.mps").out, "the model is feasible"));
  }
}

TEST_CASE_FIXTURE(Shell, "a big-M leak is reported, and never repaired in silence") {
  write("leak.mps",
        "NAME leak\nROWS\n N cost\n G need\n L link\n L shut\n E third\nCOLUMNS\n x need 1 link 1\n"
        " y link -1e6 shut 1\n z third 3\nRHS\n b need 0.5 third 1\nENDATA\n");
  const Outcome summary = run("feasor maxfs leak.mps --repaired r.mps");
  CHECK(contains(summary.out, "every row holds, but only within the tolerance"));
  CHECK(contains(summary.out, "row shut  its upper bound would have to move by +"));
  CHECK(contains(summary.err, "r.mps also moves the upper bound of row shut by +"));
  const MpsModel model = read_mps(*this / "r.mps");
  CHECK_EQ(model.row_lower[3], model.row_upper[3]);
  CHECK_GT(model.row_upper[2], 0);
  const Outcome json = run("feasor maxfs leak.mps --repaired r.mps --json --quiet");
  CHECK_EQ(json.text("/borderline/2/name"), "shut");
  CHECK_EQ(json.text("/further_moves/0/name"), "shut");
  CHECK_EQ(json.number("/further_moves/0/excess"), model.row_upper[2]);
}

TEST_CASE_FIXTURE(Model, "the summary says when the bound is far below the answer") {
  CHECK_FALSE(contains(run("feasor maxfs m.mps").out, "advice"));
  CHECK(contains(run("feasor maxfs m.mps --max-iterations 0").out, "far below the answer"));
}

}  // namespace feasor::test
