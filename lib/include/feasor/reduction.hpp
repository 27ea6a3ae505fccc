#pragma once

#include <span>

#include <feasor/export.hpp>

namespace feasor {

/// Joins processes that each hold some rows of one problem. `<feasor/mpi.hpp>` has one for MPI;
/// derive from it for any other transport. A solver calls it on the caller's thread alone.
class FEASOR_API Reduction {
 public:
  virtual ~Reduction() = default;

  /// This process's number, from 0, and the number of processes.
  virtual int rank() const = 0;
  virtual int size() const = 0;

  /// Replaces each value with its sum over all processes, which must all receive the same bits.
  /// They all call it in the same order, with the same length.
  virtual void sum(std::span<double> values) = 0;
};

}  // namespace feasor
