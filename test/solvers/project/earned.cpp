// `project` on data in everyday units: it is right, or it does not say `solved`.
#include "solvers/project/exact/method_names.hpp"
#include "test/solvers/project/fixtures.hpp"
#include "test/support/own_operator.hpp"

namespace feasor::test {
namespace {

Matrix rises(int size, double factor) {
  std::vector<Triplet> entries;
  for (int i = 0; i + 1 < size; ++i)
    entries.insert(entries.end(), {{i, i, -factor}, {i, i + 1, factor}});
  return Matrix::from_triplets(size - 1, size, entries);
}

// The weighted isotonic regression, by pooling adjacent violators.
Vector pool_violators(const Vector& data, const Vector& weights) {
  struct Pool {
    double mean, weight;
    std::size_t size;
  };
  std::vector<Pool> pools;
  for (std::size_t i = 0; i < data.size(); ++i) {
    Pool pool{data[i], weights[i], 1};
    for (; !pools.empty() && pools.back().mean > pool.mean; pools.pop_back()) {
      pool.weight += pools.back().weight;
      pool.mean += (pools.back().mean - pool.mean) * pools.back().weight / pool.weight;
      pool.size += pools.back().size;
    }
    pools.push_back(pool);
  }
  Vector fit;
  for (const Pool& pool : pools) fit.insert(fit.end(), pool.size, pool.mean);
  return fit;
}

// Cones that hold strictly at one point, with columns whose sizes span six orders.
struct UnevenCones {
  UnevenCones(std::size_t count, std::size_t rows, Random& random) {
    constexpr std::size_t size = 30;
    const auto uneven = [&](double sign) {
      Vector entries = gaussian(size, random);
      for (std::size_t j = 0; j < size; ++j)
        entries[j] *= std::pow(10, sign * (6.0 * j / (size - 1) - 3));
      return entries;
    };
    inside = uneven(-1);
    for (std::size_t k = 0; k < count; ++k) {
      Rows map;
      while (map.size() < rows) map.push_back(uneven(1));
      const Vector image = times(Matrix::from_rows(map), inside);
      const double norm = length(std::span(image).first(rows - 1));
      const Vector toward = uneven(1);
      map.back() = plus(map.back(), (1.2 * norm - image.back()) / inner(toward, inside), toward);
      problem.constraints.push_back(
          {Matrix::from_rows(map), k % 4 == 3 ? sets::ball(2 * norm) : sets::cone()});
    }
    problem.point = gaussian(size, random, 3);
  }

