#pragma once

#include <feasor/control.hpp>

namespace feasor::detail {

/// A set that keeps a margin from a boundary, which a point within the tolerance must not cross.
class Margined {
 public:
  /// The Euclidean distance from the set that a solved point may have.
  virtual double most_miss() const = 0;

 protected:
  ~Margined() = default;
};

}  // namespace feasor::detail
