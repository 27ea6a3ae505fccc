// Rounding with repairs. One fractional variable after another is moved to a neighbouring whole
// number and fixed there, while a small LP keeps the satisfied rows satisfied. If neither
// neighbour can be reached, the lightest row of the conflict is given up.
#pragma once

#include "lib/control/monitor.hpp"
#include "lib/control/random.hpp"
#include "solvers/diagnosis/linear_system.hpp"

namespace feasor::detail::diagnosis {

class Dive {
 public:
  Dive(const LinearSystem& system, Monitor& monitor);

  /// Returns a point within the bounds whose integer entries are whole. The first dive rounds to
  /// the nearest, and later ones at random. Once `most_work` is spent, the rest is simply rounded.
  std::vector<double> run(std::vector<double> x, double most_work, Random& random);

  /// The multiply-adds of the last dive, roughly.
  double work() const { return work_; }

 private:
  class Run;

  const LinearSystem& given_;
  Monitor& monitor_;
  std::vector<std::size_t> columns_;  // The integer ones.
  linear::System system_;             // With a further row for each of them, which moves it.
  double work_ = 0;
  bool is_first_ = true;
};

}  // namespace feasor::detail::diagnosis
