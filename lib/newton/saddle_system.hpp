// The Newton system of an interior-point method, for positive diagonal D and E:
//
//     D·x + Aᵀy = f,    A·x − E·y = g.
//
// Eliminating x leaves E + A·D⁻¹·Aᵀ, and eliminating y leaves D + Aᵀ·E⁻¹·A. Both are positive
// definite, and the one that is cheaper to factor is taken. A third form eliminates neither.
#pragma once

#include <memory>

#include "lib/newton/augmented_system.hpp"
#include "lib/newton/newton_system.hpp"

namespace feasor::detail {

class SaddleSystem {
 public:
  enum class Form { by_rows, by_columns, augmented };
  /// The augmented form is only for rows of norm 1, where D or E is at least about 1.
  enum class Choice { normal_equations, any_form };

  /// `max_bytes` caps the memory of the analysis. Past it, `factor_work` is infinite.
  SaddleSystem(const Csr& a, double max_bytes, int threads,
               Choice choice = Choice::normal_equations);

  const Csr& a() const { return by_rows_ ? system_->matrix().columns() : system_->j(); }
  const Csr& a_transposed() const { return by_rows_ ? system_->j() : system_->matrix().columns(); }
  /// In the order of `a()`.
  void set_values(std::span<const double> values);

  Form form() const {
    return augmented_ ? Form::augmented : by_rows_ ? Form::by_rows : Form::by_columns;
  }
  double factor_work() const { return factor_work_; }

  bool factor(std::span<const double> d, std::span<const double> e);

  /// Replaces f with x and g with y. One equation holds to rounding, the other to `accuracy` if a
  /// few steps of refinement allow.
  void solve(std::span<double> f, std::span<double> g, double accuracy);
  /// Replaces r with (E + A·D⁻¹·Aᵀ)⁻¹·r, without refinement.
  void solve_for_rows(std::span<double> r);

 private:
  void choose_side(const Csr& a, double max_bytes);
  void try_augmented(double max_bytes);

  int threads_;
  bool by_rows_ = true;
  std::unique_ptr<NewtonSystem> system_;
  std::optional<AugmentedSystem> augmented_;  // `system_` then only holds the matrix.
  double factor_work_ = 0;
  std::vector<double> weights_, eliminated_, kept_, zeros_;
};

}  // namespace feasor::detail