  Vector inside;
  ProjectProblem problem;
};

// x lies in the sets, and point − x is a sum of normals at it.
void check_optimal(const ProjectProblem& problem, const ProjectResult& result) {
  REQUIRE_EQ(result.status, Status::solved);
  Vector move = result.x;
  for (std::size_t j = 0; j < move.size(); ++j) move[j] = problem.point.value_or(j, 0) - move[j];
  const Vector normal = checked_normal(problem, result);
  CHECK_LE(distance(normal, move), 1e-3 * length(move));
  CHECK_LE(std::abs(inner(normal, result.x) - inner(result.multipliers, result.contacts)),
           1e-4 * inner(move, move));
  for (const Constraint& constraint : problem.constraints) {
    Vector nearest = times(constraint.matrix, result.x);
    constraint.set->project(nearest);
    CHECK_LE(difference(nearest, times(constraint.matrix, result.x)), 1e-5);
  }
}

}  // namespace

TEST_CASE("a metre's gap on a map is a conflict, from near and from far") {
  for (const double east : {5e6, 1e9}) {
    for (const ProjectMethod method : project_methods) {
      for (const double from : {0.0, east + 3}) {
        INFO("east ", east, ", from ", from, ", method ", static_cast<int>(method));
        const ProjectOptions options{.method = method, .max_iterations = 20'000};
        CHECK_EQ(project({from, Matrix::from_rows({{1}, {1}}), Vector{-infinity, east + 1},
                          Vector{east, infinity}},
                         options)
                     .status,
                 Status::infeasible);
        const ProjectProblem discs{
            .point = Vector{from, from + 5},
            .constraints = {{.set = sets::ball(2, 2, Vector{east, east})},
                            {.set = sets::ball(2, 2, Vector{east + 5, east})}}};
        const Status status = project(discs, options).status;
        CHECK_NE(status, Status::solved);
        if (from > 0) CHECK_EQ(status, Status::infeasible);
      }
    }
  }
}

TEST_CASE("large entries excuse no error in an isotonic regression, in any units") {
  const Vector data{-1e6, -2e6, 1, 3, 2, 4};
  for (const double unit : {1e-8, 1.0, 1e8}) {
    for (const double factor : {1e-8, 1.0, 1e8}) {
      for (const ProjectMethod method : project_methods) {
        INFO("unit ", unit, ", rows times ", factor, ", method ", static_cast<int>(method));
        const ProjectResult result = project({plus(Vector(6), unit, data), rises(6, factor), 0},
                                             {.method = method, .max_iterations = 5000});
        CHECK_EQ(result.status, Status::solved);
        CHECK_LE(difference(plus(Vector(6), 1 / unit, result.x), {-1.5e6, -1.5e6, 1, 2.5, 2.5, 4}),
                 1e-2);
      }
    }
  }
}

TEST_CASE("a weighted isotonic regression is right where its noise is as small as the tolerance") {
  constexpr int size = 500;
  Random random(37);
  for (const double level : {0.0, 48.0}) {
    for (const double noise : {1e-7, 1e-6, 1e-4}) {
      Vector data(size), weights(size);
      for (int i = 0; i < size; ++i) {
        data[i] = level + noise * (5.0 * i / size + random.normal());
        weights[i] = std::pow(10, random.uniform(-3, 3));
      }
      INFO("level ", level, ", noise ", noise);
      const ProjectResult result =
          project({.point = data, .a = rises(size, 1), .row_lower = 0, .weights = weights});
      CHECK_EQ(result.status, Status::solved);
      const Vector error = plus(result.x, -1, pool_violators(data, weights));
      CHECK_LE(std::max(std::ranges::max(error), -std::ranges::min(error)), 0.02 * noise);
    }
  }
}

TEST_CASE("project keeps its answer when the origin moves and rows are rescaled, at any limit") {
  Random random(36);
  for (int trial = 0; trial < 16; ++trial) {
    const PlantedPolyhedron plain(gaussian_matrix(9, 6, random), random);
    const double unit = trial < 8 ? 1 : std::pow(10, random.uniform(-8, 8));
    const Vector origin = gaussian(6, random, std::pow(1e3, trial % 4));
    const auto moved = [&](const Vector& v, const Vector& by) {
      return plus(Vector(v.size()), unit, plus(v, 1, by));
    };
    Vector row_lower = moved(plain.row_lower, times(plain.a, origin));
    Vector row_upper = moved(plain.row_upper, times(plain.a, origin));
    Rows rows = to_rows(plain.a);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double factor = std::pow(10, random.uniform(-8, 8));
      rows[i] = plus(Vector(6), factor, rows[i]);
      row_lower[i] *= factor;
      row_upper[i] *= factor;
    }
    const ProjectProblem problem{
        moved(plain.point, origin), Matrix::from_rows(rows),   row_lower, row_upper,
        moved(plain.lower, origin), moved(plain.upper, origin)};
    for (const ProjectMethod method : project_methods) {
      for (const int limit : {0, 1, 2, 4, 8, 30, 3000}) {
        INFO("trial ", trial, ", method ", static_cast<int>(method), ", limit ", limit);
        const ProjectResult result = project(problem, {.method = method, .max_iterations = limit});
        CHECK_NE(result.status, Status::infeasible);
        if (limit == 3000 && method == ProjectMethod::automatic)
          CHECK_EQ(result.status, Status::solved);
        if (result.status == Status::solved)
          CHECK_LE(distance(result.x, moved(plain.x, origin)), 1e-2 * unit);
      }
    }
  }
}

TEST_CASE("rows that are nearly parallel are not called a conflict") {
  for (const double tilt : {1e-7, 1e-9, 1e-11}) {
    for (const ProjectMethod method : project_methods) {
      const ProjectProblem problem{.a = Matrix::from_rows({{1, -1}, {-1, 1 + tilt}}),
                                   .row_upper = Vector{-1, 0}};
      CHECK_NE(project(problem, {.method = method, .max_iterations = 5000}).status,
               Status::infeasible);
    }
  }
}

TEST_CASE("cones and balls with uneven columns take few steps, with rows and bounds too") {
  Random random(37);
  for (int trial = 0; trial < 8; ++trial) {
    INFO("trial ", trial);
    UnevenCones cones(10, 6, random);
    if (trial % 2 == 1) {
      const Matrix a = gaussian_matrix(2, 30, random);
      cones.problem.a = a;
      cones.problem.row_lower = times(a, cones.inside);
      cones.problem.row_upper = plus(times(a, cones.inside), 1, Vector{0, 1});
      cones.problem.lower = plus(cones.inside, -1, Vector(30, 2));
    }
    const ProjectResult result = project(cones.problem);
    check_optimal(cones.problem, result);
    CHECK_LE(result.iterations, 300);
  }
}

TEST_CASE("large sparse cones with uneven columns reach the interior-point method") {
  Random random(38);
  constexpr int size = 200;
  ProjectProblem problem{.point = gaussian(size, random)};
  for (const SetPtr& set : {sets::cone(), sets::ball(1, 2, 0.01), sets::rotated_cone()}) {
    std::vector<Triplet> entries;
    for (int i = 0; i < 90; ++i) {
      for (int k = 0; k < 3; ++k) {
        const int j = static_cast<int>(random.uniform(0, size));
        entries.push_back({i, j, random.normal() * std::pow(10, 6.0 * j / size - 3)});
      }
    }
    problem.constraints.push_back({Matrix::from_triplets(90, size, entries), set});
  }
  const ProjectResult result = project(problem, {.max_iterations = 3000});
  check_optimal(problem, result);
  CHECK_EQ(result.method, detail::project::conic_path_name);
}

TEST_CASE("a weighted distance has its closed form, by every method and through an operator") {
  // On Σx = 0, the moves are in proportion to 1/weight. The bound then holds the first entry.
  const Matrix ones = Matrix::from_rows({{1, 1, 1}});
  const Vector weights{1, 2, 4};
  const Vector point{3, 2, 2};
  for (const ProjectMethod method : project_methods) {
    Vector last;
    const ProjectOptions options{
        .method = method, .tolerance = 1e-10, .callback = [&](const Progress& progress) {
          last.assign(progress.x.begin(), progress.x.end());
          return Action::proceed;
        }};
    ProjectProblem problem{
        .point = point, .a = ones, .row_lower = 0, .row_upper = 0, .weights = weights};
    const ProjectResult free = project(problem, options);
    CHECK_LE(difference(free.x, {-1, 0, 1}), 1e-7);
    CHECK_LE(difference(last, free.x), 1e-4);
    CHECK_EQ(free.distance, doctest::Approx(std::sqrt(28)));
    problem.lower = Vector{2, -9, -9};
    const ProjectResult held = project(problem, options);
    CHECK_LE(difference(held.x, {2, -2, 0}), 1e-7);
    CHECK_GE(held.x[0], 2);
    CHECK_LE(difference(checked_normal(problem, held), {1, 8, 8}), 1e-5);
    const Constraint by_operator{.set = sets::box(0, 0),
                                 .matrix_free = std::make_shared<OwnOperator>(ones)};
    CHECK_LE(
        difference(
            project({.point = point, .constraints = {by_operator}, .weights = weights}, options).x,
            free.x),
        1e-7);
  }
  CHECK_ERROR(project({.point = point, .weights = Vector{1, 0, 1}}), "weights[1] is 0");
}

TEST_CASE("a correlation matrix repaired with a floor has a Cholesky factor") {
  std::vector<Triplet> diagonal;
  for (int k = 0; k < 3; ++k) diagonal.push_back({k, 4 * k, 1});
  for (const double floor : {1e-2, 1e-9}) {
    const ProjectResult result =
        project({.point = Vector{1, 1, 0, 1, 1, 1, 0, 1, 1},
                 .constraints = {{.set = sets::psd_with_floor(3, floor)},
                                 {Matrix::from_triplets(3, 9, diagonal), sets::box(1, 1)}}},
                {.tolerance = 1e-3});
    REQUIRE_EQ(result.status, Status::solved);
    Vector x = result.x;
    for (std::size_t k = 0; k < 3; ++k) {
      CHECK_GE(x[4 * k], floor / 2);
      for (std::size_t i = k + 1; i < 3; ++i) {
        for (std::size_t j = k + 1; j < 3; ++j)
          x[3 * i + j] -= x[3 * i + k] * x[3 * k + j] / x[4 * k];
      }
    }
    CHECK_EQ(result.distance, doctest::Approx(0.5278).epsilon(0.02));
  }
}

TEST_CASE("a small set is judged on its own scale from afar, wherever it lies and in any unit") {
  // The segment from (0, 1) to (1, ½), seen along its own direction.
  for (const double far : {1e3, 1e6, 1e9}) {
    for (const auto& frame : {std::pair(1.0, 0.0), {1e-6, 0.0}, {1.0, 1e4}}) {
      const double unit = frame.first;
      const double origin = frame.second;
      const auto at = [&, unit = unit, origin = origin](double value) {
        return origin + unit * value;
      };
      const double level = 0.5 * at(0) + at(1);
      const Vector point{at(-far), at(1.4 + far / 2)};
      const ProjectProblem by_rows{point, Matrix::from_rows({{0.5, 1}, {1, 0}, {0, -1}}),
                                   Vector{level, -infinity, -at(1)},
                                   Vector{level, at(1), infinity}};
      const ProjectProblem by_sets{
          .point = point,
          .constraints = {{.set = sets::box(at(-1), at(1))},
                          {.set = sets::hyperplane(Vector{0.5, 1}, level)}}};
      for (const ProjectProblem& problem : {by_rows, by_sets}) {
        INFO("from ", far, " in the unit ", unit, " at ", origin);
        const ProjectResult result = project(problem);
        CHECK_EQ(result.status, Status::solved);
        CHECK_LE(distance(result.x, Vector{at(0), at(1)}), 3e-3 * unit);
      }
    }
  }
}

}  // namespace feasor::test
