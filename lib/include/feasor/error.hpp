#pragma once

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <feasor/export.hpp>

namespace feasor {

/// The part of a problem or its options that an error is about. Indices count from zero.
struct Culprit {
  std::string field{};  ///< As written in C++: "row_upper", "alternatives[0].a".
  std::optional<std::size_t> row{};
  std::optional<std::size_t> col{};
};

/// Bad input, or a file that cannot be read or written. `what()` gives the culprit, its value and
/// the rule. A numerical outcome is never an error: it is a `Status`.
class FEASOR_API Error : public std::runtime_error {
 public:
  explicit Error(const std::string& message, std::vector<Culprit> culprits = {})
      : std::runtime_error(message), culprits_(std::move(culprits)) {}

  /// Lets a program trace the fault to its own source of the data. Empty for faults in files.
  const std::vector<Culprit>& culprits() const { return culprits_; }

 private:
  std::vector<Culprit> culprits_;
};

}  // namespace feasor
