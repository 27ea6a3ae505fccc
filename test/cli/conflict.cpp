#include <feasor/model.hpp>

#include "test/cli/shell.hpp"

namespace feasor::test {
namespace {

struct Plan : Shell {
  Plan() {
    write("m.lp",
          "max\n gain: x + y\nst\n need: x + 2 y >= 8\n cap: x + y <= 3\n spare: y <= 7\nend\n");
    write("n.lp", "min\nst\n load: 5 <= 4 n <= 7\ngeneral\n n\nend\n");
    write("x.lp", "min\nst\n r: x >= -20\nbounds\n x <= -12.5\nend\n");
  }
};

}  // namespace

TEST_CASE_FIXTURE(Plan, "a conflict is shown as algebra, and written as a model") {
  const Outcome outcome = run("feasor conflict m.lp -o c.lp");
  CHECK_EQ(outcome.exit_code, 0);
  CHECK(contains(outcome.out, "-1 *  need     x + 2 y >= 8\n"));
  CHECK(contains(outcome.out, "+2 *  cap      x + y <= 3\n"));
  CHECK(contains(outcome.out, "-1 *  (bound)  x >= 0\n"));
  CHECK(contains(outcome.out, "add up to 0 <= -2\n"));
  const LinearModel written = read_lp(*this / "c.lp");
  CHECK_EQ(written.row_names, std::vector<std::string>{"need", "cap"});
  CHECK_EQ(written.lower, Vector{0, -infinity});
  CHECK_EQ(
      run("cat m.lp | feasor conflict /dev/stdin -o c.mps --json").text("/conflicts/0/sides/1"),
      "upper");
  CHECK_EQ(read_mps(*this / "c.mps").row_names, written.row_names);

  run("feasor maxfs m.lp --repaired r.lp");
  const Outcome none = run("feasor conflict r.lp -o c.lp");
  CHECK_EQ(none.exit_code, 1);
  CHECK(contains(none.out, "the model is feasible"));
  CHECK_EQ(read_lp(*this / "c.lp").row_names, written.row_names);
}

TEST_CASE_FIXTURE(Plan, "a relaxation is never called the model") {
  for (const std::string command : {"maxfs", "conflict"}) {
    const Outcome relaxed = run("feasor " + command + " n.lp");
    CHECK(contains(relaxed.out, "1 integer column: only the relaxation was examined"));
    CHECK_FALSE(contains(relaxed.out, "model is feasible"));
    CHECK_EQ(run("feasor " + command + " n.lp --json").number("/integers_relaxed"), 1);
  }
  const Outcome whole = run("feasor maxfs n.lp --integer --json --explain load");
  CHECK_EQ(whole.err, "");
  CHECK_EQ(whole.number("/violated_weight"), 1);
  CHECK_EQ(whole.text("/explanations/0/sides/0"), "both");
  CHECK(contains(run("feasor conflict n.lp --integer").out, "5 <= 4 n <= 7"));
  write("s.lp", "min\nst\n r: s = 1\nbounds\n 2 <= s <= 3\nsemi\n s\nend\n");
  CHECK(contains(run("feasor maxfs s.lp").out, "the relaxation is feasible"));
  CHECK_EQ(run("feasor maxfs s.lp --integer --json").number("/violated_weight"), 1);
}

TEST_CASE_FIXTURE(Plan, "a model's crossed bounds are a conflict, and those of flags an error") {
  const Outcome kept = run("feasor maxfs x.lp --json");
  CHECK_EQ(kept.exit_code, 1);
  CHECK_EQ(kept.text("/conflict/upper_bounds/0"), "x");
  CHECK_EQ(run("feasor project x.lp --json").text("/status"), "infeasible");
  const Outcome dropped =
      run("feasor maxfs x.lp --bound-weights 1 --explain x --repaired r.lp --json");
  CHECK_EQ(dropped.number("/violated_weight"), 1);
  CHECK_EQ(dropped.number("/explanations/0/margin"), 12.5);
  CHECK_EQ(run("feasor conflict r.lp").exit_code, 1);
  CHECK_EQ(refusal("feasor maxfs m.lp --lower 2 --upper 1"), doctest::Contains("crossed bounds"));
}

TEST_CASE_FIXTURE(Plan, "the least violation is reported and repaired like the count") {
  const Outcome outcome = run("feasor maxfs m.lp --minimize violation --repaired r.lp --json");
  CHECK_EQ(outcome.number("/total_violation"), doctest::Approx(1));
  CHECK_EQ(read_lp(*this / "r.lp").row_upper[1], doctest::Approx(4));
  CHECK_EQ(run("feasor maxfs m.lp --minimize squares --json").number("/total_violation"),
           doctest::Approx(0.8));
  CHECK_EQ(refusal("feasor maxfs m.lp --minimize squares --method eas"),
           doctest::Contains("--minimize"));
}

TEST_CASE_FIXTURE(Shell, "long lists of rows are counted by the stems of their names") {
  std::string chain, pairs;
  for (int t = 0; t < 40; ++t) {
    const std::string at = std::to_string(t);
    chain += " balance_t" + at + ": s" + std::to_string(t + 1) + " - s" + at + " <= 1\n";
    pairs += " cap[" + at + "]: s" + at + " <= -1\n";
  }
  write("chain.lp", "min\nst\n" + chain + " goal: s40 - s0 >= 41\nend\n");
  write("pairs.lp", "min\nst\n" + pairs + "end\n");
  CHECK(contains(run("feasor conflict chain.lp").out,
                 "goal  -s0 + s40 >= 41\n               balance_*: 40 rows, for t0, t1,"));
  CHECK(contains(run("feasor maxfs pairs.lp").out, "cap[*]: 40 rows"));
  CHECK(contains(run("feasor conflict pairs.lp --all").out, "cap[*]: 30 rows"));
}

TEST_CASE_FIXTURE(Shell,
                  "suspects, groups and ways out have their keys, and columns take patterns") {
  write("m.lp",
        "min\nst\n need_1: a_1 >= 11\n need_2: a_2 >= 12\n need_3: a_3 >= 130\n need_4: a_4 >= "
        "14\nbounds\n a_1 <= 20\n a_2 <= 20\n a_3 <= 20\n a_4 <= 20\nend\n");
  const Outcome found = run("feasor conflict m.lp --suspects --group 'a_*' --json");
  CHECK_EQ(found.text("/suspects/0/name"), "need_3");
  CHECK_EQ(found.number("/suspects/0/typical"), 13);
  CHECK_EQ(found.text("/conflicts/0/groups/0"), "a_*");
  const Outcome ways = run("feasor maxfs m.lp --bound-weight 'a_*' 0.5 --alternatives 4 --json");
  CHECK_EQ(ways.number("/violated_bounds/0/excess"), doctest::Approx(110));
  CHECK_EQ(ways.text("/alternatives/0/names/0"), "a_3");
  CHECK_EQ(ways.text("/alternatives/1/names/0"), "need_3");
  CHECK_EQ(refusal("feasor maxfs m.lp --group 'b_{}'"),
           doctest::Contains("no row or column matches"));
  CHECK_EQ(refusal("feasor maxfs m.lp --report m.lp"), doctest::Contains("m.lp"));
}

TEST_CASE_FIXTURE(Shell, "curved constraints are blamed by name, from either kind of file") {
  write("p.json", R"({"inequalities": [{"name": "floor", "linear": [-1, -1], "constant": 2}],
                      "constraints": [{"set": {"type": "sparse", "count": 1}}, {"name": "risk", "set": {"type": "ball", "radius": 1}}]})");
  const Outcome found = run("feasor conflict p.json --json");
  CHECK_EQ(found.text("/conflicts/0/rows/0"), "floor");
  CHECK_EQ(found.text("/conflicts/0/rows/1"), "risk");
  CHECK_EQ(found.text("/set_aside/0"), "constraints[0]");
  CHECK_EQ(run("feasor maxfs p.json --hard floor --json").text("/violated/0/name"), "risk");
  CHECK_EQ(refusal("feasor maxfs p.json --repaired r.lp"),
           doctest::Contains("cannot hold the sets"));
  write("n.json", R"({"inequalities": [{"name": "a\nb", "linear": [1]}]})");
  CHECK_EQ(refusal("feasor conflict n.json"), doctest::Contains("without control characters"));
  write("q.lp", "min\nst\n floor: x + y >= 2\n risk: [ x^2 + y^2 ] <= 1\nend\n");
  CHECK_EQ(run("feasor maxfs q.lp --hard floor --repaired r.lp --repair relax").err, "");
  CHECK_EQ(run("feasor conflict r.lp --json").text("/status"), "solved");
  CHECK_EQ(refusal("feasor project q.lp"), doctest::Contains("'risk' is quadratic"));
}

}  // namespace feasor::test
