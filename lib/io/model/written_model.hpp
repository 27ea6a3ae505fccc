#pragma once

#include <functional>

#include <feasor/mps.hpp>

#include "lib/control/checks.hpp"
#include "lib/io/names.hpp"
#include "lib/matrix/csr.hpp"

namespace feasor::detail {

/// What is written for a row's missing bound.
inline constexpr double written_infinity = 1e30;

/// With blanks in place of control characters.
std::string on_one_line(std::string text);

/// A model that has been checked for writing, with the reader's relaxations undone.
struct WrittenModel {
  explicit WrittenModel(const MpsModel& model);

  /// An integer column in [0, 1].
  bool is_binary(std::size_t j) const {
    return integer[j] && !semicontinuous[j] && columns.lower[j] == 0 && columns.upper[j] == 1;
  }

  Bounds rows, columns;
  std::vector<bool> integer, semicontinuous;
  std::vector<const Indicator*> indicator_of_row;  ///< Null for most.
  std::vector<std::span<const Triplet>> products_of_row;
};

/// Makes names fit a format, and keeps count of the changes.
class NameFitter {
 public:
  using Fit = std::function<std::string(std::string_view name)>;
  using Note = std::function<void(const std::string& written, const std::string& given)>;

  /// Names that fit are served first, so that no changed name displaces one of them.
  std::vector<std::string> fit_all(const std::vector<std::string>& given, NameIndex& taken,
                                   const Fit& fit, const Note& note_change);
  /// Appends a warning if any name was changed.
  void warn(std::string_view file, std::string_view format,
            std::vector<std::string>& warnings) const;

 private:
  std::size_t changes_ = 0;
  std::string first_change_;
};

}  // namespace feasor::detail
