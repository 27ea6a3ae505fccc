#pragma once

#include "lib/linear/simplex.hpp"
#include "solvers/maxfs/proof/certificate.hpp"

namespace feasor::detail::maxfs {

/// The system with a variable for each row's violation. A row is kept, which fixes that variable at
/// zero; soft, which gives it a cost; or dropped. Changes between solves keep the basis feasible.
class ElasticLp {
 public:
  enum class Role : char { kept, soft, dropped };

  /// `go_on` is asked after each pivot. All rows start dropped.
  ElasticLp(const LinearSystem& system, std::function<bool()> go_on);

  /// Whether this build has a simplex solver.
  bool available() const { return simplex_ != nullptr; }
  /// The multiply-adds so far, roughly.
  double work() const { return work_; }

  /// A solve pauses once `work()` passes this. It fails then, and the same call goes on with it.
  void pause_at(double work) { pause_at_ = work; }
  bool paused() const { return paused_; }

  Role role(std::size_t row) const { return roles_[row]; }
  void set_role(std::size_t row, Role role);

  /// Minimizes the weighted violation of the soft rows. Returns whether that succeeded.
  bool solve();
  std::span<const double> x() const { return simplex_->solution().first(system_.cols()); }
  double violation(std::size_t row) const;
  bool holds(std::size_t row) const;
  /// How much of the objective a soft row's violation accounts for.
  double blame(std::size_t row) const;

  /// Tries to add a dropped row to the kept ones, with no row soft. If it does not fit, the optimum
  /// is a vertex whose prices give an irreducible core with that row.
  struct Fit {
    bool fits = false;
    Core core{};  ///< Empty if the row fits, or if the solve failed.
  };
  Fit put_back(std::size_t row);

  /// Widens each row by most of the tolerance, for conflicts that are smaller than that. Returns
  /// false if they are widened already.
  bool widen();

 private:
  const LinearSystem& system_;
  std::function<bool()> go_on_;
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
