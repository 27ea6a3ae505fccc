#include <array>

#include <feasor/conflict.hpp>

#include "lib/fields/tables.hpp"

namespace feasor::fields {
namespace {

constexpr std::array<Enumerator, 3> sides{
    {{"lower", Side::lower}, {"upper", Side::upper}, {"both", Side::both}}};

}  // namespace

Options options_of(ConflictOptions& options) {
  return with_limits(
      options,
      {
          {"all", &options.all, "Go on with disjoint conflicts until the rest is feasible"},
          tolerance(options.tolerance, "The violation at which a row still holds (default 1e-6)"),
          {"suspects", &options.suspects, "Guess which number is wrong, and test the guess"},
      });
}

Record record_of(const Conflict& conflict) {
  Names side_names;
  for (Side side : conflict.sides) side_names.push_back(Choice(side, sides).name());
  std::vector<Record> cases;
  for (const auto& [assumptions, rows] : conflict.cases) {
    cases.push_back({{"columns", each(assumptions, &Assumption::col), "If these variables"},
                     {"lower", each(assumptions, &Assumption::lower), "are at least this"},
                     {"upper", each(assumptions, &Assumption::upper), "and at most this,"},
                     {"rows", rows, "then these rows fail"}});
  }
  return {
      {"rows", conflict.rows, "The rows that take part"},
      {"lower_bounds", conflict.lower_bounds, "The variables whose lower bounds do"},
      {"upper_bounds", conflict.upper_bounds, "The variables whose upper bounds do"},
      {"sides", side_names, "Each row's bound that takes part: lower, upper or both"},
      {"multipliers", conflict.multipliers, "So weighted, rows and bounds add up to 0 <= -margin"},
      {"margin", conflict.margin, "By how much the weighted sum fails"},
      {"irreducible", conflict.irreducible, "Without any one row or bound, the rest can hold"},
      {"needs_integers", conflict.needs_integers, "The proof uses whole numbers"},
      {"checked", conflict.checked, "It was checked on your data, and rests on no outside solver"},
      {"cases", cases, "A short proof that uses whole numbers, case by case"},
      {"groups", views_of(conflict.groups), "The groups that its rows and bounds belong to"},
  };
}

Record record_of(const Suspect& suspect) {
  Side side = suspect.side;
  Record record{
      {"row", std::monostate(), "Of a side or a coefficient"},
      {"col", std::monostate(), "Of a bound or a coefficient"},
      {"side", Choice(side, sides).name(), "Of a side or a bound: lower, upper or both"},
      {"value", suspect.value, "The number as it stands"},
      {"typical", suspect.typical, "What it may have been meant to be"},
      {"median", suspect.median, "Of its closest siblings"},
      {"mends", suspect.mends, "With the typical value, a point of the whole model was found"},
      {"copies", count(suspect.copies), "Siblings of the same value that were changed with it"},
  };
  if (suspect.row) record[0].value = Index{*suspect.row};
  if (suspect.col) record[1].value = Index{*suspect.col};
  return record;
}

Field suspects_field(std::span<const Suspect> suspects) {
  std::vector<Record> records;
  for (const Suspect& suspect : suspects) records.push_back(record_of(suspect));
  return {"suspects", records, "Guesses at the wrong number, the likeliest first"};
}

Field set_aside_field(const Indices& rows) {
  return {"set_aside", rows, "The rows that are not convex, and were left out"};
}

Record record_of(ConflictResult& result) {
  std::vector<Record> conflicts;
  for (const Conflict& conflict : result.conflicts) conflicts.push_back(record_of(conflict));
  return with_effort(
      result,
      {
          {"conflicts", conflicts, "Each is proven, whatever the status"},
          {"x", &result.x, "The point that violates the fewest rows"},
          {"rest_holds", result.rest_holds, "x satisfies all that has not been set aside"},
          {"proof_radius", result.proof_radius, "The proofs are rigorous up to this size of x"},
          suspects_field(result.suspects),
          set_aside_field(result.set_aside),
      });
}

}  // namespace feasor::fields
