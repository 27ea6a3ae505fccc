#include "test/cli/shell.hpp"

#include <sys/wait.h>

#include <cstdlib>
#include <nlohmann/json.hpp>

#include <feasor/io.hpp>

namespace feasor::test {

double Outcome::number(const std::string& pointer) const {
  return nlohmann::json::parse(out).at(nlohmann::json::json_pointer(pointer));
}

std::string Outcome::text(const std::string& pointer) const {
  return nlohmann::json::parse(out).at(nlohmann::json::json_pointer(pointer));
}

Outcome Shell::run(const std::string& line) const {
  const std::string folder = std::filesystem::path(FEASOR_COMMAND).parent_path();
  const std::string script = "cd '" + (*this / "").string() + "' && PATH='" + folder +
                             "':$PATH && { " + line + "; } >stdout 2>stderr";
  const int status = std::system(script.c_str());
  return {WEXITSTATUS(status), read("stdout"), read("stderr")};
}

doctest::String Shell::refusal(const std::string& line) const {
  const Outcome outcome = run(line);
  if (outcome.exit_code == 2 && outcome.out.empty()) return outcome.err.c_str();
  return ("exit code " + std::to_string(outcome.exit_code)).c_str();
}

void Shell::write_array(const std::string& name, const Rows& rows) const {
  write_matrix(*this / name, Matrix::from_rows(rows));
}

}  // namespace feasor::test
