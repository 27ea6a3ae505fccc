// The Newton system of the conic path, in the scaling W of cone_scaling.hpp:
//
//     Δx − BᵀΔλ = f,    B·Δx + W²·Δλ = g,    so    (I + BᵀW⁻²B)·Δx = f + BᵀW⁻²g.
//
// For a small cone, the dense rows W⁻¹B enter the factor. For a large one that would fill it, so it
// takes W⁻² = (2·Jw·(Jw)ᵀ − J)/η² term by term. The one negative term, of the cone's first row, is
// left to conjugate gradients. A ball has none.
#pragma once

#include "lib/newton/newton_system.hpp"
#include "solvers/project/conic_form.hpp"

namespace feasor::detail::project {

class ConicSystem {
 public:
  ConicSystem(const ConicForm& form, int threads);

  /// The flops of a factorization, or infinity if it would not fit in memory. Below `enough`, the
  /// figure is from an analysis, and above it may be only a lower bound.
  double factor_work(double enough);

  /// Takes the scaling at s and λ. An equation gets W² = `regularization`.
  bool factor(std::span<const double> s, std::span<const double> lambda, double regularization);
  /// v ← W·v, and v ← W⁻¹·v.
  void scale(std::span<double> v) const;
  void unscale(std::span<double> v) const;

  /// Replaces f with Δx, and g with Δλ.
  void solve(std::span<double> f, std::span<double> g);

  /// out = Bᵀ·v
  void multiply_transposed(std::span<const double> v, std::span<double> out) const {
    transposed_.multiply(v, out, threads_);
  }

 private:
  struct Layout {
    bool dense = false;
    std::vector<std::uint32_t> columns{};  // That the cone touches, rising.
  };

  Csr plan_rows();
  void fill_rows(std::size_t cone, std::vector<double>& values, std::vector<double>& weights);
  void eliminate(std::span<double> f, std::span<double> g);
  void apply_inverse_square(std::span<double> v) const;

  const ConicForm& form_;
  int threads_;
  Csr transposed_;
  std::vector<Layout> layouts_;  // Of the cones with several entries, which come first.
  NewtonSystem system_;
  ConjugateGradients gradients_;
  std::vector<double> w_, eta_, image_;
  std::vector<std::uint32_t> places_;
  double equation_scale_ = 1;
};

}  // namespace feasor::detail::project
