// Turns a problem's logic into further rows and columns, and judges the result anew on the logic
// itself.
#pragma once

#include "lib/linear/integer/logic_rows.hpp"

namespace feasor::detail::maxfs {

class WithLogic {
 public:
  WithLogic(const MaxfsProblem& given, const MaxfsOptions& options);
  WithLogic(const WithLogic&) = delete;
  WithLogic& operator=(const WithLogic&) = delete;

  const MaxfsProblem& problem() const { return problem_; }
  const MaxfsOptions& options() const { return options_; }
  void restore(MaxfsResult& result) const;

 private:
  void count_anew(MaxfsResult& result) const;

  const MaxfsProblem& given_;
  linear::LogicRows rows_;
  std::vector<double> given_weights_, weights_, bound_weights_, start_;
  MaxfsProblem problem_;
  MaxfsOptions options_;
};

}  // namespace feasor::detail::maxfs
