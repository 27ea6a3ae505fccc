#include "solvers/localize/offsets/pseudoranges.hpp"

#include <Eigen/Dense>

#include "lib/optimize/ordering.hpp"

namespace feasor::detail::localize {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

// Levenberg and Marquardt's method: its most tries, its damping as a share of the curvature, and
// the gain at which it ends, as a share of the cost.
constexpr int most_fix_tries = 100;
constexpr double first_fix_damping = 1e-6;
constexpr double least_fix_damping = 1e-15;
constexpr double most_fix_damping = 1e6;
constexpr double fix_damping_change = 10;
constexpr double least_fix_gain = 1e-10;
// A hyperbola's far end can fit nearly as well as a point on it, so one start lies this many times
// as far out.
constexpr double far_start = 30;
// A direction without information gets this share of the largest, which keeps the covariance
// finite.
constexpr double least_information = 1e-16;

Vector3d as_vector(const Point& p) { return {p[0], p[1], p[2]}; }
Point as_point(const Vector3d& v) { return {{v[0], v[1], v[2]}}; }

}  // namespace

// With the unit vectors uₖ from the anchors, row k of the Jacobian is wₖ·(uₖ − their weighted
// mean).
struct Pseudoranges::Linearization {
  Matrix3d normal = Matrix3d::Zero();
  Vector3d gradient = Vector3d::Zero();
  Vector3d mean = Vector3d::Zero();
  double total_weight = 0;
};

Pseudoranges Pseudoranges::without(std::size_t k) const {
  Pseudoranges rest = *this;
  rest.ranges_.erase(rest.ranges_.begin() + static_cast<std::ptrdiff_t>(k));
  return rest;
}

Pseudoranges::Fix Pseudoranges::evaluate(const Point& place) const {
  Fix fix{place};
  double total = 0;
  for (const auto& [anchor, value, weight, source] : ranges_) {
    fix.offset += weight * weight * (value - distance(place, anchor));
    total += weight * weight;
  }
  fix.offset /= total;
  for (const auto& [anchor, value, weight, source] : ranges_)
    fix.squares += std::pow(weight * (distance(place, anchor) + fix.offset - value), 2);
  return fix;
}

Pseudoranges::Linearization Pseudoranges::linearize(const Fix& at) const {
  const auto unit = [&](const Point& anchor) {
    Vector3d u = as_vector(at.place - anchor).normalized();
    for (int a = 0; a < 3; ++a) u[a] = box_.fixes(a) ? 0 : u[a];
    return u;
  };
  Linearization model;
  for (const Pseudorange& range : ranges_) {
    model.mean += range.weight * range.weight * unit(range.anchor);
    model.total_weight += range.weight * range.weight;
  }
  model.mean /= model.total_weight;
  for (const auto& [anchor, value, weight, source] : ranges_) {
    const Vector3d row = weight * (unit(anchor) - model.mean);
    model.normal += row * row.transpose();
    model.gradient += weight * (distance(at.place, anchor) + at.offset - value) * row;
  }
  return model;
}

Pseudoranges::Fix Pseudoranges::descend(Point place, const Point& held) const {
  Fix fix = evaluate(box_.clamp(place));
  Linearization model = linearize(fix);
  double damping = first_fix_damping;
  for (int tries = 0; tries < most_fix_tries && damping < most_fix_damping; ++tries) {
    Matrix3d free = Matrix3d::Identity() - as_vector(held) * as_vector(held).transpose();
    for (int a = 0; a < 3; ++a) {
      if (fix.place[a] == (model.gradient[a] > 0 ? box_.low[a] : box_.high[a])) {
        free.col(a).setZero();
        free.row(a).setZero();
      }
    }
    const Matrix3d damped =
        free * model.normal * free + damping * model.normal.trace() * Matrix3d::Identity();
    const Fix next =
        evaluate(box_.clamp(fix.place - as_point(damped.ldlt().solve(free * model.gradient))));
    if (!(next.squares < fix.squares)) {
      damping = std::max(damping * fix_damping_change, first_fix_damping);
      continue;
    }
    if (std::exchange(fix, next).squares * (1 - least_fix_gain) < next.squares) break;
    damping = std::max(damping / fix_damping_change, least_fix_damping);
    model = linearize(fix);
  }
  return fix;
}

