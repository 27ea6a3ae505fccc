// What must hold for every solver, on the same problem written in other ways.
#include <numeric>

#include <feasor/composite.hpp>
#include <feasor/feasible.hpp>
#include <feasor/minimize.hpp>

#include "test/solvers/maxfs/fixtures.hpp"
#include "test/solvers/project/fixtures.hpp"

namespace feasor::test {
namespace {

// lower ≤ rows·x ≤ upper, where x is in units of `unit`.
struct Writing {
  std::string name;
  Rows rows{};
  Vector lower{}, upper{};
  double unit = 1;
  std::size_t added_rows = 0;  // They hold at every point.

  void add(Vector row, double low, double high) {
    rows.push_back(std::move(row));
    lower.push_back(low);
    upper.push_back(high);
  }
  Vector converted(Vector x) const {
    for (double& entry : x) entry *= unit;
    return x;
  }
};

// A point satisfies all rows but the first `wrong`.
Writing planted_rows(std::size_t count, std::size_t wrong, Random& random) {
  const Vector x = gaussian(4, random);
  Writing plain{.name = "plain"};
  for (std::size_t i = 0; i < count; ++i) {
    Vector row = gaussian(4, random);
    const double value = inner(row, x) + (i < wrong ? 20 + 10 * random.normal() : 0);
    plain.add(std::move(row), i % 3 == 2 ? -infinity : value - random.uniform(0.05, 0.3),
              value + random.uniform(0.05, 0.3));
  }
  return plain;
}

Writing permuted(const Writing& plain, Random& random) {
  std::vector<std::size_t> order(plain.rows.size());
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(std::span(order));
  Writing other{.name = "permuted"};
  for (const std::size_t i : order) other.add(plain.rows[i], plain.lower[i], plain.upper[i]);
  return other;
}

Writing in_units(Writing other, double unit) {
  other.name = unit < 1 ? "small units" : "large units";
  other.unit = unit;
  other.lower = other.converted(other.lower);
  other.upper = other.converted(other.upper);
  return other;
}

Writing doubled(const Writing& plain) {
  Writing other = plain;
  other.name = "each row twice";
  for (std::size_t i = 0; i < plain.rows.size(); ++i) {
    other.add(plain.rows[i], plain.lower[i], plain.upper[i]);
  }
  return other;
}

std::vector<Writing> writings(const Writing& plain, Random& random) {
  Writing scaled{.name = "rescaled rows"};
  for (std::size_t i = 0; i < plain.rows.size(); ++i) {
    const double factor = std::pow(10, random.uniform(-2, 4)) * (i % 2 == 0 ? 1 : -1);
    const double first = factor * plain.lower[i];
    const double second = factor * plain.upper[i];
    scaled.add(plus(Vector(4), factor, plain.rows[i]), std::min(first, second),
               std::max(first, second));
  }
  Writing padded = plain;
  padded.name = "zero and infinite rows";
  padded.add(Vector(4), 0, 0);
  padded.add(Vector(4), -1, infinity);
  padded.add(gaussian(4, random), -infinity, infinity);
  padded.added_rows = 3;
  return {permuted(plain, random), scaled,         in_units(plain, 1e-3),
          in_units(plain, 1e5),    doubled(plain), padded};
}

// The writings that keep a fit of rows·x to `upper`.
std::vector<Writing> fitting_writings(const Writing& plain, Random& random) {
  Writing padded = plain;
  padded.name = "a zero row";
  padded.add(Vector(4), 0, 1);
  return {permuted(plain, random), in_units(plain, 1e-6), in_units(plain, 1e6), doubled(plain),
          padded};
}

class Broken final : public Set {
 public:
  void project(std::span<double> point) const override { point[0] = NAN; }
  bool convex() const override { return true; }
};

}  // namespace

TEST_CASE("maxfs drops as many rows however the system is written") {
  Random random(81);
  for (int trial = 0; trial < 3; ++trial) {
    const Writing plain = planted_rows(30, 4, random);
    const auto dropped = [](const Writing& system) {
      const Matrix a = Matrix::from_rows(system.rows);
      return checked_maxfs({.a = a, .row_lower = system.lower, .row_upper = system.upper})
          .violated.size();
    };
    const std::size_t expected = dropped(plain);
    CHECK_LE(expected, 4);
    for (const Writing& other : writings(plain, random)) {
      INFO(other.name);
      const std::size_t copies = (other.rows.size() - other.added_rows) / plain.rows.size();
      CHECK_EQ(dropped(other), copies * expected);
    }
  }
}

TEST_CASE("project finds the same point, or a certificate, however the system is written") {
  Random random(82);
  for (int trial = 0; trial < 6; ++trial) {
    const Writing plain = planted_rows(20, trial % 2 == 0 ? 0 : 2, random);
    const Vector point = gaussian(4, random, 3);
    const Vector expected =
        project({point, Matrix::from_rows(plain.rows), plain.lower, plain.upper}).x;
    for (const Writing& other : writings(plain, random)) {
      const Matrix a = Matrix::from_rows(other.rows);
      const Vector moved = other.converted(point);
      const ProjectProblem problem{moved, a, other.lower, other.upper};
      for (const ProjectMethod method : project_methods) {
        INFO(other.name, ", method ", static_cast<int>(method));
        const ProjectResult result = project(problem, {.method = method, .tolerance = 1e-10});
        REQUIRE_EQ(result.status, trial % 2 == 0 ? Status::solved : Status::infeasible);
        const Vector normal = checked_normal(problem, result);
        if (result.status == Status::solved) {
          CHECK_LE(distance(result.x, other.converted(expected)), 1e-5 * other.unit);
          CHECK_LE(distance(plus(result.x, 1, normal), moved), 1e-4 * other.unit);
        } else {
          CHECK_LT(1e5 * other.unit * length(normal), -inner(result.multipliers, result.contacts));
        }
      }
    }
  }
}

TEST_CASE("feasible's status survives a check however the system is written") {
  Random random(83);
  for (const std::size_t wrong : {0, 0, 2}) {
    for (const Writing& other : writings(planted_rows(20, wrong, random), random)) {
      const Matrix a = Matrix::from_rows(other.rows);
      for (const FeasibleMethod method : {FeasibleMethod::automatic, FeasibleMethod::lpa,
                                          FeasibleMethod::finite, FeasibleMethod::averaged}) {
        INFO(other.name, ", method ", static_cast<int>(method));
        const double tolerance = 1e-6 * other.unit;
        const FeasibleResult result =
            feasible({a, other.lower, other.upper},
                     {.method = method, .tolerance = tolerance, .max_iterations = 5000});
        const double worst = std::ranges::max(violations({a, other.lower, other.upper}, result.x));
        CHECK_LE(std::abs(worst - result.violation), 1e-3 * tolerance + 1e-9 * worst);
        CHECK_EQ(result.status == Status::solved, wrong == 0);
        CHECK_EQ(result.status == Status::infeasible,
                 wrong > 0 && method == FeasibleMethod::automatic);
      }
    }
  }
}

TEST_CASE("minimize and composite find the same fit however it is written") {
  Random random(84);
  const auto bounded_fit = [](const Writing& fit, MinimizeMethod method) {
    const MinimizeResult result =
        minimize({.a = Matrix::from_rows(fit.rows), .b = fit.upper, .penalty = convex::l1(0, 0)},
                 {.method = method, .tolerance = 1e-10});
    CHECK_EQ(result.status, Status::solved);
    return result.x;
  };
  const auto composite_fit = [](const Writing& fit, const ConvexFunctionPtr& outer) {
    const Matrix a = Matrix::from_rows(fit.rows);
    const auto function = [&](std::span<const double> x, Vector& values) {
      values = plus(times(a, x), -1, fit.upper);
    };
    const CompositeResult result = composite({4, function, [&](auto) { return a.view(); }, outer});
    CHECK_EQ(result.status, Status::solved);
    return result.x;
  };
  for (int trial = 0; trial < 3; ++trial) {
    const Writing plain = planted_rows(20, 2, random);
    for (const Writing& other : fitting_writings(plain, random)) {
      INFO(other.name);
      for (const MinimizeMethod method :
           {MinimizeMethod::automatic, MinimizeMethod::scalar, MinimizeMethod::diagonal}) {
        CHECK_LE(distance(bounded_fit(other, method), other.converted(bounded_fit(plain, method))),
                 1e-7 * other.unit);
      }
      for (const ConvexFunctionPtr& outer : {convex::half_squared_norm(), convex::l1()}) {
        CHECK_LE(
            distance(composite_fit(other, outer), other.converted(composite_fit(plain, outer))),
            1e-6 * other.unit);
      }
    }
  }
}

TEST_CASE("localize finds the truth however the ranges are written") {
  Random random(85);
  for (const double unit : {1e-6, 1.0, 1e7}) {
    NetworkInstance instance = generate_network({.seed = 3});
    std::vector<Range>& ranges = instance.network.ranges;
    for (std::size_t k = 0; k < 50; ++k)
      ranges.push_back({ranges[k].j, ranges[k].i, ranges[k].distance});
    ranges.insert(ranges.end(), {{20, 20, 0}, {20, 30, -1}});
    random.shuffle(std::span(ranges));
    for (Range& range : ranges)
      range = {range.i, range.j, unit * range.distance, random.uniform(0.1, 1) * 1e-12 * unit};
    for (Anchor& anchor : instance.network.anchors) {
      for (double& coordinate : anchor.position) coordinate *= unit;
    }
    const LocalizeResult result = localize(instance.network.problem());
    CHECK_EQ(result.status, Status::solved);
    CHECK_EQ(result.skipped, 2);
    CHECK_LE(length(plus(result.positions, -unit, instance.truth)), 1e-8 * unit);
  }
}

TEST_CASE("a set that returns NaN gives not_finite, and a point") {
  const std::vector<Constraint> constraints{{.set = std::make_shared<Broken>()}};
  const ProjectResult projected = project({.point = Vector{1, 2}, .constraints = constraints});
  CHECK_EQ(projected.status, Status::not_finite);
  CHECK_EQ(projected.x, Vector{1, 2});
  CHECK_EQ(feasible({.constraints = constraints, .variables = 2}).status, Status::not_finite);
}

TEST_CASE("every solver takes a problem without rows") {
  const Matrix none = Matrix::from_triplets(0, 2, {});
  const Vector corner{1, 1};
  CHECK_EQ(maxfs({.a = none, .lower = 1, .upper = 1}).x, corner);
  CHECK_EQ(project({.a = none, .lower = 1}).x, corner);
  CHECK_EQ(feasible({.a = none, .lower = 1}).x, corner);
  CHECK_EQ(minimize({.a = none, .b = 0, .penalty = convex::l1(1, 1)}).x, corner);
  const CompositeProblem empty{2, [](auto, Vector& values) { values.clear(); },
                               [&](auto) { return none.view(); }};
  CHECK_EQ(composite(empty, {.start = corner}).x, corner);
  CHECK_EQ(localize({.nodes = 1}).placements.front(), Placement::cut_off);
}

}  // namespace feasor::test
