// What the calls on linear systems and the model files share.
#pragma once

#include <feasor/conflict.hpp>
#include <feasor/maxfs.hpp>

#include "bindings/python/src/arguments.hpp"

namespace feasor::python {

/// A problem of any family, with its `a`, `row_lower`, `row_upper`, `lower` and `upper`.
template <class Problem>
Problem with_rows(const Arguments& arguments) {
  return {.a = arguments.matrix("a"),
          .row_lower = arguments.vector("row_lower"),
          .row_upper = arguments.vector("row_upper"),
          .lower = arguments.vector("lower"),
          .upper = arguments.vector("upper")};
}

std::vector<double> copy_of(const Arguments& arguments, const char* key);

/// From the model that is this argument, if there is one.
Logic to_logic(const Arguments& arguments, const char* key);

/// Python has checked the indices of their matrices.
std::vector<QuadraticRow> to_quadratic_rows(const Arguments& arguments);

/// It refuses a negative one.
std::vector<std::size_t> to_indices(const Arguments& arguments, const char* key);

}  // namespace feasor::python
