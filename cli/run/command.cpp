#include "cli/run/command.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <charconv>
#include <cmath>
#include <cstdio>

#include <feasor/error.hpp>
#include <feasor/version.hpp>

#include "cli/output/reference.hpp"
#include "cli/output/standard_output.hpp"
#include "cli/ranks/ranks.hpp"

namespace feasor::cli {
namespace {

// CLI11's own conversion reads "010" as octal and wraps "-1" into a huge size.
template <class Number>
void parse(const std::string& name, const std::string& text, Number& value) {
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data() + text.starts_with('+'), end, value);
  if (error == std::errc() && stop == end && !std::isnan(value)) return;
  std::string kind = std::is_integral_v<Number> ? "a whole number" : "a number";
  if (std::is_unsigned_v<Number>) kind += " that is not negative";
  if (error == std::errc::result_out_of_range) kind += " of smaller size";
  throw Error(name + " takes " + kind + ", not '" + text + "'");
}

void parse(const std::string& name, const std::string& text, std::string& value) {
  if (text.empty()) throw Error(name + " is given an empty value");
  value = text;
}

void parse(const std::string& name, const std::string& text, Seconds& value) {
  double seconds = 0;
  parse(name, text, seconds);
  value = Seconds(seconds);
}

template <class T>
void parse(const std::string& name, const std::string& text, std::optional<T>& value) {
  parse(name, text, value.emplace());
}

std::string describe_version() {
  const BuildInfo build = build_info();
  return fmt::format(
      "feasor {}\ncompiler     {}\nOpenMP       {}\nBLAS         {}\n"
      "CHOLMOD      {}\nSIMD         {}\noptions      {}",
      version(), build.compiler, build.openmp, build.blas, build.cholmod, build.simd,
      build.options);
}

CommandHelp help_of(const CLI::App& app) {
  CommandHelp help{app.get_name(), app.get_description(), app.get_footer()};
  for (const CLI::Option* option : app.get_options()) {
    std::vector<std::string> names;
    for (const std::string& name : option->get_snames()) names.push_back("-" + name);
    for (const std::string& name : option->get_lnames()) names.push_back("--" + name);
    if (names.empty()) names.push_back(option->get_name(true));
    const std::string& shown = option->get_option_text();
    help.arguments.push_back(
        {names, shown.empty() ? option->get_type_name() : shown, option->get_description()});
  }
  for (const CLI::App* child : app.get_subcommands({})) help.subcommands.push_back(help_of(*child));
  return help;
}

}  // namespace

int Command::run_program(int argc, char** argv, void (*define)(Command& program)) {
  CLI::App app("Large sparse feasibility problems on multi-core CPUs.", "feasor");
  app.set_version_flag("--version", describe_version,
                       "Print the version, and the libraries in use");
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  std::function<int()> chosen;
  Command program(&app, &chosen);
  define(program);
  const auto add_reference = [&](const char* flag, auto write, const char* help) {
    const auto print = [&app, write] {
      if (is_first_rank()) std::fputs(write(help_of(app)).c_str(), stdout);
      return exit_answer;
    };
    app.add_flag_callback(
        flag, [&chosen, print] { chosen = print; }, help);
  };
  add_reference("--man", man_page, "Print the man page, for man -l -");
  add_reference("--completion", bash_completion, "Print a script that completes commands in bash");
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return is_first_rank() ? app.exit(request) : exit_answer;
  } catch (const CLI::ParseError& error) {
    throw Error(std::string(error.what()) + " (see --help)");
  }
  constexpr std::array spreading{"maxfs", "project", "feasible", "minimize"};
  if (std::ranges::none_of(spreading, [&](const char* name) { return app.got_subcommand(name); }))
    leave_to_first_rank();
  if (chosen) return chosen();
  std::fputs(app.help().c_str(), stderr);
  return exit_bad_input;
}

Command Command::subcommand(const std::string& name, const std::string& summary) {
  CLI::App* command = app_->add_subcommand(name, summary);
  command->option_defaults()->group("Options");
  return {command, chosen_};
}

template <class T>
Command& Command::option(const std::string& name, T& target, const std::string& kind,
                         const std::string& help) {
  const auto store = [name, &target](const std::string& text) { parse(name, text, target); };
  app_->add_option_function<std::string>(name, store, help)->type_name(kind);
  return *this;
}

using Text = const std::string&;
template Command& Command::option(Text, std::string&, Text, Text);
template Command& Command::option(Text, double&, Text, Text);
template Command& Command::option(Text, int&, Text, Text);
template Command& Command::option(Text, std::uint64_t&, Text, Text);
template Command& Command::option(Text, std::optional<double>&, Text, Text);
template Command& Command::option(Text, std::optional<std::uint64_t>&, Text, Text);

Command& Command::option(const fields::Option& declared, const std::function<void()>& when_given) {
  const std::string name = declared.flag();
  const auto add = [&](const auto& store) {
    return app_->add_option_function<std::string>(name, store, declared.help);
  };
  const auto declare = [&]<class Target>(Target target) -> CLI::Option* {
    if constexpr (std::is_same_v<Target, bool*>) {
      return app_->add_flag(name, *target, declared.help);
    } else if constexpr (std::is_same_v<Target, fields::Choice>) {
      return add([target](const std::string& text) { target.choose(text); })
          ->check(CLI::IsMember(target.names(true)))
          ->option_text(CLI::detail::join(target.names(true), "|"));
    } else {
      constexpr bool is_real =
          std::is_same_v<Target, double*> || std::is_same_v<Target, std::optional<double>*>;
      const char* kind = is_real ? "NUMBER" : "N";
      return add([name, target](const std::string& text) { parse(name, text, *target); })
          ->type_name(std::is_same_v<Target, Seconds*> ? "SECONDS" : kind);
    }
  };
  std::visit(declare, declared.target)->each([when_given](const std::string& /*text*/) {
    when_given();
  });
  return *this;
}

Command& Command::output(const std::string& name, std::string& target, const std::string& kind,
                         const std::string& help) {
  const std::string long_name = name.substr(name.find("--"));
  const auto store = [name, long_name, &target](const std::string& text) {
    parse(name, text == "-" ? claim_standard_output(long_name) : text, target);
  };
  app_->add_option_function<std::string>(name, store, help)->type_name(kind);
  return *this;
}

Command& Command::list(const std::string& name, std::vector<std::string>& target, int count,
                       const std::string& kind, const std::string& help) {
  app_->add_option(name, target, help)
      ->type_size(count)
      ->allow_extra_args(false)
      ->option_text(kind);
  return *this;
}

Command& Command::choice(const std::string& name, std::string& target,
                         const std::vector<std::string>& choices, const std::string& help) {
  app_->add_option(name, target, help)
      ->check(CLI::IsMember(choices))
      ->option_text(CLI::detail::join(choices, "|"));
  return *this;
}

Command& Command::flag(const std::string& name, bool& target, const std::string& help) {
  app_->add_flag(name, target, help);
  return *this;
}

Command& Command::required() {
  app_->get_options().back()->required();
  return *this;
}

Command& Command::group(const std::string& title) {
  app_->option_defaults()->group(title);
  return *this;
}

Command& Command::footer(const std::string& text) {
  app_->footer(text);
  return *this;
}

void Command::on_run(std::function<int()> action) {
  app_->callback([chosen = chosen_, action = std::move(action)] { *chosen = action; });
}

}  // namespace feasor::cli
