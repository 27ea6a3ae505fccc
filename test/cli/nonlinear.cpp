#include <feasor/io.hpp>

#include "test/cli/shell.hpp"

namespace feasor::test {

TEST_CASE_FIXTURE(Shell, "feasor feasible reads quadratics on chosen variables") {
  write(
      "p.json",
      R"({"point": [7, 0.5], "inequalities": [{"variables": [2], "quadratic": [[-2]], "constant": 4}]})");
  for (const std::string method : {"auto", "lpa", "finite", "averaged"}) {
    CHECK_EQ(run("feasor feasible p.json -o x.mtx --plot p.svg --method " + method).exit_code, 0);
    CHECK_EQ(read_vector(*this / "x.mtx")[0], 7);
    CHECK_GE(read_vector(*this / "x.mtx")[1], 2 - 1e-6);
  }
  CHECK_EQ(run("feasor feasible p.json --lower=-1 --upper 1").exit_code, 1);
  CHECK_EQ(refusal("feasor project p.json"), doctest::Contains("feasible takes quadratic"));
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

}  // namespace feasor::test
