// Times every solver for a bounded number of iterations, and prints a line of JSON for each run.
// Usage: feasor_solver_bench SOURCE ROWS COLUMNS REPEATS THREADS...
// For the source "mesh", ROWS is the side of a cube, and the solves go to their end.
// With no argument it prints its compiler and BLAS. FEASOR_ONLY may name one solver, for a profile.
#include <fmt/format.h>

#include <cstdlib>
#include <deque>

#include <feasor/composite.hpp>
#include <feasor/feasible.hpp>
#include <feasor/generate.hpp>
#include <feasor/minimize.hpp>
#include <feasor/project.hpp>
#include <feasor/version.hpp>

#include "bench/programs/probes.hpp"
#include "bench/programs/system.hpp"
#include "kernels/vector.hpp"
#include "lib/control/random.hpp"
#include "lib/matrix/csr.hpp"

namespace {

using namespace feasor;
using Vector = std::vector<double>;

class Runs {
 public:
  Runs(std::span<char*> words, Seconds time_limit)
      : time_limit_(time_limit), repeats_(std::stoi(words[0])) {
    for (const char* count : words.subspan(1)) threads_.push_back(std::stoi(count));
  }

  static bool wanted(std::string_view name) {
    const char* only = std::getenv("FEASOR_ONLY");
    return only == nullptr || name == only;
  }

  template <class Problem, class Options, class Result>
  void time(std::string_view name, Result (*solve)(const Problem&, const Options&),
            const Problem& problem, Options options) const {
    if (!wanted(name)) return;
    options.time_limit = time_limit_;
    double first = 0;
    double last = 0;
    options.callback = [&](const Progress& progress) {
      if (progress.iteration == 1) first = progress.seconds;
      last = progress.seconds;
      return Action::proceed;
    };
    for (int repeat = 0; repeat < repeats_; ++repeat) {
      for (const int threads : threads_) {
        options.threads = threads;
        bench::reset_peak_memory();
        const double held = bench::peak_bytes();
        const auto before = bench::parallel_seconds();
        const Result result = solve(problem, options);
        const std::string serial =
            before ? fmt::format("{}", result.seconds - (*bench::parallel_seconds() - *before))
                   : "null";
        fmt::print(R"({{"solver": "{}", "threads": {}, "iterations": {}, "seconds": {}, )"
                   R"("later_seconds": {}, "serial_seconds": {}, "peak": {}, "added": {}}})"
                   "\n",
                   name, threads, result.iterations, result.seconds, last - first, serial,
                   bench::peak_bytes(), bench::peak_bytes() - held);
      }
    }
  }

