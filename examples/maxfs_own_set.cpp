#include <cmath>
#include <cstdio>
#include <feasor/maxfs.hpp>

class Circle : public feasor::Set {
 public:
  Circle(double x, double y, double radius) : x_(x), y_(y), radius_(radius) {}

  void project(std::span<double> point) const override {
    const double angle = std::atan2(point[1] - y_, point[0] - x_);
    point[0] = x_ + radius_ * std::cos(angle);
    point[1] = y_ + radius_ * std::sin(angle);
  }

 private:
  double x_, y_, radius_;
};

int main() {
  const feasor::MaxfsProblem problem{
      .sets = {std::make_shared<Circle>(0, 0, 5), std::make_shared<Circle>(6, 0, 5),
               std::make_shared<Circle>(3, 6, 2), std::make_shared<Circle>(9, 9, 1)},
      .variables = 2};
  const auto result = feasor::maxfs(problem, {.starts = 5});
  std::printf("%zu of %zu circles pass through (%.3f, %.3f)\n", result.satisfied, result.rows,
              result.x[0], result.x[1]);
}
