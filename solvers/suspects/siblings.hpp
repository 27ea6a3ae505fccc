// How unlike its siblings a number of a model is.
//
// Rows with the same stem of name are a family, or failing stems those with the same shape, and so
// are columns. A number's siblings play the same part in the same family: the same side, or the
// coefficient of the same family of columns. It is compared with all of them, and with those whose
// names share one index, such as the same shop in other weeks. Within such a circle
//
//     oddness = distance from the median / (a floor + the circle's spread),
//
// both in logarithms, where a wrong sign counts as a factor of ten. A number that many of a circle
// share is not odd in it. One that fits in with another sign or power of ten is the odder for that.
#pragma once

#include <unordered_map>

#include "solvers/units/model_copy.hpp"

namespace feasor::detail::suspects {

using units::ModelCopy;

/// The numbers are `Suspect`s of which only the place and the value are set.
class Siblings {
 public:
  /// `rows` and `columns` are those whose numbers will be asked about.
  Siblings(const ModelCopy& model, std::span<const std::size_t> rows,
           std::span<const std::size_t> columns);

  struct Oddity {
    Suspect suspect;  ///< With its `typical` and `median`.
    double oddness = 0;
    std::uint64_t role = 0;
    bool is_rule_somewhere = false;  ///< In one of its circles, nearly all are like it.
  };
  /// The odd numbers of those rows and columns, the oddest first.
  std::vector<Oddity> oddities() const;
  /// The other numbers that play the same part, and have the same value.
  std::vector<Suspect> copies_of(const Oddity& oddity) const;

 private:
  struct Member {
    std::uint64_t family = 0;
    std::vector<std::uint64_t> indices{};  ///< A hash of each, with its place.
  };

  template <class Visit>
  void for_each_number(std::size_t item, Visit visit) const;
  std::optional<Oddity> judge(Suspect number, std::uint64_t role, const Member& owner) const;

  const ModelCopy& model_;
  Bounds sides_;                 ///< Of the rows, also where they are conditional or curved.
  std::vector<Member> members_;  ///< For each row of the matrix, and then each column.
  std::vector<std::size_t> asked_;
  std::unordered_map<std::uint64_t, std::vector<double>> circles_;  ///< Each is sorted.
};

}  // namespace feasor::detail::suspects
