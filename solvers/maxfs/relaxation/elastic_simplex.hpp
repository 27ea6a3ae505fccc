// The elastic LP of the whole system, by the simplex method. Each row has a variable for its
// violation. A row is kept, which fixes that variable at zero; soft, which gives it a cost; or
// dropped. Changes between solves keep the basis feasible, so a solve takes few pivots.
#pragma once

#include "lib/linear/simplex.hpp"
#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

class ElasticSimplex {
 public:
  enum class Role : char { kept, soft, dropped };

  /// `go_on` is asked after each pivot, with its work. All rows start dropped.
  ElasticSimplex(const LinearSystem& system, std::function<bool(double work)> go_on);

  /// Whether this build has HiGHS, and HiGHS can take the data.
  bool available() const { return simplex_ != nullptr; }
  /// The multiply-adds so far, roughly.
  double work() const { return work_; }

  /// A solve pauses once `work()` passes this. It fails then, and the next one goes on with it.
  void pause_at(double work) { pause_at_ = work; }
  bool paused() const { return paused_; }

  Role role(std::size_t row) const { return roles_[row]; }
  void set_role(std::size_t row, Role role);
  /// Makes a row soft, at this cost for a unit of its own violation.
  void set_price(std::size_t row, double price);

  /// Minimizes the weighted violation of the soft rows. Returns whether that succeeded.
  bool solve();
  std::span<const double> x() const { return simplex_->solution().first(system_.cols()); }
  bool holds(std::size_t row) const;
  /// If just one soft row is violated, these are a vertex of the Farkas polyhedron, and so give an
  /// irreducible conflict.
  std::vector<Entry> multipliers() const;

  /// Widens each row by the system's slack. Returns false if they are widened already.
  bool widen();

 private:
  const LinearSystem& system_;
  std::function<bool(double work)> go_on_;
  std::unique_ptr<Simplex> simplex_;
  std::vector<Role> roles_;
  std::vector<std::size_t> first_elastic_;
  std::vector<double> sizes_;
  bool widened_ = false;
  double work_ = 0;
  double pause_at_ = infinity;
  bool paused_ = false;
};

}  // namespace feasor::detail::maxfs
