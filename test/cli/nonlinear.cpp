#include <feasor/io.hpp>

#include "test/cli/shell.hpp"

namespace feasor::test {

TEST_CASE_FIXTURE(Shell, "feasor feasible reads quadratics on chosen variables") {
  write(
      "p.json",
      R"({"point": [7, 0.5], "inequalities": [{"indices": [2], "quadratic": [[-2]], "constant": 4}]})");
  for (const std::string method : {"auto", "lpa", "finite", "averaged"}) {
    CHECK_EQ(run("feasor feasible p.json -o x.mtx --plot p.svg --method " + method).exit_code, 0);
    CHECK_EQ(read_vector(*this / "x.mtx")[0], 7);
    CHECK_GE(read_vector(*this / "x.mtx")[1], 2 - 1e-6);
  }
  CHECK_EQ(run("feasor feasible p.json --lower=-1 --upper 1").exit_code, 1);
  CHECK_EQ(refusal("feasor project p.json"), doctest::Contains("feasible takes quadratic"));
}

TEST_CASE_FIXTURE(Shell, "a flag that would have no effect is refused") {
  CHECK_EQ(refusal("feasor feasible p.json --cuts worst"), doctest::Contains("finite alone"));
  CHECK_EQ(refusal("feasor maxfs m.mps --repair relax"), doctest::Contains("needs --repaired"));
  const std::string localize = "feasor localize r.csv --anchors a.csv ";
  CHECK_EQ(refusal(localize + "--step 5"), doctest::Contains("lpa methods alone"));
  CHECK_EQ(refusal(localize + "--rejected x.csv"), doctest::Contains("needs --robust"));
}

TEST_CASE_FIXTURE(Shell, "feasor minimize soft-thresholds within bounds") {
  write_array("A.mtx", {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}});
  write_array("b.mtx", {{5, 0.5, -3}});
  const Outcome outcome =
      run("feasor minimize A.mtx b.mtx --l1 1 --upper 3 --tol 1e-10 -o x.mtx --json --plot p.svg");
  CHECK_LE(difference(read_vector(*this / "x.mtx"), {3, 0, -2}), 1e-9);
  CHECK_EQ(outcome.number("/objective"), doctest::Approx(7.625));
  CHECK_EQ(refusal("feasor minimize A.mtx b.mtx --l1=-1"),
           doctest::Contains("--l1: weights[0] is -1"));
}

TEST_CASE_FIXTURE(Shell, "minimize takes a sum and linear constraints, and project weights") {
  write_array("A", {{1, 0}, {0, 1}});
  write_array("b", {{1}, {3}});
  write_array("C", {{1, -1}});
  CHECK_EQ(run("feasor minimize A b --sum 1 --lower 0 -o x").exit_code, 0);
  CHECK_LE(difference(read_vector(*this / "x"), {0, 1}), 1e-10);
  CHECK_EQ(run("feasor minimize A b --constraints C --row-lower 0 -o x --multipliers y").exit_code,
           0);
  CHECK_LE(difference(read_vector(*this / "x"), {2, 2}), 1e-10);
  CHECK_LE(difference(read_vector(*this / "y"), {-1}), 1e-8);
  CHECK_EQ(run("feasor minimize A b --sum 3 --upper 1 --json").text("/status"), "infeasible");
  CHECK_EQ(refusal("feasor minimize A b --constraints C"), doctest::Contains("--row-lower"));
  CHECK_EQ(run("feasor project C --row-lower 4 --weights b -o x").exit_code, 0);
  CHECK_LE(difference(read_vector(*this / "x"), {3, -1}), 1e-6);
}

TEST_CASE_FIXTURE(Shell, "a problem.json has equations, which conflict takes too") {
  write(
      "p.json",
      R"({"point": [3, 1], "equations": [{"quadratic": [[2, 0], [0, 2]], "constant": -25}, {"linear": [1, -1], "constant": -1}]})");
  CHECK_EQ(run("feasor feasible p.json -o x.mtx --json").text("/method"), "newton");
  CHECK_LT(difference(read_vector(*this / "x.mtx"), {4, 3}), 1e-6);
  CHECK_EQ(run("feasor conflict p.json --lower 4 --json").text("/conflicts/0/rows/0"),
           "equations[0]");
}

TEST_CASE_FIXTURE(Shell, "the command rakes, stops at a target, and writes clock offsets last") {
  write_array("A.mtx", {{1, 1}});
  write_array("p.mtx", {{1}, {3}});
  run("feasor project A.mtx --row-lower 8 --point p.mtx --distance entropy -o x.mtx");
  CHECK_LT(difference(read_vector(*this / "x.mtx"), {2, 6}), 1e-8);
  run("feasor generate maxfs m --rows 120 --cols 5 --sparsity 5 --planted-share 0.8");
  const auto count = [&](const std::string& flags) {
    return run("feasor maxfs m/A.mtx m/b.mtx --json " + flags);
  };
  const Outcome whole = count("");
  const double target = 1.5 * whole.number("/violated_weight");
  const Outcome early = count("--target " + std::to_string(target));
  CHECK_EQ(early.text("/status"), "solved");
  CHECK_LE(early.number("/violated_weight"), target);
  CHECK_LT(early.number("/iterations"), whole.number("/iterations"));
  write("a.csv", "id,x,y\na,3,4\nb,-5,12\nc,0,-2\nd,8,-6\n");
  write("r.csv", "time,i,j,distance\n1,s,a,-15\n1,s,b,-7\n1,s,c,-18\n1,s,d,-10\n");
  CHECK_EQ(run("feasor localize r.csv --anchors a.csv --track --clock-offsets -o s.csv --json")
               .number("/determined"),
           1);
  CHECK(contains(read("s.csv"), ",time,clock_offset\n"));
}

}  // namespace feasor::test
