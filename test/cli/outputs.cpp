#include <feasor/io.hpp>
#include <feasor/version.hpp>

#include "test/cli/shell.hpp"

namespace feasor::test {
namespace {

// The nearest point to 0 with x ≥ 2 is 2.
struct Halfline : Shell {
  Halfline() {
    write("p.json", R"({"point": [0], "constraints": [{"set": {"type": "box", "lower": 2}}]})");
  }
};

}  // namespace

TEST_CASE_FIXTURE(Halfline, "an output named - has standard output to itself") {
  for (const char* line :
       {"feasor project p.json -o - > x", "feasor project p.json -o - | cat > x"}) {
    const Outcome outcome = run(line);
    CHECK_EQ(read_vector(*this / "x"), Vector{2});
    CHECK(contains(outcome.err, "solved"));
  }
  CHECK(run("feasor project p.json --trace -").out.starts_with("iteration,"));
  CHECK_FALSE(std::filesystem::exists(*this / "-"));
  CHECK_EQ(refusal("feasor project p.json -o - --json"),
           doctest::Contains("--json and --output - both write to standard output"));
  CHECK_EQ(refusal("feasor project p.json -o - --plot -"), doctest::Contains("both write"));
}

TEST_CASE_FIXTURE(Halfline, "/dev/stdout keeps the point ahead of the summary in a file") {
  run("feasor project p.json -o point; { echo first; feasor project p.json -o /dev/stdout; } > "
      "both");
  CHECK(read("both").starts_with("first\n" + read("point")));
  CHECK(contains(read("both"), "solved"));
  CHECK_EQ(refusal("feasor project p.json -o /dev/fd/9"), doctest::Contains("cannot write"));
}

TEST_CASE_FIXTURE(Shell, "toolchain: --version names the libraries in use") {
  const std::string text = run("feasor --version").out;
  const BuildInfo build = build_info();
  CHECK(text.starts_with("feasor " + std::string(version()) + "\n"));
  for (const std::string& part : {"OpenMP       " + build.openmp, "BLAS         " + build.blas,
                                  "CHOLMOD      " + build.cholmod, "SIMD         " + build.simd}) {
    CHECK_GT(part.size(), 13);
    CHECK(contains(text, part + "\n"));
  }
}

// The cone's nearest point to J − I, all ones off the diagonal, is (1 − 1/n)·J.
TEST_CASE_FIXTURE(Shell, "toolchain: more threads than the runtime gives still reach the answer") {
  constexpr std::size_t n = 220;
  Vector point(n * n, 1);
  for (std::size_t i = 0; i < n; ++i) point[i * (n + 1)] = 0;
  write_vector(*this / "point.mtx", point);
  write("psd.json", R"({"point": "point.mtx", "constraints": [{"set": {"type": "psd"}}]})");
  for (const std::string setting :
       {"OMP_NUM_THREADS=1", "OMP_THREAD_LIMIT=1", "OMP_DYNAMIC=true", "OMP_NUM_THREADS=64"}) {
    for (const std::string threads : {"2", "64"}) {
      INFO(setting, " with --threads ", threads);
      const Outcome outcome =
          run("env " + setting + " timeout 120 feasor project psd.json -q -o x" + " --threads " +
              threads);
      REQUIRE_EQ(outcome.exit_code, 0);
      CHECK_LE(difference(read_vector(*this / "x"), Vector(n * n, 1 - 1.0 / n)), 1e-9);
    }
  }
}

}  // namespace feasor::test
