#include "cli/reports/conflict_report.hpp"

namespace feasor::cli {

Json conflict_json(const summary::System& system, const Conflict& conflict) {
  Json json;
  json.list("rows")
      .list("lower_bounds")
      .list("upper_bounds")
      .list("sides")
      .list("multipliers")
      .list("groups");
  for (const std::size_t row : conflict.rows) json.append("rows", system.rows[row]);
  for (const std::size_t col : conflict.lower_bounds)
    json.append("lower_bounds", system.columns[col]);
  for (const std::size_t col : conflict.upper_bounds)
    json.append("upper_bounds", system.columns[col]);
  const fields::Record record = fields::record_of(conflict);
  for (const fields::Field& field : record) {
    if (const auto* names = std::get_if<fields::Names>(&field.value)) {
      for (const std::string_view name : *names) json.append(field.name, name);
    }
  }
  for (const double multiplier : conflict.multipliers) json.append("multipliers", multiplier);
  json.scalars(record).list("cases");
  for (const ProofCase& one : conflict.cases) {
    Json told;
    told.list("assumptions").list("rows");
    for (const auto& [col, lower, upper] : one.assumptions) {
      told.append(
          "assumptions",
          Json().text("name", system.columns[col]).number("lower", lower).number("upper", upper));
    }
    for (const std::size_t row : one.rows) told.append("rows", system.rows[row]);
    json.append("cases", told);
  }
  return json;
}

void add_suspects(Json& json, const summary::System& system, std::span<const Suspect> suspects) {
  json.list("suspects");
  for (const Suspect& suspect : suspects) {
    Json told;
    suspect.row ? told.text("name", system.rows[*suspect.row]) : told.null("name");
    suspect.col ? told.text("column_name", system.columns[*suspect.col]) : told.null("column_name");
    json.append("suspects", told.scalars(fields::record_of(suspect)));
  }
}

}  // namespace feasor::cli
