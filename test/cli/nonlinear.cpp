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

}  // namespace feasor::test
