#include <feasor/io.hpp>

#include "test/cli/shell.hpp"

namespace feasor::test {
namespace {

const std::string banner = "%%MatrixMarket matrix coordinate real general\n";
const std::string array_banner = "%%MatrixMarket matrix array real general\n";
const std::string within_a_gigabyte = "ulimit -v 1000000; OMP_NUM_THREADS=2 timeout 20 feasor ";

}  // namespace

TEST_CASE_FIXTURE(Shell, "files past a limit are refused under an address-space limit") {
  const auto refuses = [&](const std::string& name, const std::string& text, const char* cause) {
    write_text(*this / name, text);
    CHECK_EQ(refusal(within_a_gigabyte + "info " + name), doctest::Contains(cause));
  };
  refuses("a.mtx", banner + "3000000000 1 1\n1 1 1\n", "limit of 2147483647 rows");
  refuses("a.mtx", banner + "2000000000 2000000000 1\n1 1 1\n", "empty rows or columns");
  refuses("a.mtx", banner + "9 9 2000000000000\n1 1 1\n", "limit of 2^40");
  refuses("a.mtx", banner + "2000000000 9 2000000000\n1 1 1\n", "ends after 1 of");
  refuses("a.mtx", array_banner + "1000000 1000000\n1\n", "ends after 1 of");
  refuses("a.mtx", banner + std::string(70 << 20, '1'), "limit of 64 MiB");
  refuses("a.mtx.gz", banner + std::string(70 << 20, '\n'), "250-fold expansion");
  refuses("a.json", "{\"point\": " + std::string(1000, '['), "deeper than the limit");
}

TEST_CASE_FIXTURE(Shell,
                  "an address-space limit ends a solve with a message, and spares the output") {
  write("a.mtx", banner + "40000000 40000000 1\n1 1 1\n");
  write("x.mtx", "earlier");
  for (const std::string command : {"maxfs", "project", "feasible", "minimize"}) {
    CHECK_EQ(refusal(within_a_gigabyte + command + " a.mtx 1 -o x.mtx"),
             doctest::Contains("out of memory"));
  }
  CHECK_EQ(read("x.mtx"), "earlier");
}

TEST_CASE_FIXTURE(Shell, "no address-space limit makes a library hang, or exit on its own") {
  Random random(5);
  write_matrix(*this / "a.mtx", gaussian_matrix(400, 200, random));
  for (int megabytes = 120; megabytes < 700; megabytes += 25) {
    const Outcome outcome = run("ulimit -v " + std::to_string(megabytes) +
                                "000; OMP_NUM_THREADS=2 "
                                "timeout -s KILL 20 feasor project a.mtx 1 --point 1 --threads 6");
    INFO(megabytes, " MB: ", outcome.err);
    // MKL's files alone exceed the lowest limits, so the program never starts.
    if (megabytes < 200 && contains(outcome.err, "failed to map segment")) continue;
    CHECK((outcome.exit_code == 0 ||
           (outcome.exit_code == 2 && contains(outcome.err, "out of memory"))));
  }
}

TEST_CASE_FIXTURE(Shell, "a full disk gives a message, and leaves earlier output whole") {
  write("a.mtx", banner + "1 100000 1\n1 1 1\n");
  write("x.mtx", "earlier");
  CHECK_EQ(refusal("ulimit -f 8; feasor project a.mtx 1 -o x.mtx"),
           doctest::Contains("x.mtx: cannot write"));
  CHECK_EQ(read("x.mtx"), "earlier");
  CHECK_EQ(files(), 4);
  CHECK_EQ(refusal("feasor project a.mtx 1 -o /dev/full"), doctest::Contains("No space left"));
}

}  // namespace feasor::test