 private:
  Seconds time_limit_;
  int repeats_;
  std::vector<int> threads_;
};

detail::Csr rows_of(const Matrix& a) { return detail::Csr::with_pattern_of(a, "a"); }

void time_maxfs(const Runs& runs, const bench::System& system) {
  const MaxfsProblem problem{system.a, system.row_lower, system.row_upper};
  runs.time("maxfs", maxfs, problem, MaxfsOptions{.max_iterations = 40});
  runs.time("maxfs eas", maxfs, problem,
            MaxfsOptions{.method = MaxfsMethod::eas, .max_iterations = 40});
}

// Four balls that leave the planted point outside.
void time_balls(const Runs& runs, const bench::System& system) {
  const detail::Csr copy = system.a.view().dense() ? rows_of(system.a) : detail::Csr();
  const MatrixView a = system.a.view().dense() ? copy.view() : system.a.view();
  std::deque<std::vector<std::int64_t>> offsets;
  ProjectProblem problem{.point = system.planted};
  for (std::size_t k = 0; k < 4; ++k) {
    const kernels::Range rows = kernels::even_part(a.rows(), k, 4);
    std::vector<std::int64_t>& own = offsets.emplace_back();
    for (std::size_t i = rows.begin; i <= rows.end; ++i) own.push_back(a.offsets()[i]);
    problem.constraints.push_back(
        {MatrixView::csr(rows.size(), a.cols(), own, a.indices(), a.values()),
         sets::ball(kernels::norm(rows.of(system.image)) / 2)});
  }
  const ProjectOptions options{.tolerance = 1e-14, .max_iterations = 20};
  runs.time("project", project, problem, options);
  ProjectOptions published = options;
  published.method = ProjectMethod::dykstra;
  runs.time("project dykstra", project, problem, published);
}

// Inequalities that the planted point satisfies with a little room.
void time_inequalities(const Runs& runs, const bench::System& system) {
  Vector upper = system.image;
  for (double& bound : upper) bound += 0.1;
  runs.time("project polyhedron", project, ProjectProblem{.a = system.a, .row_upper = upper},
            ProjectOptions{.max_iterations = 5});
  const FeasibleProblem problem{.a = system.a, .row_upper = upper};
  runs.time("feasible lpa", feasible, problem,
            FeasibleOptions{.method = FeasibleMethod::lpa, .max_iterations = 2});
  runs.time("feasible averaged", feasible, problem,
            FeasibleOptions{.method = FeasibleMethod::averaged, .max_iterations = 10});
  runs.time("feasible finite", feasible, problem,
            FeasibleOptions{.method = FeasibleMethod::finite, .max_iterations = 2});
}

void time_fits(const Runs& runs, const bench::System& system) {
  const MinimizeProblem problem{.a = system.a, .b = system.row_upper, .penalty = convex::l1(0, 0)};
  runs.time("minimize", minimize, problem, MinimizeOptions{.tolerance = 0, .max_iterations = 2});
  runs.time(
      "minimize scalar", minimize, problem,
      MinimizeOptions{.method = MinimizeMethod::scalar, .tolerance = 0, .max_iterations = 15});
}

void time_composite(const Runs& runs, const bench::System& system) {
  const detail::Csr a = rows_of(system.a);
  const auto function = [&](std::span<const double> x, Vector& values) {
    values.resize(a.rows());
    a.multiply(x, values, 1);
    kernels::add_scaled(-1, system.row_upper, values);
  };
  const CompositeProblem problem{a.cols, function, [&](auto /*x*/) { return a.view(); },
                                 convex::huber(3)};
  runs.time("composite", composite, problem, CompositeOptions{.max_iterations = 3});
}

// A sensor has 12 ranges of its own.
void time_localize(const Runs& runs, std::size_t ranges) {
  if (!Runs::wanted("localize")) return;
  const NetworkInstance instance = generate_network(
      {.sensors = ranges / 12, .anchors = 4 + ranges / 1200, .degree = 25, .noise = 0.02});
  runs.time("localize", localize, instance.network.problem(),
            LocalizeOptions{.noise = RangeNoise::relative});
}

// The fluxes through the inner faces of a cube are made free of divergence.
void time_mesh(const Runs& runs, int side) {
  const int cells = side * side * side;
  const int faces_of_an_axis = cells - side * side;
  std::vector<int> offsets{0}, indices;
  Vector values;
  for (int cell = 0; cell < cells; ++cell) {
    for (int axis = 0, stride = 1; axis < 3; ++axis, stride *= side) {
      const int place = cell / stride % side;
      const int upper_face = axis * faces_of_an_axis + cell - cell / (stride * side) * stride;
      for (const auto& [face, sign] : {std::pair(upper_face - stride, -1), {upper_face, 1}}) {
        if (place + sign < 0 || place + sign == side) continue;
        indices.push_back(face);
        values.push_back(sign);
      }
    }
    offsets.push_back(static_cast<int>(indices.size()));
  }
  Vector point(3 * static_cast<std::size_t>(faces_of_an_axis));
  detail::Random(0).fill_normal(point);
  const MatrixView a = MatrixView::csr(cells, point.size(), offsets, indices, values);
  runs.time("no divergence", project, ProjectProblem{point, a, 0, 0}, ProjectOptions());
  runs.time("with bounds", project, ProjectProblem{point, a, 0, 0, -1, 1}, ProjectOptions());
}

// A random pattern has no sparse factor, so the solvers that need one get a banded matrix.
void run(std::span<char*> words) {
  const std::string source = words[1];
  // A user's matrix may have a dense factor.
  const Runs runs(words.subspan(4),
                  source == "banded" || source == "mesh" ? no_time_limit : Seconds(60));
  if (source == "mesh") return time_mesh(runs, std::stoi(words[2]));
  const bench::System system(source, std::stoul(words[2]), std::stoul(words[3]));
  if (source != "banded") {
    time_maxfs(runs, system);
    time_balls(runs, system);
    time_fits(runs, system);
  }
  if (source != "sparse") {
    time_inequalities(runs, system);
    time_composite(runs, system);
  }
  if (source == "banded") time_localize(runs, system.a.rows());
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc < 6) {
      const BuildInfo build = build_info();
      fmt::print(R"({{"compiler": "{}", "BLAS": "{}", "SIMD": "{}"}})"
                 "\n",
                 build.compiler, build.blas, build.simd);
    } else {
      run({argv, static_cast<std::size_t>(argc)});
    }
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
  }
}
