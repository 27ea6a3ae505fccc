#include "cli/inputs.hpp"

#include <charconv>

namespace feasor::cli {

MatrixView Inputs::matrix(const std::string& field, const std::string& path) {
  origins_[field] = {path, true};
  return keep(blaming_sources([&] { return read_matrix(path, reading_); }));
}

ProblemFile Inputs::problem(const std::string& path) {
  ProblemFile problem = blaming_sources([&] { return read_problem(path, reading_); });
  note_rest(path);
  return problem;
}

std::optional<double> Inputs::number(const std::string& argument, const std::string& flag) {
  double value = 0;
  const char* end = argument.data() + argument.size();
  const auto [stop, error] =
      std::from_chars(argument.data() + (argument.starts_with('+') ? 1 : 0), end, value);
  if (stop != end || error == std::errc::invalid_argument) return std::nullopt;
  if (error != std::errc()) throw Error(flag + ": no double can hold " + argument);
  return value;
}

VectorView Inputs::vector(const std::string& field, const std::string& argument,
                          const std::string& flag) {
  if (argument.empty()) return {};
  if (const std::optional<double> value = number(argument, flag)) {
    note(field, flag);
    return *value;
  }
  origins_[field] = {argument, true};
  return keep(blaming_sources([&] { return read_vector(argument, reading_); }));
}

std::string Inputs::locate(const std::vector<Culprit>& culprits) const {
  std::string places;
  for (const Culprit& culprit : culprits) {
    const auto found = origins_.find(culprit.field);
    const Origin& origin = found == origins_.end() ? other_origin_ : found->second;
    std::string place = origin.name;
    if (place.empty()) continue;
    if (origin.matrix_market) {
      const auto line = find_line(place, culprit.row, culprit.col);
      if (line) place += ":" + std::to_string(*line);
    }
    if (place != places) places += (places.empty() ? "" : " and ") + place;
  }
  return places.empty() ? places : places + ": ";
}

}  // namespace feasor::cli
