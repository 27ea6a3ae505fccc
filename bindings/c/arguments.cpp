#include "bindings/c/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace feasor::c {
namespace {

class OwnSet final : public Set {
 public:
  explicit OwnSet(const feasor_constraint& given) : given_(given) {}
  void project(std::span<double> point) const override {
    check_callback(given_.project(given_.user, std::ssize(point), point.data()), "project");
  }
  bool convex() const override { return given_.set == FEASOR_SET_OWN_CONVEX; }

 private:
  feasor_constraint given_;
};

class OwnOperator final : public Operator {
 public:
  OwnOperator(const feasor_matrix& given, const std::string& field)
      : given_(given),
        rows_(count_of(given.rows, field + ".rows")),
        cols_(count_of(given.cols, field + ".cols")) {
    if (given.multiply == nullptr || given.multiply_transposed == nullptr)
      throw Error(field + " needs both multiply and multiply_transposed");
  }
  std::size_t rows() const override { return rows_; }
  std::size_t cols() const override { return cols_; }
  void multiply(std::span<const double> x, std::span<double> out) const override {
    check_callback(given_.multiply(given_.user, x.data(), out.data()), "multiply");
  }
  void multiply_transposed(std::span<const double> y, std::span<double> out) const override {
    check_callback(given_.multiply_transposed(given_.user, y.data(), out.data()),
                   "multiply_transposed");
  }

 private:
  feasor_matrix given_;
  std::size_t rows_, cols_;
};

bool is_operator(const feasor_matrix& a) {
  return a.multiply != nullptr || a.multiply_transposed != nullptr;
}

IndexView indices_of(const feasor_matrix& a, const void* array, std::size_t size) {
  if (a.index_bytes == 8) return std::span(static_cast<const std::int64_t*>(array), size);
  return std::span(static_cast<const std::int32_t*>(array), size);
}

std::size_t stored_entries(const feasor_matrix& a, const std::string& field) {
  const std::size_t rows = count_of(a.rows, field + ".rows");
  const std::size_t cols = count_of(a.cols, field + ".cols");
  if (a.offsets == nullptr) return rows * cols;
  if (a.index_bytes != 0 && a.index_bytes != 4 && a.index_bytes != 8) {
    throw Error(fmt::format("{}.index_bytes is {}, but must be 4 or 8", field, a.index_bytes));
  }
  if (a.base != 0 && a.base != 1) {
    throw Error(fmt::format("{}.base is {}, but must be 0 or 1", field, a.base));
  }
  const std::size_t lines = a.by_columns != 0 ? cols : rows;
  const IndexView offsets = indices_of(a, a.offsets, lines + 1);
  // The lengths of the other arrays rest on these two, so a wrong base must show here.
  if (offsets[0] != a.base || offsets[lines] < a.base) {
    throw Error(
        fmt::format("{}.offsets run from {} to {}, but must rise from the base, which is {}", field,
                    offsets[0], offsets[lines], a.base));
  }
  return static_cast<std::size_t>(offsets[lines] - a.base);
}

MatrixView view_of(const feasor_matrix& a, const std::string& field) {
  if (is_operator(a)) throw Error(field + " must be given by its entries, and not by its products");
  const std::size_t entries = stored_entries(a, field);
  require_array(a.values, entries, field + ".values");
  const std::span values(a.values, entries);
  const auto lines = static_cast<std::size_t>(a.by_columns != 0 ? a.cols : a.rows);
  const auto across = static_cast<std::size_t>(a.by_columns != 0 ? a.rows : a.cols);
  if (a.offsets != nullptr) require_array(a.indices, entries, field + ".indices");
  const MatrixView view =
      a.offsets == nullptr
          ? MatrixView::row_major(lines, across, values)
          : MatrixView::csr(lines, across, indices_of(a, a.offsets, lines + 1),
                            indices_of(a, a.indices, entries), values, static_cast<int>(a.base));
  return a.by_columns != 0 ? view.transposed() : view;
}

std::size_t scalar_as_count(const feasor_constraint& given) {
  if (!(given.scalar >= 0 && given.scalar < 1e15) || given.scalar != std::floor(given.scalar))
    throw Error(fmt::format("scalar is {}, but must be a count", given.scalar));
  return static_cast<std::size_t>(given.scalar);
}

SetPtr set_of(const feasor_constraint& given, std::size_t size) {
  const VectorView vector = vector_of(given.vector, size);
  const VectorView lower = vector_of(given.lower, size);
  const VectorView upper = vector_of(given.upper, size);
  const double p = given.p == 0 ? 2 : given.p;
  if (given.set == FEASOR_SET_HALFSPACE || given.set == FEASOR_SET_HYPERPLANE)
    require_array(given.vector, size, "vector");
  const auto order = static_cast<std::size_t>(std::lround(std::sqrt(size)));
  switch (given.set) {
    case FEASOR_SET_BOX:
      return sets::box(lower, upper);
    case FEASOR_SET_HALFSPACE:
      return sets::halfspace(vector, given.scalar);
    case FEASOR_SET_HYPERPLANE:
      return sets::hyperplane(vector, given.scalar);
    case FEASOR_SET_BALL:
      return sets::ball(given.scalar, p, vector);
    case FEASOR_SET_CONE:
      return sets::cone(p);
    case FEASOR_SET_ROTATED_CONE:
      return sets::rotated_cone();
    case FEASOR_SET_EXPONENTIAL_CONE:
      return sets::exponential_cone();
    case FEASOR_SET_POWER_CONE:
      return sets::power_cone(given.scalar);
    case FEASOR_SET_PSD:
    case FEASOR_SET_PSD_WITH_FLOOR:
      if (order * order != size)
        throw Error(fmt::format("a psd set needs a square number of entries, not {}", size));
      return sets::psd_with_floor(order, given.set == FEASOR_SET_PSD ? 0 : given.scalar);
    case FEASOR_SET_SIMPLEX:
      return sets::simplex(given.scalar == 0 ? 1 : given.scalar);
    case FEASOR_SET_SPHERE:
      return sets::sphere(given.scalar, vector);
    case FEASOR_SET_SPARSE:
      return sets::sparse(scalar_as_count(given), lower, upper);
    case FEASOR_SET_INCREASING:
    case FEASOR_SET_DECREASING:
      return sets::monotone(given.set == FEASOR_SET_DECREASING);
    case FEASOR_SET_FEW_ABOVE:
      require_array(given.upper, size, "upper");
      return sets::few_above(scalar_as_count(given), upper);
    case FEASOR_SET_OWN_CONVEX:
    case FEASOR_SET_OWN:
      if (given.project == nullptr) throw Error("project is null");
      return std::make_shared<OwnSet>(given);
    case FEASOR_SET_QUADRATIC:
      throw Error("only feasible takes a quadratic");
    default:
      throw Error(fmt::format("set is {}, but must be a FEASOR_SET_ constant", given.set));
  }
}

}  // namespace