// The unknowns are z = (p, b, λ). A fixed coordinate moves into the right side, and its entry of z
// stays 0.
std::vector<Point> Pseudoranges::closed_form() const {
  using Vector5d = Eigen::Matrix<double, 5, 1>;
  Eigen::Matrix<double, 5, 5> normal = Eigen::Matrix<double, 5, 5>::Zero();
  Vector5d right = Vector5d::Zero();
  for (const auto& [anchor, value, weight, source] : ranges_) {
    Vector5d row(0, 0, 0, 2 * value, 1);
    double side = value * value;
    for (int a = 0; a < 3; ++a) {
      row[a] = box_.fixes(a) ? 0 : -2 * anchor[a];
      side -= std::pow(anchor[a] - (box_.fixes(a) ? box_.low[a] : 0), 2);
    }
    normal += weight * weight * row * row.transpose();
    right += weight * weight * side * row;
  }
  const double size = normal.trace();
  for (int a = 0; a < 3; ++a) normal(a, a) += box_.fixes(a) ? size : 0;
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix<double, 5, 5>> eigen(normal);
  const auto part = [&](int k) -> Vector5d {
    const auto direction = eigen.eigenvectors().col(k);
    return direction * direction.dot(right) /
           std::max(eigen.eigenvalues()[k], least_information * size);
  };
  const Vector5d base = part(1) + part(2) + part(3) + part(4), open = eigen.eigenvectors().col(0);
  // ‖p‖² − b² − λ = 0 at base + t·open. Without a real root, the vertex is nearest.
  const auto lorentz = [](const Vector5d& u, const Vector5d& v) {
    return u.head<3>().dot(v.head<3>()) - u[3] * v[3];
  };
  const double square = lorentz(open, open), linear = 2 * lorentz(base, open) - open[4];
  const double root =
      std::sqrt(std::max(linear * linear - 4 * square * (lorentz(base, base) - base[4]), 0.0));
  std::vector places{as_point((base + part(0)).head<3>())};
  for (const double sign : {-1, 1})
    places.push_back(as_point((base + (sign * root - linear) / (2 * square) * open).head<3>()));
  std::erase_if(places, [](const Point& place) { return !std::isfinite(length(place)); });
  return places;
}

std::vector<Pseudoranges::Fix> Pseudoranges::find_minima(const std::optional<Point>& guess) const {
  std::vector<Point> anchors;
  for (const Pseudorange& range : ranges_) anchors.push_back(range.anchor);
  const Spread spread = spread_of(anchors, box_.fixes(2) ? 2 : 3);
  std::vector<Fix> minima;
  if (guess) minima.push_back(descend(*guess));
  for (const Point& place : closed_form()) minima.push_back(descend(place));
  // Anchors in a plane have a saddle there.
  minima.push_back(descend(spread.center + 0.1 * spread.axes[0]));
  const Point best = std::ranges::min(minima, {}, &Fix::squares).place;
  minima.push_back(descend(spread.mirror(best)));
  minima.push_back(descend(spread.center + far_start * (best - spread.center)));
  sort_rising(minima, &Fix::squares);
  return minima;
}

Pseudoranges::Precision Pseudoranges::precision_at(const Point& place) const {
  Linearization model = linearize(evaluate(place));
  for (int a = 0; a < 3; ++a) model.normal(a, a) += box_.fixes(a) ? 4 * model.total_weight : 0;
  const Eigen::SelfAdjointEigenSolver<Matrix3d> eigen(model.normal);
  const Vector3d variances =
      eigen.eigenvalues().cwiseMax(least_information * model.total_weight).cwiseInverse();
  const Matrix3d covariance =
      eigen.eigenvectors() * variances.asDiagonal() * eigen.eigenvectors().transpose();
  Precision precision{
      .offset_variance = 1 / model.total_weight + model.mean.dot(covariance * model.mean),
      .weakest = as_point(eigen.eigenvectors().col(0))};
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b < 3; ++b)
      precision.covariance[a][b] = box_.fixes(a) || box_.fixes(b) ? 0 : covariance(a, b);
  }
  return precision;
}

}  // namespace feasor::detail::localize
