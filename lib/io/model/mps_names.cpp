#include "lib/io/model/mps_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "lib/io/names.hpp"
#include "lib/io/text.hpp"

namespace feasor::detail {
namespace {

// HiGHS takes these for headings even at the start of an indented line of data.
constexpr std::array heading_words{"name", "objsense", "qsection", "qcmatrix", "csection"};
constexpr std::string_view stands_for = " stands for ";

std::string_view comment_opening(NameOf kind) {
  return kind == NameOf::row ? "* the row " : "* the column ";
}

}  // namespace

std::string fit_for_mps(std::string_view name, NameOf kind) {
  std::string fit(name);
  std::ranges::replace_if(fit, is_blank, '_');
  const bool is_heading =
      kind == NameOf::row ? fit == "RHS" : std::ranges::count(heading_words, lower_case(fit)) > 0;
  if (fit == "'MARKER'") return "_MARKER_";
  return is_heading || fit.starts_with('$') ? "_" + fit : fit;
}

std::string renaming_comment(NameOf kind, std::string_view written, std::string_view given) {
  return fmt::format("{}{}{}{}", comment_opening(kind), written, stands_for, given);
}

void Renamings::read(std::string_view comment) {
  for (const NameOf kind : {NameOf::row, NameOf::column}) {
    if (!comment.starts_with(comment_opening(kind))) continue;
    std::string_view rest = comment.substr(comment_opening(kind).size());
    const std::string_view written = take_word(rest);
    if (!rest.starts_with(stands_for)) continue;
    const std::string_view given = trim(rest.substr(stands_for.size()));
    // A remark of someone else's may read alike, but does not name its subject as a writer would.
    if (!given.empty() && written.starts_with(fit_for_mps(given, kind)))
      given_names_[kind][to_utf8(written)] = to_utf8(given);
  }
}

void Renamings::undo(MpsModel& model) const {
  for (const auto& [kind, given] : given_names_) {
    std::vector<std::string*> names;
    for (std::string& name : kind == NameOf::row ? model.row_names : model.column_names)
      names.push_back(&name);
    for (std::size_t k = 0; kind == NameOf::row && k < model.objectives.size(); ++k)
      names.push_back(&model.objectives[k].name);
    const auto restored = [&given = given](const std::string& name) -> const std::string& {
      const auto found = given.find(name);
      return found != given.end() ? found->second : name;
    };
    NameIndex distinct;
    for (const std::string* name : names) distinct.add(restored(*name));
    if (distinct.size() < names.size()) continue;
    for (std::string* name : names) *name = restored(*name);
  }
}

}  // namespace feasor::detail
