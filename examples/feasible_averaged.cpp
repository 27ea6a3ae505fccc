#include <cmath>
#include <cstdio>
#include <feasor/feasible.hpp>

class Integers : public feasor::Set {
  void project(std::span<double> point) const override {
    for (double& entry : point) entry = std::round(entry);
  }
};

int main() {
  const std::vector start{2.7, 4.4};
  const auto result = feasor::feasible(
      {.constraints = {{.set = std::make_shared<Integers>()}, {.set = feasor::sets::sphere(5)}}},
      {.method = feasor::FeasibleMethod::averaged, .start = start});
  std::printf("(%.3f, %.3f)\n", result.x[0], result.x[1]);
}
