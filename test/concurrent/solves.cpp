// Solves inside a parallel program. ThreadSanitizer runs these too.
#include <omp.h>

#include <atomic>
#include <thread>

#include <feasor/feasible.hpp>
#include <feasor/minimize.hpp>

#include "test/solvers/maxfs/fixtures.hpp"
#include "test/solvers/project/fixtures.hpp"

namespace feasor::test {
namespace {

// One problem for each family, large enough for threads. Between them they reach CHOLMOD's two
// factorizations, LAPACK, and HiGHS's simplex method and branching.
class Workload {
 public:
  static constexpr std::size_t size = 8;

  Vector solve(std::size_t which, int threads) const {
    switch (which) {
      case 0:
        return maxfs(rows_.problem(), {.max_iterations = 30, .threads = threads}).x;
      case 1:
        return maxfs({.a = small_, .row_upper = -1}, {.threads = threads}).x;
      case 2:
        return project(polyhedron_.problem(), {.threads = threads}).x;
      case 3:
        return project({.point = matrix_, .constraints = {{.set = sets::psd(30)}}},
                       {.threads = threads})
            .x;
      case 4:
        return feasible({rows_.a, {}, 1},
                        {.method = FeasibleMethod::lpa, .threads = threads, .start = 1})
            .x;
      case 5:
        return minimize({.a = rows_.a, .b = rows_.row_upper, .penalty = convex::l1(0, 0)},
                        {.threads = threads})
            .x;
      case 6:
        return maxfs({.a = small_,
                      .row_upper = -1,
                      .lower = -9,
                      .upper = 9,
                      .integer = {true, true, true}},
                     {.threads = threads})
            .x;
      default:
        return localize(network_.network.problem(), {.threads = threads}).positions;
    }
  }

 private:
  Random random_{91};
  MaxfsInstance rows_ = generate_maxfs({.family = MaxfsFamily::sparse, .rows = 2000, .cols = 100});
  Matrix small_ = gaussian_matrix(20, 3, random_);
  PlantedPolyhedron polyhedron_{gaussian_matrix(150, 250, random_), random_};
  Vector matrix_ = gaussian(900, random_);
  NetworkInstance network_ = generate_network({.sensors = 800, .degree = 25, .noise = 0.01});
};

std::ptrdiff_t threads_alive() {
  return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
}

class FailsOffTheMainThread final : public Set {
 public:
  void project(std::span<double> /*point*/) const override {
    if (omp_get_thread_num() > 0) throw std::domain_error("mine");
  }
  bool convex() const override { return true; }
};

}  // namespace

TEST_CASE("solves on different threads give the bits that they give alone") {
  const Workload workload;
  for (const int threads : {1, 2}) {
    std::vector<Vector> answers(2 * Workload::size);
    {
      std::vector<std::jthread> team;
      for (std::size_t k = 0; k < answers.size(); ++k) {
        team.emplace_back([&, k] { answers[k] = workload.solve(k / 2, threads); });
      }
    }
    for (std::size_t k = 0; k < Workload::size; ++k) {
      const Vector alone = workload.solve(k, threads);
      INFO("problem ", k, " on ", threads, " threads");
      CHECK((answers[2 * k] == alone && answers[2 * k + 1] == alone));
    }
  }
}

TEST_CASE("solves inside the caller's parallel region start no more threads") {
  const Workload workload;
  const int levels = omp_get_max_active_levels();
  // Even where the caller allows nesting.
  omp_set_max_active_levels(3);
  std::vector<Vector> answers(Workload::size);
  std::atomic<int> changed_settings = 0;
#pragma omp parallel num_threads(3)
  {
#pragma omp for schedule(dynamic)
    for (std::size_t k = 0; k < answers.size(); ++k) answers[k] = workload.solve(k, 0);
    changed_settings += omp_get_max_active_levels() != 3 ? 1 : 0;
    changed_settings += maxfs({}).threads != 1 ? 1 : 0;
  }
  omp_set_max_active_levels(levels);
  CHECK_EQ(changed_settings, 0);
  for (std::size_t k = 0; k < answers.size(); ++k) CHECK((answers[k] == workload.solve(k, 1)));
}

TEST_CASE("one thread means one, in CHOLMOD and BLAS too") {
  const Workload workload;
  // A new thread has no OpenMP team yet, and keeps any that it starts.
  std::jthread([&] {
    const std::ptrdiff_t before = threads_alive();
    for (std::size_t k = 0; k < Workload::size; ++k) workload.solve(k, 1);
    CHECK_EQ(threads_alive(), before);
  });
}

TEST_CASE("sixteen threads give the answers of one") {
  const Workload workload;
  for (const std::size_t k : {2, 3, 5, 6}) {
    INFO("problem ", k);
    CHECK_LE(difference(workload.solve(k, 16), workload.solve(k, 1)), 1e-5);
  }
  const MaxfsInstance rows =
      generate_maxfs({.family = MaxfsFamily::sparse, .rows = 8000, .cols = 100});
  const auto until_planted = [](const Progress& progress) {
    return progress.objective <= 4000 ? Action::stop : Action::proceed;
  };
  CHECK_GE(checked_maxfs(rows.problem(), {.threads = 16, .callback = until_planted}).satisfied,
           4000);
}

TEST_CASE("sixteen threads read a gzip file whole") {
  const Scratch scratch;
  Random random(4);
  const Vector x = gaussian(100'000, random);
  write_vector(scratch / "x.mtx.gz", x);
  CHECK(read_vector(scratch / "x.mtx.gz", {.threads = 16}) == x);
}

TEST_CASE("an exception from a set inside a parallel region reaches the caller") {
  const std::vector<SetPtr> sets(64, std::make_shared<FailsOffTheMainThread>());
  std::vector<Constraint> constraints;
  for (const SetPtr& set : sets) constraints.push_back({.set = set});
  CHECK_THROWS_WITH(maxfs({.sets = sets, .variables = 200}, {.threads = 2}), "mine");
  CHECK_THROWS_WITH(project({.constraints = constraints, .variables = 200}, {.threads = 2}),
                    "mine");
  CHECK_THROWS_WITH(feasible({.constraints = constraints, .variables = 200}, {.threads = 2}),
                    "mine");
}

TEST_CASE("sixteen threads share a network's regions and a band's subdomains") {
  const NetworkInstance instance =
      generate_network({.sensors = 7600, .anchors = 80, .degree = 18, .noise = 0.01});
  const LocalizeResult network = localize(instance.network.problem(), {.threads = 16});
  CHECK_LE(distance(network.positions, instance.truth) / std::sqrt(7600), 1e-3);

  // Isotonic regression pools each descending pair.
  constexpr std::int32_t size = 40'000;
  std::vector<Triplet> differences;
  Vector point, pooled;
  for (std::int32_t k = 0; k < size; ++k) {
    if (k > 0) differences.insert(differences.end(), {{k - 1, k - 1, 1}, {k - 1, k, -1}});
    pooled.push_back(k - k % 2);
    point.push_back(pooled.back() + (k % 2 == 0 ? 0.5 : -0.5));
  }
  const Matrix a = Matrix::from_triplets(size - 1, size, differences);
  CHECK_LE(distance(project({.point = point, .a = a, .row_upper = 0.0}, {.threads = 16}).x, pooled),
           1e-5);
}

}  // namespace feasor::test
