// Points in up to four dimensions, and the small dense algebra on them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>

#include <feasor/control.hpp>

namespace feasor::detail::localize {

using Node = std::uint32_t;

/// Coordinates past the dimension are zero, except while a layout or a lift uses one more.
struct Point : std::array<double, 4> {
  Point& operator+=(const Point& other) {
    for (std::size_t a = 0; a < 4; ++a) (*this)[a] += other[a];
    return *this;
  }
};

// Written out, since loops over copies keep the compiler from holding a point in registers.
inline Point operator*(double factor, const Point& p) {
  return {{factor * p[0], factor * p[1], factor * p[2], factor * p[3]}};
}
inline Point operator+(const Point& p, const Point& q) {
  return {{p[0] + q[0], p[1] + q[1], p[2] + q[2], p[3] + q[3]}};
}
inline Point operator-(const Point& p, const Point& q) {
  return {{p[0] - q[0], p[1] - q[1], p[2] - q[2], p[3] - q[3]}};
}
inline double dot(const Point& p, const Point& q) {
  return (p[0] * q[0] + p[2] * q[2]) + (p[1] * q[1] + p[3] * q[3]);
}
inline double length(const Point& p) { return std::sqrt(dot(p, p)); }
inline double distance(const Point& p, const Point& q) { return length(p - q); }

/// Bounds on a point's coordinates. Equal bounds fix one.
struct Box {
  Point low{{-infinity, -infinity, -infinity, -infinity}};
  Point high{{infinity, infinity, infinity, infinity}};

  bool fixes(int axis) const { return low[axis] == high[axis]; }
  bool limits(int axis) const { return low[axis] > -infinity || high[axis] < infinity; }
  int fixed_axes() const { return (fixes(0) ? 1 : 0) + (fixes(1) ? 1 : 0) + (fixes(2) ? 1 : 0); }
  Point clamp(Point p) const {
    for (std::size_t a = 0; a < 3; ++a) p[a] = std::clamp(p[a], low[a], high[a]);
    return p;
  }
};

/// The principal axes of some points, thinnest first, with the sum of squares along each.
struct Spread {
  Point center{};
  std::array<Point, 3> axes{};
  std::array<double, 3> squares{};

  /// p's image in the hyperplane that fits the points best.
  Point mirror(const Point& p) const { return p - 2 * dot(p - center, axes[0]) * axes[0]; }
};

/// In the first 1, 2 or 3 coordinates.
Spread spread_of(std::span<const Point> points, int dimension);

/// The same about the origin, which is then the center.
Spread spread_about_zero(std::span<const Point> points, int dimension);

/// Whether no hyperplane holds all the points.
bool spans_space(std::span<const Point> points, int dimension);

/// A rotation or reflection and a shift.
struct Motion {
  std::array<Point, 3> images{};  ///< Of the axes.
  Point shift{};

  static Motion identity() { return {{Point{{1}}, Point{{0, 1}}, Point{{0, 0, 1}}}}; }

  Point operator()(const Point& p) const {
    return shift + p[0] * images[0] + p[1] * images[1] + p[2] * images[2];
  }
};

struct Alignment {
  Motion motion;
  double squares = 0;         ///< The sum of squared distances that remain.
  double mirror_squares = 0;  ///< The same for the best motion of the other handedness.
};

/// The motion that takes `from` nearest to `to` (Procrustes).
Alignment align(std::span<const Point> from, std::span<const Point> to, int dimension);

}  // namespace feasor::detail::localize
