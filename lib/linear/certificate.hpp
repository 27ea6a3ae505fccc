// Farkas certificates of conflict, and the one test that accepts them.
//
// Take multipliers y on the rows, and let r = Aᵀy. A point that misses no row by more than the
// tolerance τ has  rᵀx ≤ Σ yᵢ·boundᵢ + τ‖y‖₁,  and the bounds on x give rᵀx a least value. If that
// is larger, by a positive margin, there is no such point.
//
// A column without the bound that it needs must have rⱼ = 0, which floating point seldom gives. It
// passes only if |rⱼ| ≤ 4ε·Σᵢ|yᵢaᵢⱼ|, summed in extended precision: a change in the last two bits
// of its entries would then cancel it. Such leftovers could make up the margin only far out, so the
// proof is rigorous for all x with ‖x‖∞ < radius = margin / Σ|rⱼ|.
#pragma once

#include <functional>
#include <limits>

#include <feasor/conflict.hpp>

#include "lib/control/random.hpp"
#include "lib/linear/extended_sum.hpp"
#include "lib/linear/system.hpp"

namespace feasor::detail::linear {

/// What may be left of a column, as a share of its terms. Storing y alone leaves up to ε/2, and
/// reading decimal data as much again. Rows 1e-14 from parallel are still told apart.
inline constexpr double leftover_allowed = 4 * std::numeric_limits<double>::epsilon();

struct Certificate {
  /// What the multipliers prove. Each verdict implies those before it.
  enum class Verdict {
    nothing,
    exact_conflict,  ///< The rows cannot all hold exactly, but may within the tolerance.
    conflict,        ///< They cannot all hold within the tolerance.
  };

  bool proven() const { return verdict == Verdict::conflict; }
  std::size_t size() const {
    return multipliers.size() + lower_bounds.size() + upper_bounds.size();
  }

  Verdict verdict = Verdict::nothing;
  std::vector<Entry> multipliers{};         ///< By rising row.
  std::vector<std::size_t> lower_bounds{};  ///< The columns whose bounds take part, rising.
  std::vector<std::size_t> upper_bounds{};
  double margin = 0;         ///< At a tolerance of zero.
  bool irreducible = false;  ///< Known to be so: it comes from a basis, or is purified.
  /// Of the verdict, for points within all bounds. It is infinite if no leftover matters there.
  double radius = 0;
  /// The same for its own rows and bounds alone, which is what a reported conflict claims.
  double own_radius = 0;
};

/// The public form, with the bounds' multipliers too, scaled so that the smallest of a row is 1.
Conflict to_conflict(const Polyhedron& polyhedron, const Certificate& certificate);

/// Judges multipliers on the unscaled data, in time proportional to their rows' entries. It keeps
/// workspace, so each thread needs its own.
class CertificateChecker {
 public:
  CertificateChecker(const System& system, double tolerance);

  /// Takes multipliers that are right to the last bits, though some may be noise in place of zero.
  Certificate check(std::vector<Entry> multipliers);

  struct Effort {
    double most_flops = infinity;  ///< Of one factorization.
    int threads = 1;
    std::function<bool()> go_on{};
  };
  /// Takes approximate multipliers, as a solver gives them, and refines them first. That may take a
  /// few sparse factorizations.
  Certificate refine(std::span<const Entry> multipliers, const Effort& effort);

  /// Takes any multipliers on rows with two bounds, and removes the part that does not cancel. It
  /// factors nothing, so it succeeds only on a well-conditioned matrix.
  Certificate cancel_columns(std::span<const Entry> multipliers, Effort effort);

  /// Whether a proven conflict is irreducible, by one factorization. If that is too dear, it is
  /// not.
  bool has_unique_multipliers(const Certificate& certificate, Random& random, const Effort& effort);

  /// Takes a proven conflict, and returns an irreducible part of it, unless rounding or the effort
  /// ends that early. Each row or bound that leaves may take a few factorizations.
  Certificate purify(Certificate certificate, Random& random, const Effort& effort);

  /// The multiply-adds so far, roughly.
  double work() const { return work_; }
  void reset_work() { work_ = 0; }

 private:
  struct ColumnSum {
    std::size_t column = 0;
    ExtendedSum sum{};
  };

  std::vector<Entry> without_noise(std::span<const Entry> multipliers, double noise) const;
  void sum_columns(std::span<const Entry> multipliers, int threads);
  Certificate judge(std::vector<Entry> multipliers, int threads = 1);
  std::vector<Entry> columns_to_cancel(double nearly_cancelled, std::vector<char>& chosen,
                                       double& worst) const;
  std::vector<Entry> even_reach(std::span<const Entry> multipliers) const;
  Certificate refine_on_support(std::vector<Entry> multipliers, double nearly_cancelled,
                                const Effort& effort);
  std::vector<double> null_direction(const Certificate& certificate, Random& random,
                                     const Effort& effort);

  const System& system_;
  double tolerance_;
  std::vector<ColumnSum> sums_;        // Aᵀy on the columns that the rows touch, rising.
  std::vector<std::uint32_t> places_;  // Zero between calls.
  double work_ = 0;
};

}  // namespace feasor::detail::linear
