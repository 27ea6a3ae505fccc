#include "kernels/floating_point.hpp"
#include "kernels/vector.hpp"
#include "lib/sets/coordinates.hpp"
#include "lib/sets/norm_projection.hpp"
#include "lib/sets/polyhedral.hpp"

namespace feasor {
namespace {

double checked_p(double p) {
  detail::require(p >= 1, "p", p, "from 1 to infinity");
  return p;
}

class Ball final : public Set, public detail::SecondOrder {
 public:
  Ball(double radius, double p, VectorView center)
      : radius_(radius), p_(checked_p(p)), center_(center, "center") {
    detail::require_nonnegative("radius", radius);
  }

  void project(std::span<double> point) const override { project_in_parallel(point, 1); }
  void project_in_parallel(std::span<double> point, int threads) const override {
    center_.add_to(point, -1);
    detail::project_on_norm_set(p_, point, radius_, 0, threads);
    center_.add_to(point, 1);
  }
  bool convex() const override { return true; }
  std::optional<std::size_t> dimension() const override { return center_.size(); }

  std::vector<Entry> cone_map(std::size_t size) const override {
    if (p_ != 2 || radius_ == 0) return {};
    std::vector<Entry> map = with_tail({{.count = 0, .offset = radius_}}, size);
    for (std::size_t k = 0; k < size; ++k) map[k + 1].offset = -center_[k];
    return map;
  }
  void find_contact(std::span<const double> y, std::span<double> z) const override {
    kernels::combine(radius_ / kernels::norm(y), y, 0, y, z);
    center_.add_to(z, 1);
  }

  /// The same set, for p = ∞.
  SetPtr as_box() const {
    std::vector<double> lower(center_.stored().size(), -radius_);
    std::vector<double> upper(lower.size(), radius_);
    center_.add_to(lower, 1);
    center_.add_to(upper, 1);
    return center_.size() ? sets::box(lower, upper) : sets::box(lower[0], upper[0]);
  }

 private:
  double radius_;
  double p_;
  detail::Coordinates center_;
};

class Sphere final : public Set {
 public:
  Sphere(double radius, VectorView center) : radius_(radius), center_(center, "center") {
    detail::require_nonnegative("radius", radius);
  }

  void project(std::span<double> point) const override {
    if (point.empty()) return;
    center_.add_to(point, -1);
    // From the center every point is nearest, and the first axis is taken.
    const double unit = kernels::max_abs(point);
    for (double& entry : point) entry = unit > 0 ? entry / unit : 0;
    if (unit == 0) point[0] = 1;
    kernels::scale(radius_ / kernels::norm(point), point);
    center_.add_to(point, 1);
  }
  std::optional<std::size_t> dimension() const override { return center_.size(); }

 private:
  double radius_;
  detail::Coordinates center_;
};

}  // namespace

detail::Cone::Cone(double p) : p_(checked_p(p)) {}

void detail::Cone::project_weighted(std::span<double> point, double growth, int threads) const {
  if (point.empty()) return;
  point.back() =
      project_on_norm_set(p_, point.first(point.size() - 1), point.back(), growth, threads);
}

std::vector<detail::SecondOrder::Entry> detail::Cone::cone_map(std::size_t size) const {
  return p_ == 2 && size > 0 ? with_tail({{size - 1}}, size - 1) : std::vector<Entry>();
}

SetPtr sets::ball(double radius, double p, VectorView center) {
  const kernels::DefaultArithmetic arithmetic;
  const auto ball = std::make_shared<Ball>(radius, p, center);
  return p == infinity ? ball->as_box() : ball;
}

SetPtr sets::cone(double p) {
  const kernels::DefaultArithmetic arithmetic;
  return std::make_shared<detail::Cone>(p);
}

SetPtr sets::sphere(double radius, VectorView center) {
  const kernels::DefaultArithmetic arithmetic;
  return std::make_shared<Sphere>(radius, center);
}

}  // namespace feasor