void check_callback(int code, const char* name) {
  if (code != 0) throw CallbackFailure(fmt::format("the callback {} returned {}", name, code));
}

std::size_t readable_bytes(const void* given, std::size_t known, const std::string& field) {
  if (given == nullptr) throw Error(field + " is null");
  std::size_t size = 0;
  std::memcpy(&size, given, sizeof size);
  if (size <= sizeof size || size > 4096 || size % alignof(void*) != 0) {
    throw Error(
        fmt::format("{}.struct_size is {}, but must be the size of the struct", field, size));
  }
  const std::span bytes(static_cast<const char*>(given), size);
  if (size > known && std::ranges::any_of(bytes.subspan(known), [](char c) { return c != 0; })) {
    throw Error(field + " sets a field that this release of feasor does not have");
  }
  return std::min(size, known);
}

std::size_t count_of(std::int64_t value, const std::string& field) {
  if (value >= 0 && value <= INT32_MAX) return static_cast<std::size_t>(value);
  throw Error(fmt::format("{} is {}, but must be from 0 to {}", field, value, INT32_MAX));
}

void require_array(const void* array, std::size_t size, const std::string& field) {
  if (array == nullptr && size > 0) throw Error(field + " is null");
}

VectorView vector_of(const double* values, std::size_t size) {
  return values == nullptr ? VectorView() : std::span(values, size);
}

MatrixView matrix_of(const feasor_matrix* given, const std::string& field) {
  return given == nullptr ? MatrixView() : view_of(read_struct(given, field), field);
}

OperatorPtr operator_of(const feasor_matrix* given, const std::string& field) {
  if (given == nullptr) return nullptr;
  const feasor_matrix a = read_struct(given, field);
  return is_operator(a) ? std::make_shared<OwnOperator>(a, field) : nullptr;
}

std::vector<bool> flags_of(const std::int32_t* flags, std::size_t size) {
  return flags != nullptr ? std::vector<bool>(flags, flags + size) : std::vector<bool>();
}

std::string_view text_of(const char* text, const std::string& field) {
  if (text == nullptr) throw Error(field + " is null");
  return text;
}

void for_each_constraint(const feasor_constraint* given, std::int64_t count,
                         const std::string& field,
                         const std::function<void(const feasor_constraint&)>& visit) {
  for (std::size_t k = 0; k < count_of(count, field.substr(0, field.size() - 1) + "_count"); ++k) {
    const std::string name = fmt::format("{}[{}]", field, k);
    const feasor_constraint one = read_struct(given, name);
    try {
      visit(one);
    } catch (const Error& error) {
      const std::string_view cause = error.what();
      throw Error(name + (cause.starts_with("matrix") ? "." : ": ") + error.what());
    }
    // The array's stride is the size that the caller was compiled with.
    given = reinterpret_cast<const feasor_constraint*>(reinterpret_cast<const char*>(given) +
                                                       one.struct_size);
  }
}

Constraint constraint_of(const feasor_constraint& given, std::size_t variables) {
  Constraint constraint{.matrix_free = operator_of(given.matrix, "matrix")};
  if (!constraint.matrix_free) constraint.matrix = matrix_of(given.matrix, "matrix");
  const std::size_t each = count_of(given.member_size, "member_size");
  const std::size_t size =
      given.matrix != nullptr ? static_cast<std::size_t>(given.matrix->rows) : variables;
  constraint.set = each > 0 ? sets::product(set_of(given, each), each) : set_of(given, size);
  return constraint;
}

SetPtr bare_set(const feasor_constraint& given, std::size_t variables) {
  if (given.matrix != nullptr) throw Error("matrix must be null here");
  return constraint_of(given, variables).set;
}

std::size_t variables_of(std::int64_t given, const MatrixView& a) {
  const std::size_t size = given != 0 ? count_of(given, "variables") : a.cols();
  if (size == 0) throw Error("nothing gives the length of x: set variables");
  return size;
}

Map::Map(const feasor_map* given, const std::string& field) : map_(read_struct(given, field)) {
  if (map_.function == nullptr || map_.jacobian == nullptr) {
    throw Error(field + " needs both function and jacobian");
  }
  operator_ = operator_of(map_.pattern, field + ".pattern");
  if (operator_) return;
  feasor_matrix pattern = read_struct(map_.pattern, field + ".pattern");
  entries_.resize(stored_entries(pattern, field + ".pattern"));
  pattern.values = entries_.data();
  jacobian_ = view_of(pattern, field + ".pattern");
}

}  // namespace feasor::c
