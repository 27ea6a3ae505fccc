#include "kernels/floating_point.hpp"
#include "lib/sets/polyhedral.hpp"
#include "lib/sets/threshold.hpp"

namespace feasor {
namespace {

class Simplex final : public detail::Polyhedral {
 public:
  explicit Simplex(double total) : total_(total) { detail::require_nonnegative("total", total); }

  void project(std::span<double> point) const override {
    if (point.empty()) return;
    const auto threshold = detail::find_threshold(point, total_, 0, [](double y) { return y; });
    for (double& entry : point) entry = threshold.excess(entry);
  }

  detail::LinearForm linear_form(std::size_t size) const override {
    return {{std::vector(size, 0.0), std::vector(size, infinity)},
            std::vector(size, 1.0),
            total_,
            total_};
  }

  void move_to_contact(std::span<const double> y, std::span<double> z) const override {
    std::ranges::fill(z, 0.0);
    z[std::ranges::max_element(y) - y.begin()] = total_;
  }

 private:
  double total_;
};

}  // namespace

SetPtr sets::simplex(double total) {
  const kernels::DefaultArithmetic arithmetic;
  return std::make_shared<Simplex>(total);
}

}  // namespace feasor
