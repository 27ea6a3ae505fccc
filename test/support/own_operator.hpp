#pragma once

#include <algorithm>

#include <feasor/constraint.hpp>

#include "test/support/support.hpp"

namespace feasor::test {

/// A matrix that a solver can only multiply by.
class OwnOperator final : public Operator {
 public:
  explicit OwnOperator(Matrix a) : a_(std::move(a)) {}
  std::size_t rows() const override { return a_.rows(); }
  std::size_t cols() const override { return a_.cols(); }
  void multiply(std::span<const double> x, std::span<double> out) const override {
    std::ranges::copy(times(a_, x), out.begin());
  }
  void multiply_transposed(std::span<const double> y, std::span<double> out) const override {
    std::ranges::copy(transposed_times(a_, y), out.begin());
  }

 private:
  Matrix a_;
};

}  // namespace feasor::test
