#include "test/cli/shell.hpp"

namespace feasor::test {

TEST_CASE_FIXTURE(Shell,
                  "feasor localize solves a generated network, and restarts from its output") {
  const std::string line =
      "eval \"$(feasor generate network . --dimension 3 --degree 50 | tail -n 1) --json ";
  CHECK_LE(run(line + "-o x.csv --plot p.svg --standard-errors\"").number("/rmsd"), 1e-9);
  CHECK(read("x.csv").starts_with("id,x,y,z,determined,placement,residual,standard_error,error\n"));
  CHECK(contains(read("p.svg"), "10 anchors"));
  CHECK_LE(run(line + "--method lpa-i --start x.csv\"").number("/iterations"), 1);
}

TEST_CASE_FIXTURE(Shell, "feasor localize keeps ids as text, and says why nodes are in doubt") {
  write("a.csv", "id,x,y\nA,0,0\nB,4,0\nC,0,3\n");
  write("r.csv", "i,j,distance\n=1+1,A,5\n=1+1,B,3\n=1+1,C,4\n\"x,y\",z,1\nA,z,-1\n");
  const Outcome outcome = run("feasor localize r.csv --anchors a.csv -o x.csv");
  CHECK(contains(outcome.out, "2 cut off from every anchor"));
  CHECK(contains(outcome.out, "1 ranges, negative"));
  CHECK(contains(read("x.csv"), "\n'=1+1,"));
  CHECK(contains(read("x.csv"), "\n\"x,y\",,,0,cut_off,"));
  CHECK_LE(run("feasor localize r.csv --anchors a.csv --truth x.csv --json").number("/rmsd"),
           1e-12);
  CHECK_EQ(refusal("feasor localize r.csv --anchors a.csv --range 0"),
           doctest::Contains("--range"));
}

}  // namespace feasor::test
