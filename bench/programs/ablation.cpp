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

namespace {

using feasor::test::Question;
using feasor::test::Score;

void ablate(std::string_view model, const feasor::MaxfsProblem& problem, double most_work,
            bool is_only_counted = false) {
  for (const auto& [question, name] : {std::pair{Question::conflict, "conflict"},
                                       {Question::count, "count"},
                                       {Question::violation, "violation"}}) {
    if (is_only_counted && question != Question::count) continue;
    const feasor::test::Trial trial(problem, question, most_work);
    const Score& whole = trial.whole();
    for (const std::string& stage : whole.stages) {
      const Score without = trial.without(stage);
      fmt::print("{},{},{},{},{},{:g},{:g},{:g},{:g},{:.3g},{:.3g}\n", model, name, stage,
                 loss(without, whole), loss(whole, without), whole.answer, without.answer,
                 whole.gap, without.gap, whole.work, without.work);
      static_cast<void>(std::fflush(stdout));
    }
  }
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
  std::vector<std::string_view> models(words + 2, words + count);
  for (std::size_t k = 0; count == 2 && k < kinds.size(); ++k) models.push_back(kinds[k].name);
  fmt::print(
      "model,question,stage,lost,gained,answer,answer without,gap,gap without,work,work without\n");
  for (const std::string_view model : models) {
    const auto kind = std::ranges::find(kinds, model, &feasor::test::Kind::name);
    kind == kinds.end()
        ? ablate_file(model, most_work)
        : ablate(model, kind->instance().model.problem(), most_work, kind->is_only_counted);
  }
  return 0;
} catch (const std::exception& error) {
  static_cast<void>(std::fputs(error.what(), stderr));
  return 1;
}
