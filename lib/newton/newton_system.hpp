// The linear system of every Newton step here: M·x = b with
//
//     M = diag(d) + Jᵀ·diag(w)·J = S + UᵀU,    d > 0, w ≥ 0,
//
// for a J of fixed pattern. U holds the few dense rows of √w·J, which would fill the factor of S.
// They enter by Woodbury's formula, M⁻¹ = S⁻¹ − S⁻¹Uᵀ·(I + U·S⁻¹·Uᵀ)⁻¹·U·S⁻¹. Solves refine by
// conjugate gradients, which also undoes the shift that lets a nearly singular S be factored.
#pragma once

#include <optional>

#include "lib/newton/cholesky.hpp"
#include "lib/newton/normal_matrix.hpp"
#include "lib/optimize/conjugate_gradients.hpp"

namespace feasor::detail {

class NewtonSystem {
 public:
  NewtonSystem(Csr j, int threads);
  NewtonSystem(const NewtonSystem&) = delete;
  NewtonSystem& operator=(const NewtonSystem&) = delete;

  std::size_t size() const { return j().cols; }
  const Csr& j() const { return j_.rows(); }
  /// Its values may be changed.
  FixedPattern& matrix() { return j_; }
  void set_weights(std::span<const double> d, std::span<const double> w);

  /// The multiply-adds of forming M. It needs no analysis.
  double assembly_work() const { return normal_.work(); }
  /// The entries of J that lie in dense rows.
  std::size_t border_entries() const;

  /// What `factor_work` would be if the factor filled M's envelope, in the given order. It needs no
  /// analysis, and is sharp for a band.
  double envelope_work();

  /// Finds M's pattern and an ordering, unless that is done.
  void analyse(Cholesky::Split split = Cholesky::Split::where_it_pays);
  /// The flops of one `factor`, and the bytes that it needs. Both imply `analyse`, and are infinite
  /// if the solve had to stop before its end.
  double factor_work();
  double factor_bytes();
  /// Whether the analysis and the factor do. It implies `analyse`, unless that would not fit.
  bool fits_in(double bytes);

  /// Forms the sparse part of M, as `factor` does first.
  void assemble();

  /// Factors M as it now is. Returns false if no small shift makes that possible, or if the solve
  /// must stop.
  bool factor();
  bool has_factor() const { return has_factor_; }

  /// out = M·x
  void multiply(std::span<const double> x, std::span<double> out);

  /// Overwrites b with the last factor's solution. The factor may be of an earlier M.
  void apply_factor(std::span<double> b);

  /// Overwrites b with x, where ‖M·x − b‖₂ ≤ accuracy if `max_steps` allow. Conjugate gradients are
  /// preconditioned by the last factor. Without one they use M's diagonal.
  ConjugateGradients::Outcome solve(std::span<double> b, double accuracy, int max_steps);

  /// Applies the preconditioner of the last `solve`.
  void precondition(std::span<double> r);

  /// The flops of one step of `solve`, weighted as in `factor_work`.
  double step_work() const;

  /// The diagonal blocks of M⁻¹, from the last factor, as `block` numbers for each row. The rows of
  /// J must store a block's columns together, even where they are zero.
  std::vector<double> inverse_diagonal(std::size_t block = 1);

 private:
  bool factor_border();
  void prepare_preconditioner();

  int threads_;
  FixedPattern j_;
  NormalMatrix normal_;
  std::vector<double> d_, w_, diagonal_;
  std::optional<double> envelope_flops_;
  std::optional<Cholesky> cholesky_;
  bool was_stopped_ = false;  // The last analysis.
  bool has_factor_ = false;
  double shift_ = 0;                   // As a share of the diagonal.
  Csr border_;                         // U, as last factored.
  std::vector<double> border_solves_;  // S⁻¹Uᵀ
  std::vector<double> border_factor_;  // Of I + U·S⁻¹·Uᵀ.
  std::vector<double> border_work_;
  std::optional<ConjugateGradients> gradients_;
};

}  // namespace feasor::detail
