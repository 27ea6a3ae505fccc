// The C structs, checked and turned into the views of the C++ interface.
#pragma once

#include <feasor/feasor.h>

#include <cstring>
#include <functional>
#include <string>
#include <vector>

#include <feasor/constraint.hpp>
#include <feasor/error.hpp>

namespace feasor::c {

struct CallbackFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Throws a CallbackFailure unless `code` is 0.
void check_callback(int code, const char* name);

/// How many bytes of a caller's struct to read, given that this release knows `known`.
std::size_t readable_bytes(const void* given, std::size_t known, const std::string& field);

/// A copy with zeros for the fields that the caller's release did not have.
template <class Struct>
Struct read_struct(const Struct* given, const std::string& field) {
  Struct copy{};
  const std::size_t bytes = readable_bytes(given, sizeof copy, field);
  std::memcpy(&copy, given, bytes);
  return copy;
}

std::size_t count_of(std::int64_t value, const std::string& field);
void require_array(const void* array, std::size_t size, const std::string& field);

/// Null gives the empty view, which stands for a default.
VectorView vector_of(const double* values, std::size_t size);
std::vector<bool> flags_of(const std::int32_t* flags, std::size_t size);
std::string_view text_of(const char* text, const std::string& field);
/// It refuses a matrix that is known by its products, and `operator_of` gives null for any other.
MatrixView matrix_of(const feasor_matrix* given, const std::string& field);
OperatorPtr operator_of(const feasor_matrix* given, const std::string& field);

/// Calls `visit` for each of an array. An error that it throws is given the entry's name.
void for_each_constraint(const feasor_constraint* given, std::int64_t count,
                         const std::string& field,
                         const std::function<void(const feasor_constraint&)>& visit);
Constraint constraint_of(const feasor_constraint& given, std::size_t variables);
/// The set of a constraint that may have no matrix.
SetPtr bare_set(const feasor_constraint& given, std::size_t variables);

/// The length of x is the caller's word for every array, so nothing may contradict it.
std::size_t variables_of(std::int64_t given, const MatrixView& a);

template <class Problem, class Given>
Problem linear_part(const Given& given, std::int64_t variables) {
  Problem problem;
  problem.a = matrix_of(given.a, "a");
  problem.variables = variables_of(variables, problem.a);
  problem.row_lower = vector_of(given.row_lower, problem.a.rows());
  problem.row_upper = vector_of(given.row_upper, problem.a.rows());
  problem.lower = vector_of(given.lower, *problem.variables);
  problem.upper = vector_of(given.upper, *problem.variables);
  return problem;
}

/// A feasor_map, and the room for its Jacobian.
class Map {
 public:
  Map(const feasor_map* given, const std::string& field);

  std::size_t rows() const { return operator_ ? operator_->rows() : jacobian_.rows(); }
  std::size_t cols() const { return operator_ ? operator_->cols() : jacobian_.cols(); }

  /// Sets the problem's two callbacks, which refer to this object.
  template <class Problem>
  void attach_to(Problem& problem) {
    problem.function = [this](std::span<const double> x, std::vector<double>& values) {
      values.resize(rows());
      check_callback(map_.function(map_.user, x.data(), values.data()), "function");
    };
    if constexpr (requires { problem.jacobian_operator; }) {
      if (operator_) {
        problem.jacobian_operator = [this](std::span<const double> x) {
          check_callback(map_.jacobian(map_.user, x.data(), nullptr), "jacobian");
          return operator_;
        };
        return;
      }
    }
    if (operator_)
      throw Error("this solver needs the entries of the Jacobian, and not its products");
    problem.jacobian = [this](std::span<const double> x) {
      check_callback(map_.jacobian(map_.user, x.data(), entries_.data()), "jacobian");
      return jacobian_;
    };
  }

 private:
  feasor_map map_;
  std::vector<double> entries_;
  MatrixView jacobian_;
  OperatorPtr operator_;
};

}  // namespace feasor::c
