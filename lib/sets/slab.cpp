#include <algorithm>
#include <cmath>

#include "kernels/floating_point.hpp"
#include "kernels/vector.hpp"
#include "lib/sets/coordinates.hpp"
#include "lib/sets/polyhedral.hpp"

namespace feasor {
namespace {

// lower ≤ normal·y ≤ upper, where lower is upper or −∞.
class Slab final : public detail::Polyhedral {
 public:
  Slab(VectorView normal, double lower, double upper)
      : normal_(normal, "normal"),
        norm_(kernels::norm(normal_.stored())),
        lower_(lower),
        upper_(upper) {
    detail::require(norm_ > 0 && std::isfinite(norm_), "the length of normal", norm_,
                    "positive and finite");
    detail::require(std::isfinite(upper), "offset", upper, "finite");
  }

  void project(std::span<double> point) const override { move_between(lower_, upper_, point); }

  void move_to_contact(std::span<const double> /*y*/, std::span<double> z) const override {
    move_between(upper_, upper_, z);
  }

  std::optional<std::size_t> dimension() const override { return normal_.size(); }

  detail::LinearForm linear_form(std::size_t size) const override {
    detail::LinearForm form{.normal = std::vector<double>(size), .lower = lower_, .upper = upper_};
    normal_.add_to(form.normal, 1);
    return form;
  }

 private:
  void move_between(double lower, double upper, std::span<double> point) const {
    const double norm = normal_.size() ? norm_ : norm_ * std::sqrt(point.size());
    double along = 0;
    for (std::size_t i = 0; i < point.size(); ++i) along += normal_[i] / norm * point[i];
    const double move = std::clamp(along, lower / norm, upper / norm) - along;
    for (std::size_t i = 0; i < point.size(); ++i) point[i] += normal_[i] / norm * move;
  }

  detail::Coordinates normal_;
  double norm_;
  double lower_;
  double upper_;
};

}  // namespace

SetPtr sets::halfspace(VectorView normal, double offset) {
  const kernels::DefaultArithmetic arithmetic;
  return std::make_shared<Slab>(normal, -infinity, offset);
}

SetPtr sets::hyperplane(VectorView normal, double offset) {
  const kernels::DefaultArithmetic arithmetic;
  return std::make_shared<Slab>(normal, offset, offset);
}

}  // namespace feasor
