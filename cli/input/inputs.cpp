#include "cli/input/inputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "cli/ranks/ranks.hpp"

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

MatrixView Inputs::own_rows(const std::string& field, const std::string& path) {
  if (ranks() == nullptr) return matrix(field, path);
  const MatrixPart& part = keep(blaming_sources(
      [&] { return read_matrix_part(path, ranks()->rank(), ranks()->size(), reading_); }));
  if (total_rows_.value_or(part.total_rows) != part.total_rows)
    throw Error(
        fmt::format("{} has {} rows, but the system has {}", path, part.total_rows, *total_rows_));
  total_rows_ = part.total_rows;
  first_row_ = part.first_row;
  own_row_count_ = part.rows.rows();
  origins_[field] = {path, true, first_row_};
  return part.rows;
}

VectorView Inputs::own_entries(const std::string& field, const std::string& argument,
                               const std::string& flag) {
  if (!total_rows_ || argument.empty() || number(argument, flag))
    return vector(field, argument, flag);
  const std::vector<double> all = blaming_sources([&] { return read_vector(argument, reading_); });
  if (all.size() != total_rows_)
    throw Error(fmt::format("{} has {} entries, but the system has {} rows", argument, all.size(),
                            *total_rows_));
  origins_[field] = {argument, true, first_row_};
  const std::span<const double> own = std::span(all).subspan(first_row_, own_row_count_);
  return keep(std::vector(own.begin(), own.end()));
}

std::vector<double> Inputs::gather(std::span<const double> own) const {
  if (!total_rows_) return {own.begin(), own.end()};
  std::vector<double> all(*total_rows_);
  std::ranges::copy(own.first(own_row_count_), all.data() + first_row_);
  std::ranges::copy(own.subspan(own_row_count_), std::back_inserter(all));
  ranks()->sum(all);
  return all;
}

std::string Inputs::locate(const std::vector<Culprit>& culprits) const {
  std::string places;
  for (const Culprit& culprit : culprits) {
    const auto found = origins_.find(culprit.field);
    const Origin& origin = found == origins_.end() ? other_origin_ : found->second;
    std::string place = origin.name;
    if (place.empty()) continue;
    if (origin.matrix_market) {
      const auto line = find_line(
          place, culprit.row ? std::optional(origin.first_row + *culprit.row) : std::nullopt,
          culprit.col);
      if (line) place += ":" + std::to_string(*line);
    }
    if (place != places) places += (places.empty() ? "" : " and ") + place;
  }
  return places.empty() ? places : places + ": ";
}

}  // namespace feasor::cli
