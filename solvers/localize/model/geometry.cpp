#include "solvers/localize/model/geometry.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/SVD>

namespace feasor::detail::localize {
namespace {

template <int D>
using Square = Eigen::Matrix<double, D, D>;

template <int D>
Eigen::Matrix<double, D, 1> column(const Point& p) {
  return Eigen::Map<const Eigen::Matrix<double, D, 1>>(p.data());
}

template <int D>
void copy_columns(const Square<D>& matrix, std::array<Point, 3>& columns) {
  for (int k = 0; k < D * D; ++k) columns[k / D][k % D] = matrix(k % D, k / D);
}

Point mean_of(std::span<const Point> points) {
  Point sum{};
  for (const Point& p : points) sum += p;
  return points.empty() ? sum : 1 / static_cast<double>(points.size()) * sum;
}

template <int D>
Spread spread_in(std::span<const Point> points, const Point& center) {
  using Column = Eigen::Matrix<double, D, 1>;
  Spread spread{.center = center};
  Square<D> scatter = Square<D>::Zero();
  for (const Point& p : points) {
    const Column arm = column<D>(p) - column<D>(center);
    scatter.noalias() += arm * arm.transpose();
  }
  Eigen::SelfAdjointEigenSolver<Square<D>> solver;
  solver.computeDirect(scatter);
  copy_columns<D>(solver.eigenvectors(), spread.axes);
  // Summed anew, since a small eigenvalue has lost its digits.
  const Square<D> onto_axes = solver.eigenvectors().transpose();
  Column squares = Column::Zero();
  for (const Point& p : points)
    squares += (onto_axes * (column<D>(p) - column<D>(center))).cwiseAbs2();
  std::copy_n(squares.data(), D, spread.squares.begin());
  return spread;
}

Spread spread_about(const Point& center, std::span<const Point> points, int dimension) {
  if (dimension > 1)
    return dimension == 2 ? spread_in<2>(points, center) : spread_in<3>(points, center);
  Spread spread{.center = center, .axes = {Point{{1}}}};
  for (const Point& p : points) spread.squares[0] += std::pow(p[0] - center[0], 2);
  return spread;
}

template <int D>
Alignment align_in(std::span<const Point> from, std::span<const Point> to) {
  const Point from_center = mean_of(from);
  const Point to_center = mean_of(to);
  Square<D> overlap = Square<D>::Zero();
  for (std::size_t k = 0; k < from.size(); ++k) {
    overlap += column<D>(to[k] - to_center) * column<D>(from[k] - from_center).transpose();
  }
  const Eigen::JacobiSVD<Square<D>> svd(overlap, Eigen::ComputeFullU | Eigen::ComputeFullV);
  Alignment result;
  if (svd.info() != Eigen::Success) return result;
  copy_columns<D>(svd.matrixU() * svd.matrixV().transpose(), result.motion.images);
  result.motion.shift = to_center - result.motion(from_center);
  for (std::size_t k = 0; k < from.size(); ++k)
    result.squares += std::pow(distance(result.motion(from[k]), to[k]), 2);
  result.mirror_squares = result.squares + 4 * svd.singularValues()[D - 1];
  return result;
}

}  // namespace

Spread spread_of(std::span<const Point> points, int dimension) {
  return spread_about(mean_of(points), points, dimension);
}

Spread spread_about_zero(std::span<const Point> points, int dimension) {
  return spread_about({}, points, dimension);
}

bool spans_space(std::span<const Point> points, int dimension) {
  // Thinner than a millionth of their extent, points are flat to within their rounding.
  constexpr double least_squared_thickness = 1e-12;
  const Spread spread = spread_of(points, dimension);
  return spread.squares[0] > least_squared_thickness * spread.squares[dimension - 1];
}

Alignment align(std::span<const Point> from, std::span<const Point> to, int dimension) {
  return dimension == 2 ? align_in<2>(from, to) : align_in<3>(from, to);
}

}  // namespace feasor::detail::localize
