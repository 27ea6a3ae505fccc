#include <feasor/io.hpp>

#include "test/cli/shell.hpp"

namespace feasor::test {

using doctest::Contains;

TEST_CASE_FIXTURE(Shell, "feasor project gives one answer from each kind of file") {
  write_array("A.mtx", {{3, 4}});
  write("m.mps", "NAME\nROWS\n L r\nCOLUMNS\n x r 3\n y r 4\nRHS\n b r 10\nENDATA\n");
  write("p.json", R"({"constraints": [{"matrix": "A.mtx", "set": {"type": "box", "upper": 10}}]})");
  for (const std::string system : {"A.mtx 10", "m.mps", "p.json", "p.json --method dykstra"}) {
    const Outcome outcome =
        run("feasor project --point 5 --json -o x.mtx --multipliers y.mtx --plot p.svg " + system);
    CHECK_EQ(outcome.exit_code, 0);
    CHECK_EQ(outcome.number("/distance"), doctest::Approx(5));
    CHECK_LE(difference(read_vector(*this / "x.mtx"), {2, 1}), 1e-6);
    CHECK_LE(difference(read_vector(*this / "y.mtx"), {1, 0, 0}), 1e-4);
  }
  CHECK_EQ(run("cat m.mps | feasor project /dev/stdin --point 5 --json").text("/status"), "solved");
  CHECK_EQ(refusal("feasor project m.mps 3"), Contains("holds its own right sides"));
  CHECK_EQ(refusal("feasor project p.json -o A.mtx"), Contains("already uses"));
  const std::string warm = "feasor project m.mps --point 5 --start-multipliers y.mtx ";
  CHECK_EQ(refusal(warm + "-o y.mtx"), Contains("already uses"));
  CHECK_EQ(run(warm + "--multipliers y.mtx").exit_code, 0);
}

TEST_CASE_FIXTURE(Shell, "feasor project points to maxfs and to feasible") {
  write_array("A.mtx", {{1, 1}, {-1, -1}});
  const Outcome empty = run("feasor project A.mtx -1");
  CHECK_EQ(empty.exit_code, 1);
  CHECK(contains(empty.out, "feasor maxfs"));
  write("p.json", R"({"point": [1], "constraints": [{"set": {"type": "sphere", "radius": 2}}]})");
  CHECK_EQ(refusal("feasor project p.json"), Contains("p.json: constraints[0].set is not convex"));
}

}  // namespace feasor::test
