#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cli/ranks/exit_codes.hpp"
#include "lib/fields/field.hpp"

namespace CLI {
class App;
}

namespace feasor::cli {

/// A command and its arguments. It keeps CLI11, which is slow to compile, in one file.
class Command {
 public:
  /// Declares the commands through `define`, parses the arguments and runs the one chosen.
  static int run_program(int argc, char** argv, void (*define)(Command& program));

  Command subcommand(const std::string& name, const std::string& summary);

  /// A name without dashes is positional. `kind` stands for the value in the help. T is a string,
  /// double, int, 64-bit integer or size, or an optional number.
  template <class T>
  Command& option(const std::string& name, T& target, const std::string& kind,
                  const std::string& help);
  /// One of a family's table. `when_given` is called if the user gives it.
  Command& option(const fields::Option& declared, const std::function<void()>& when_given);
  /// An option that names a file to write, or "-" for standard output.
  Command& output(const std::string& name, std::string& target, const std::string& kind,
                  const std::string& help);
  /// An option that takes `count` values each time, and may be repeated.
  Command& list(const std::string& name, std::vector<std::string>& target, int count,
                const std::string& kind, const std::string& help);
  Command& choice(const std::string& name, std::string& target,
                  const std::vector<std::string>& choices, const std::string& help);
  Command& flag(const std::string& name, bool& target, const std::string& help);
  /// Makes the argument declared last a required one.
  Command& required();
  /// Heads the following options in the help.
  Command& group(const std::string& title);
  Command& footer(const std::string& text);

  /// `action` returns the exit code.
  void on_run(std::function<int()> action);

 private:
  Command(CLI::App* app, std::function<int()>* chosen) : app_(app), chosen_(chosen) {}

  CLI::App* app_;
  std::function<int()>* chosen_;
};

void define_conflict(Command& program);
void define_feasible(Command& program);
void define_generate(Command& program);
void define_info(Command& program);
void define_localize(Command& program);
void define_maxfs(Command& program);
void define_minimize(Command& program);
void define_project(Command& program);

}  // namespace feasor::cli
