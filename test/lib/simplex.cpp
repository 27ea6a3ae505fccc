#include "lib/linear/simplex.hpp"

#include "test/support/support.hpp"

namespace feasor::test {

// max Σx with 0 ≤ x ≤ 1 as rows takes a pivot for each column, and each later change one more.
TEST_CASE("the simplex method can be stopped in a solve that is shorter than the last") {
  constexpr std::size_t size = 40;
  detail::Csr columns(size);
  for (std::size_t j = 0; j < size; ++j) {
    columns.add(j, 1);
    columns.end_row();
  }
  const auto simplex = detail::Simplex::create(columns, {Vector(size, -infinity), Vector(size, 1)},
                                               {Vector(size, 0), Vector(size, infinity)});
  if (!simplex) return;
  for (std::size_t j = 0; j < size; ++j) simplex->set_cost(j, -1);
  REQUIRE(simplex->solve([] { return true; }));
  CHECK_EQ(difference(simplex->solution(), Vector(size, 1)), 0);
  for (std::size_t j = 0; j < size / 4; ++j) simplex->set_cost(j, 1);
  int questions = 0;
  CHECK_FALSE(simplex->solve([&] { return ++questions < 3; }));
  CHECK_EQ(questions, 3);
}

}  // namespace feasor::test
