#include <feasor/maxfs.hpp>
#include <iostream>

int main() {
  const auto a = feasor::read_matrix("A.mtx");
  const auto b = feasor::read_vector("b.mtx");
  const auto result = feasor::maxfs({.a = a, .row_upper = b}, {.time_limit = feasor::Seconds(10)});
  std::cout << result.satisfied << " of " << result.rows << " rows hold\n";
  for (const auto& dropped : result.violated) {
    std::cout << "row " << dropped.row << " is off by " << dropped.excess << '\n';
  }
}
