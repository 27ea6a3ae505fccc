// The command offers all that the families' tables declare.
#include <feasor/report.hpp>

#include "lib/fields/tables.hpp"
#include "test/cli/shell.hpp"

namespace feasor::test {
namespace {

template <class Options, class Result>
void check_command(const Shell& shell, const std::string& command) {
  const std::string help = shell.run("feasor " + command + " --help").out;
  Options options;
  for (const fields::Option& option : fields::options_of(options))
    CHECK_MESSAGE(contains(help, option.flag() + ' '), command, " lacks ", option.flag());
  const std::string json = shell.run("feasor " + command + " --json").out;
  Result result;
  for (const fields::Field& field : fields::record_of(result)) {
    const auto is_scalar = []<class Value>(const Value& /*value*/) {
      return std::is_arithmetic_v<Value> || std::is_same_v<Value, std::string_view>;
    };
    const std::string key = '"' + std::string(field.name) + "\":";
    if (std::visit(is_scalar, field.value))
      CHECK_MESSAGE(contains(json, key), command, " lacks ", key);
  }
}

}  // namespace

TEST_CASE("each command has a flag for every option, and a key for every scalar of its result") {
  const Shell shell;
  shell.write_array("A.mtx", {{1, 0}, {0, 1}});
  shell.write("ranges.csv", "i,j,distance\na,b,3\nb,c,4\na,c,5\n");
  check_command<ConflictOptions, ConflictResult>(shell, "conflict A.mtx --row-upper 1");
  check_command<FeasibleOptions, FeasibleResult>(shell, "feasible A.mtx --row-upper 1");
  check_command<LocalizeOptions, LocalizeResult>(shell, "localize ranges.csv --dimensions 2");
  check_command<MaxfsOptions, MaxfsResult>(shell, "maxfs A.mtx --row-upper 1");
  check_command<MinimizeOptions, MinimizeResult>(shell, "minimize A.mtx 1");
  check_command<ProjectOptions, ProjectResult>(shell, "project A.mtx --row-upper 1");
  CHECK_EQ(shell.refusal("feasor maxfs A.mtx --row-upper 1 --eas-steps-memory 0"),
           doctest::Contains("--method eas"));
  CHECK_EQ(shell.refusal("feasor maxfs A.mtx --row-upper 1 --method eas --eas-steps-shrink 2"),
           doctest::Contains("shrink is 2"));
}

}  // namespace feasor::test
