// One position p and one offset b from pseudoranges  ρₖ = ‖p − aₖ‖ + b.
//
// For any p the best b is a weighted mean, so the fit is in p alone. Its starts have a closed form:
// Bancroft, "An algebraic solution of the GPS equations". Squared, the equations are linear in p, b
// and λ = ‖p‖² − b²,
//
//     −2·aₖᵀp + 2·ρₖ·b + λ = ρₖ² − ‖aₖ‖².
//
// Their weakest direction is left open, and the definition of λ gives two points on that line. So
// few anchors, or anchors in a plane, yield both of their solutions.
#pragma once

#include <optional>
#include <vector>

#include "solvers/localize/model/geometry.hpp"

namespace feasor::detail::localize {

struct Pseudorange {
  Point anchor;
  double value = 0;
  double weight = 1;
  std::size_t source = 0;  ///< In the problem's ranges.
};

class Pseudoranges {
 public:
  /// Lengths must be of a size near 1. The box fixes the axes past the dimension.
  Pseudoranges(std::vector<Pseudorange> ranges, const Box& box)
      : ranges_(std::move(ranges)), box_(box) {}

  struct Fix {
    Point place{};
    double offset = 0;
    double squares = 0;  ///< Of the weighted misfits.
  };
  /// The local minima from the closed form and a few other starts, the lowest first.
  std::vector<Fix> find_minima(const std::optional<Point>& guess) const;
  /// If `held` is not zero, the place does not move along that direction.
  Fix descend(Point place, const Point& held = {}) const;

  /// For a noise of 1. A fixed axis has zeros.
  struct Precision {
    std::array<std::array<double, 3>, 3> covariance{};
    double offset_variance = 0;
    Point weakest{};  ///< The direction of the largest variance.
  };
  Precision precision_at(const Point& place) const;

  const std::vector<Pseudorange>& ranges() const { return ranges_; }
  const Box& box() const { return box_; }
  /// The ranges less the unknowns.
  int spare() const { return static_cast<int>(ranges_.size()) - (4 - box_.fixed_axes()); }
  Pseudoranges without(std::size_t k) const;

 private:
  struct Linearization;

  Fix evaluate(const Point& place) const;
  Linearization linearize(const Fix& at) const;
  std::vector<Point> closed_form() const;

  std::vector<Pseudorange> ranges_;
  Box box_;
};

}  // namespace feasor::detail::localize
