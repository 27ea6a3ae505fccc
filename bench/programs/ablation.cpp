// Solves each model with all stages, and then without each stage that it entered. Prints CSV.
//
//     feasor_ablation_bench MOST_WORK [KIND | FILE]...
//
// With no model named, it takes every kind of test/instances.
#include "test/instances/ablation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <exception>

#include <feasor/model.hpp>

#include "test/instances/instances.hpp"
#include "test/instances/networks.hpp"

namespace {

using feasor::test::Question;
using feasor::test::Score;
using feasor::test::Trial;

void print_losses(std::string_view model, std::string_view question, const Trial& trial) {
  const Score& whole = trial.whole();
  for (const std::string& stage : whole.stages) {
    const Score without = trial.without(stage);
    fmt::print("{},{},{},{},{},{:g},{:g},{:g},{:g},{:.3g},{:.3g}\n", model, question, stage,
               loss(without, whole), loss(whole, without), whole.answer, without.answer, whole.gap,
               without.gap, whole.work, without.work);
  }
  static_cast<void>(std::fflush(stdout));
}

void ablate(std::string_view model, const feasor::MaxfsProblem& problem, double most_work,
            bool is_only_counted = false) {
  print_losses(model, "count", Trial(problem, Question::count, most_work));
  if (is_only_counted) return;
  print_losses(model, "conflict", Trial(problem, Question::conflict, most_work));
  print_losses(model, "violation", Trial(problem, Question::violation, most_work));
}

void ablate_file(const std::filesystem::path& path, double most_work) {
  const feasor::MpsModel model = feasor::read_model(path);
  std::string name = path.filename().string();
  ablate(
      name.substr(0, name.find_first_of(".,\"\n")),
      {.a = model.a,
       .row_lower = model.row_lower,
       .row_upper = model.row_upper,
       .lower = model.lower,
       .upper = model.upper,
       .integer = std::ranges::count(model.integer, true) > 0 ? model.integer : std::vector<bool>(),
       .allow_crossed_bounds = true},
      most_work);
}

}  // namespace

int main(int count, char** words) try {
  if (count < 2) throw feasor::Error("usage: feasor_ablation_bench MOST_WORK [KIND | FILE]...");
  const double most_work = std::stod(words[1]);
  const std::vector<feasor::test::Kind> kinds = feasor::test::all_kinds();
  const std::vector<feasor::test::NetworkKind> networks = feasor::test::network_kinds();
  std::vector<std::string_view> files(words + 2, words + count);
  const auto is_wanted = [&](std::string_view kind) {
    return count == 2 || std::erase(files, kind) > 0;
  };
  fmt::print(
      "model,question,stage,lost,gained,answer,answer without,gap,gap without,work,work without\n");
  for (const feasor::test::Kind& kind : kinds) {
    if (is_wanted(kind.name))
      ablate(kind.name, kind.instance().model.problem(), most_work, kind.is_only_counted);
  }
  for (const feasor::test::NetworkKind& kind : networks) {
    if (is_wanted(kind.name)) print_losses(kind.name, "localize", Trial(kind));
  }
  for (const std::string_view file : files) ablate_file(file, most_work);
  return 0;
} catch (const std::exception& error) {
  static_cast<void>(std::fputs(error.what(), stderr));
  return 1;
}
