#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include <feasor/reduction.hpp>

#include "lib/control/monitor.hpp"

namespace feasor::detail {

/// The processes that share a solve. Alone, every reduction is the identity.
///
/// All messages have one length. So a process that fails, wherever it is, can say so in whatever
/// reduction the others reach next, and none is left waiting.
class Team {
 public:
  Team() = default;
  explicit Team(Reduction& reduction);

  bool alone() const { return reduction_ == nullptr; }

  /// Runs `work` on every process. If it throws on one, it throws on all.
  void run(const std::function<void()>& work);

  /// Makes room for vectors of `size`, which must be the same everywhere. From now on the monitor
  /// stops on all processes at once.
  void join(std::size_t size, Monitor& monitor);

  /// Throws unless `values` are the same everywhere.
  void require_same(std::span<const double> values, std::string_view field);

  void sum(std::span<double> values);
  double sum(double value);
  double max(double value);

  /// In one message: sums `vector` and `totals`, and takes the maximum of `largest`, all of which
  /// belong to the point x.
  void sum_at(std::span<const double> x, std::span<double> vector, std::span<double> totals,
              double& largest);

  /// Of all processes' values, which must not be negative. It is exact alone, and otherwise to
  /// about three digits.
  double quantile(std::vector<double> values, double share);

 private:
  std::span<double> payload();
  /// Sums the payload, and returns the maximum of `largest`. `mark` must be the same everywhere.
  double exchange(double mark, double largest, std::string_view field = {});
  void send(double mark, double largest);
  std::string share_failure(std::size_t rank, std::string_view text);
  std::size_t first_failed() const;

  Reduction* reduction_ = nullptr;
  Monitor* monitor_ = nullptr;
  std::size_t rank_ = 0;
  std::size_t size_ = 1;
  std::vector<double> message_;  // A mark and a value for each process, the stops, the payload.
  bool ended_ = false;
};

}  // namespace feasor::detail
