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
                 "balance_*: 40 rows\n               goal: 1 row"));
  CHECK(contains(run("feasor maxfs pairs.lp").out, "cap[*: 40 rows"));
  CHECK(contains(run("feasor conflict pairs.lp --all").out, "cap[*: 30 rows"));
}

}  // namespace feasor::test
