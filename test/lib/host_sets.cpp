// Products, monotone sets and limits on the number of large entries.
#include <algorithm>
#include <bit>

#include <feasor/feasible.hpp>
#include <feasor/io.hpp>
#include <feasor/project.hpp>

#include "test/support/support.hpp"

namespace feasor::test {

TEST_CASE("the monotone projection is the min-max of the means") {
  Random random(201);
  for (std::size_t size = 0; size < 25; ++size) {
    const Vector y = gaussian(size, random);
    Vector expected(size, -infinity);
    for (std::size_t first = 0; first < size; ++first) {
      for (std::size_t i = first; i < size; ++i) {
        double least = infinity;
        double sum = 0;
        for (std::size_t last = first; last < size; ++last) {
          sum += y[last];
          if (last >= i) least = std::min(least, sum / static_cast<double>(last - first + 1));
        }
        expected[i] = std::max(expected[i], least);
      }
    }
    Vector rising = y, falling(y.rbegin(), y.rend());
    sets::monotone()->project(rising);
    sets::monotone(true)->project(falling);
    std::ranges::reverse(falling);
    CHECK_LE(difference(rising, expected), 1e-14);
    CHECK_LE(difference(falling, expected), 1e-14);
  }
}

TEST_CASE("few_above finds the nearest of all choices of entries") {
  Random random(202);
  constexpr std::size_t size = 8;
  for (std::size_t count = 0; count <= size; ++count) {
    const Vector y = gaussian(size, random), limit = gaussian(size, random, 0.5);
    double least = infinity;
    for (unsigned free = 0; free < 1U << size; ++free) {
      Vector z = y;
      for (std::size_t i = 0; i < size; ++i) {
        if ((free >> i & 1U) == 0) z[i] = std::min(z[i], limit[i]);
      }
      if (std::cmp_less_equal(std::popcount(free), count)) least = std::min(least, distance(y, z));
    }
    Vector z = y;
    sets::few_above(count, limit)->project(z);
    CHECK_EQ(distance(y, z), doctest::Approx(least));
    CHECK_LE(std::ranges::count_if(plus(z, -1, limit), [](double v) { return v > 0; }), count);
  }
  CHECK_ERROR(sets::few_above(1, {}), "limit is missing");
  CHECK_ERROR(sets::few_above(1, NAN), "limit");
}

TEST_CASE("a product gives what a constraint for each factor gives") {
  Random random(203);
  constexpr std::size_t factors = 12, cols = 20;
  const Vector values = gaussian(3 * factors * cols, random), point = gaussian(cols, random, 3);
  const auto rows = [&](std::size_t first, std::size_t count) {
    return MatrixView::row_major(count, cols,
                                 std::span(values).subspan(first * cols, count * cols));
  };
  for (const SetPtr& member : {sets::ball(1), sets::cone(), sets::box(Vector{-1, -2, 0}, 1)}) {
    std::vector<Constraint> each;
    for (std::size_t k = 0; k < factors; ++k) each.push_back({rows(3 * k, 3), member});
    const ProjectResult whole = project(
        {.point = point, .constraints = {{rows(0, 3 * factors), sets::product(member, 3)}}});
    CHECK_EQ(whole.status, Status::solved);
    CHECK_EQ(whole.x, project({.point = point, .constraints = each}).x);
  }
  Vector y{3, 4, 0, 0.5};
  sets::product(sets::ball(1), 2)->project(y);
  CHECK_LE(difference(y, {0.6, 0.8, 0, 0.5}), 1e-15);
  CHECK_ERROR(project({.point = point, .constraints = {{.set = sets::product(sets::cone(), 3)}}}),
              "size 3 cannot have 20 entries");
  CHECK_ERROR(sets::product(sets::psd(2), 3), "member has 4 entries");
}

TEST_CASE("problem.json has products, monotone sets and few_above") {
  const Scratch scratch;
  const auto nearest = [&](const std::string& set) {
    Vector y{3, 1, 4, 2};
    read_problem(scratch.write("p.json",
                               R"({"point": [0, 0, 0, 0], "constraints": [{"set": )" + set + "}]}"))
        .constraints[0]
        .set->project(y);
    return y;
  };
  CHECK_EQ(nearest(R"({"type": "product", "size": 2, "set": {"type": "monotone"}})"),
           Vector{2, 2, 3, 3});
  CHECK_EQ(nearest(R"({"type": "monotone", "decreasing": true})"), Vector{3, 2.5, 2.5, 2});
  CHECK_EQ(nearest(R"({"type": "few_above", "count": 1, "limit": 1.5})"), Vector{1.5, 1, 4, 1.5});
  CHECK_ERROR(nearest(R"({"type": "product", "size": 3, "set": {"type": "cone"}})"),
              "a divisor of 4");
  CHECK_ERROR(nearest(R"({"type": "monotone", "decreasing": 1})"), "true or false");
}

}  // namespace feasor::test
