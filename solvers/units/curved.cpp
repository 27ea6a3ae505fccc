#include "solvers/units/curved.hpp"

#include <cmath>
#include <map>

#include "kernels/vector.hpp"
#include "lib/optimize/ordering.hpp"

namespace feasor::detail::units {
namespace {

// What is left of a matrix with a unit diagonal is rounding, up to this.
constexpr double factor_rounding = 1e-12;

using SparseRow = std::map<std::size_t, double>;

// Appends rows L with  LᵀL = Q,  where xᵀQx is sign times the products. Returns false unless Q is
// positive semidefinite. It is Cholesky's method with the largest pivot first, on Q scaled to a
// unit diagonal, so units do not matter. `leftover` gets the sizes of the entries taken for
// rounding.
bool append_factor(std::span<const Triplet> products, double sign, Csr& map, double& leftover) {
  std::map<std::size_t, SparseRow> q;
  for (const auto& [i, j, value] : products) {
    q[i][j] += sign * value / 2;
    q[j][i] += sign * value / 2;
  }
  std::map<std::size_t, double> sizes;
  for (auto& [i, row] : q) sizes[i] = std::sqrt(std::max(row[i], 0.0));
  const auto share = [&](std::size_t i, std::size_t j, double value) {
    return value == 0 ? 0 : value / (sizes[i] * sizes[j]);
  };
  // Connected columns are found as the elimination reaches them, so a diagonal Q takes linear time.
  for (std::vector<std::size_t> reached; !q.empty();) {
    if (reached.empty()) reached.push_back(q.begin()->first);
    const std::size_t pivot =
        std::ranges::max(reached, {}, [&](std::size_t i) { return share(i, i, q[i][i]); });
    const SparseRow row = std::move(q.extract(pivot).mapped());
    const bool is_zero = share(pivot, pivot, row.at(pivot)) <= factor_rounding;
    const double root = is_zero ? 0 : std::sqrt(row.at(pivot));
    std::erase(reached, pivot);
    for (const auto& [i, value] : row) {
      if (is_zero && !(std::abs(share(pivot, i, value)) <= factor_rounding)) return false;
      if (is_zero) leftover += 2 * std::abs(value);
      if (!is_zero && value != 0) map.add(i, value / root);
      if (i == pivot) continue;
      if (std::ranges::count(reached, i) == 0) reached.push_back(i);
      SparseRow& other = q[i];
      other.erase(pivot);
      for (const auto& [j, entry] : row) {
        if (j != pivot && !is_zero) other[j] -= value / root * (entry / root);
      }
    }
    if (!is_zero) map.end_row();
  }
  return true;
}

}  // namespace

std::vector<double> CurvedRow::image(std::span<const double> x) const {
  std::vector<double> lifted(x.begin(), x.end()), y(map.rows());
  lifted.push_back(1);
  map.multiply(lifted, y, 1);
  return y;
}

CurvedRows::CurvedRows(const ModelCopy& model, double tolerance)
    : model_(model), quadratic_of_row_(model.rows()) {
  for (const QuadraticRow& row : model.quadratic_rows) {
    if (std::exchange(quadratic_of_row_[row.row], &row) != nullptr)
      throw Error("quadratic_rows has the row " + model.row_labels[row.row] + " twice");
    const bool has_upper = add_side(row, 1, tolerance);
    if (!add_side(row, -1, tolerance) || !has_upper) set_aside_.push_back(row.row);
  }
  for (std::size_t k = 0; k < model.constraints.size(); ++k) add_constraint(k);
  sort_rising(rows_, &CurvedRow::row);
  std::ranges::sort(set_aside_);
}

// Returns false if the side is there, and is not convex.
bool CurvedRows::add_side(const QuadraticRow& row, double sign, double tolerance) {
  const double limit = sign > 0 ? row.upper : -row.lower;
  const std::size_t one = model_.polyhedron.cols();
  Csr map(one + 1);
  if (std::isinf(limit)) return true;
  double leftover = 0;
  if (!append_factor(row.products, sign, map, leftover)) return false;
  // The cone is roundest where u and v are alike.
  const double v = limit != 0 ? std::sqrt(std::abs(limit) / 2) : 1;
  model_.polyhedron.a.for_each_in_row(
      row.row, [&](std::size_t j, double value) { map.add(j, -sign * value / (2 * v)); });
  if (limit != 0) map.add(one, limit / (2 * v));
  map.end_row();
  map.add(one, v);
  map.end_row();
  rows_.push_back({row.row, sign > 0 ? Side::upper : Side::lower, std::move(map),
                   sets::rotated_cone(), tolerance / (2 * v),
                   leftover > 0 ? std::sqrt(tolerance / leftover) : infinity});
  return true;
}

void CurvedRows::add_constraint(std::size_t k) {
  const Constraint& constraint = model_.constraints[k];
  const std::size_t row = model_.first_constraint() + k, cols = model_.polyhedron.cols();
  const std::string field = "constraints[" + std::to_string(k) + "]";
  if (!constraint.set || constraint.matrix_free)
    throw Error(field + " must have a set, and the entries of its matrix", {{"constraints", k}});
  Csr map(cols);
  if (is_given(constraint.matrix)) {
    require_extent({constraint.matrix.cols(), field + ".matrix", "columns"},
                   {cols, "x", "entries"});
    map.append(RowReader(constraint.matrix, field + ".matrix"));
  }
  for (std::size_t j = 0; j < cols && !is_given(constraint.matrix); ++j) {
    map.add(j, 1);
    map.end_row();
  }
  require_extent({constraint.set->dimension().value_or(map.rows()), field + ".set"},
                 {map.rows(), "its matrix", "rows"});
  ++map.cols;
  constraint.set->convex() ? rows_.push_back({row, Side::both, std::move(map), constraint.set})
                           : set_aside_.push_back(row);
}

double CurvedRows::excess(const CurvedRow& row, std::span<const double> x) const {
  if (const QuadraticRow* own = quadratic_of_row_[row.row]) {
    double value = model_.polyhedron.a.row_times(row.row, x);
    for (const auto& [i, j, factor] : own->products) value += factor * x[i] * x[j];
    return row.side == Side::upper ? std::max(value - own->upper, 0.0)
                                   : std::min(value - own->lower, 0.0);
  }
  std::vector<double> y = row.image(x), nearest = y;
  row.set->project(nearest);
  kernels::add_scaled(-1, nearest, y);
  return kernels::norm(y);
}

std::optional<Cut> CurvedRows::cut_at(const CurvedRow& row, std::vector<double> w) {
  // From nearer than this share of its size, the direction to the set is mostly rounding.
  constexpr double least_distance_share = 1e-7;
  std::vector<double> nearest = w;
  row.set->project(nearest);
  kernels::add_scaled(-1, nearest, w);
  const double distance = kernels::norm(w);
  if (!(distance > least_distance_share * kernels::norm(nearest))) return std::nullopt;
  kernels::scale(1 / distance, w);
  SparseRow sums;
  for (std::size_t i = 0; i < w.size(); ++i)
    row.map.for_each_in_row(i, [&](std::size_t j, double value) { sums[j] += w[i] * value; });
  const std::size_t one = row.map.cols - 1;
  Cut cut{{}, kernels::dot(w, nearest) - sums[one]};
  if (row.give > 0) cut.upper -= w[w.size() - 2] * row.give;
  for (const auto& [j, value] : sums) {
    if (j != one && value != 0) cut.entries.push_back({j, value});
  }
  return cut;
}

}  // namespace feasor::detail::units
