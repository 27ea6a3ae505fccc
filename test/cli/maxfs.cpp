#include <algorithm>

#include <feasor/io.hpp>

#include "test/cli/shell.hpp"

namespace feasor::test {
namespace {

using doctest::Contains;

// x ≤ 1, x ≤ 2 and x ≥ 5: the last row goes.
struct Conflict : Shell {
  Conflict() {
    write_array("A.mtx", {{1}, {1}, {-1}});
    write_array("b.mtx", {{1}, {2}, {-5}});
  }
};

}  // namespace

TEST_CASE_FIXTURE(Conflict, "feasor maxfs reports the point that it writes") {
  const Outcome outcome =
      run("feasor maxfs A.mtx b.mtx --json -o x.mtx --violations v.csv --trace t.csv");
  CHECK_EQ(outcome.exit_code, 0);
  CHECK_EQ(outcome.number("/satisfied"), 2);
  CHECK_EQ(outcome.number("/violated/0/row"), 3);
  CHECK_EQ(outcome.number("/violated/0/excess"), 5 - read_vector(*this / "x.mtx")[0]);
  CHECK(contains(read("v.csv"), "\nrow,3,3,upper,"));
  CHECK_EQ(std::ranges::count(read("t.csv"), '\n'), outcome.number("/iterations") + 1);
  CHECK(contains(run("feasor maxfs A.mtx b.mtx").out, "2 of 3 rows"));
  CHECK_EQ(run("feasor maxfs A.mtx b.mtx --quiet").out, "");
}

TEST_CASE_FIXTURE(Conflict, "feasor maxfs takes bounds, weights and alternatives") {
  write_array("w.mtx", {{1, 1, 5}});
  write_array("P.mtx", {{0}, {0}, {1}});
  const auto satisfied = [&](const std::string& words) {
    return run("feasor maxfs --json " + words).number("/satisfied");
  };
  CHECK_EQ(satisfied("A.mtx b.mtx --lower 1.5 --upper 4"), 1);
  CHECK_EQ(satisfied("A.mtx b.mtx --weights w.mtx"), 1);
  CHECK_EQ(satisfied("--or P.mtx -1 A.mtx b.mtx"), 3);
  CHECK_EQ(satisfied("A.mtx --row-lower=-2 --row-upper 2"), 3);
  CHECK_EQ(satisfied("A.mtx b.mtx --tol 2.5 --start 3"), 3);
}

TEST_CASE_FIXTURE(Conflict, "bad input exits 2 with file, line and cause, and spares the output") {
  write("x.mtx", "earlier");
  write_array("short.mtx", {{1}, {2}});
  write_array("low.mtx", {{0}, {3}, {-9}});
  write_array("inf.mtx", {{1}, {infinity}, {1}});
  const auto refused = [&](const std::string& words) {
    return refusal("feasor maxfs -o x.mtx " + words);
  };
  CHECK_EQ(refused("A.mtx short.mtx"),
           Contains("short.mtx:2 and A.mtx:2: row_upper has 2 entries"));
  CHECK_EQ(refused("A.mtx b.mtx --row-lower low.mtx"), Contains("low.mtx:4 and b.mtx:4: crossed"));
  CHECK_EQ(refused("inf.mtx b.mtx"), Contains("inf.mtx:4: a[1, 0] is inf"));
  CHECK_EQ(refused("A.mtx b.mtx --lower nan"), Contains("--lower: lower[0] is nan"));
  CHECK_EQ(refused("A.mtx none.mtx"), Contains("none.mtx: cannot read"));
  CHECK_EQ(refused("A.mtx"), Contains("needs a right side"));
  CHECK_EQ(refused("A.mtx b.mtx --sparsity -1"), Contains("--sparsity takes a whole number"));
  CHECK_EQ(refused("A.mtx b.mtx --time-limit -1"), Contains("--time-limit"));
  CHECK_EQ(refused("A.mtx b.mtx --method best"), Contains("--method"));
  CHECK_EQ(refused("none.mtx b.mtx --plot no/p.svg"), Contains("no/p.svg: cannot write"));
  CHECK_EQ(refused("A.mtx b.mtx --trace ./b.mtx"), Contains("already uses"));
  std::filesystem::create_hard_link(*this / "b.mtx", *this / "link.csv");
  CHECK_EQ(refused("A.mtx b.mtx --trace link.csv"), Contains("already uses"));
  CHECK_EQ(read("x.mtx"), "earlier");
}

TEST_CASE_FIXTURE(Conflict, "a plot keeps a file's name as text") {
  run("cp A.mtx '<b>&\xFF.mtx' && feasor maxfs '<b>&\xFF.mtx' b.mtx --plot p.svg");
  const std::string svg = read("p.svg");
  CHECK(contains(svg, "&#60;b&#62;&#38;\uFFFD.mtx: 2 of 3 rows"));
  CHECK_FALSE(contains(svg, "nan"));
  CHECK(svg.ends_with("</svg>\n"));
}

TEST_CASE_FIXTURE(Shell, "the line that generate prints solves the generated files") {
  for (const std::string family : {"halfspaces", "unions", "sparse"}) {
    const Outcome outcome =
        run("eval \"$(feasor generate maxfs 'my data' --rows 400 --planted-share 0.9 --family " +
            family + " | tail -n 1) --json\"");
    CHECK_GE(outcome.number("/satisfied"), 360);
  }
}

TEST_CASE_FIXTURE(Shell, "Ctrl-C writes the best point so far") {
  // Waits until the command has a handler for signal 2, which it sets just before the solve.
  const Outcome outcome =
      run("feasor generate maxfs . --rows 200 >/dev/null;"
          "feasor maxfs A.mtx b.mtx --method eas --starts 9999999 --time-limit 60 -o x.mtx --json &"
          "until [ \"$(cat /proc/$!/comm)\" = feasor ] && grep -q 'SigCgt.*[2367abef]$' "
          "/proc/$!/status;"
          "do sleep 0.01; done; kill -INT $!; wait $!");
  CHECK_EQ(outcome.exit_code, 0);
  CHECK_EQ(outcome.text("/status"), "interrupted");
  CHECK_EQ(read_vector(*this / "x.mtx").size(), 40);
}

TEST_CASE_FIXTURE(Shell, "feasor info counts what is not zero") {
  write_array("A.mtx", {{1, 0, 2.5}, {0, -7, 0}});
  CHECK_EQ(run("feasor info A.mtx --json").out,
           "{\"rows\":2,\"cols\":3,\"nonzeros\":3,\"sum\":-3.5}\n");
  CHECK(run("feasor --version").out.starts_with("feasor 0."));
  CHECK_EQ(refusal("feasor"), Contains("Usage"));
}

}  // namespace feasor::test
