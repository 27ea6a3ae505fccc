// Runs on every rank. With three, the middle one holds no rows.
#define DOCTEST_CONFIG_IMPLEMENT
#include <feasor/mpi.hpp>

#include "lib/matrix/csr.hpp"
#include "test/solvers/maxfs/fixtures.hpp"

namespace feasor::test {
namespace {

int rank() { return mpi::Allreduce(MPI_COMM_WORLD).rank(); }
int ranks() { return mpi::Allreduce(MPI_COMM_WORLD).size(); }
bool last() { return rank() == ranks() - 1; }

// This rank's rows of an instance: a third for the first, and the rest for the last.
class Share {
 public:
  explicit Share(const MaxfsRecipe& recipe)
      : whole(generate_maxfs(recipe)), problem(whole.problem()) {
    const std::size_t cut = whole.a.rows() / 3;
    rows_ = {rank() == 0 ? 0 : cut, last() ? whole.a.rows() : cut};
    problem.a = part_of(whole.a, a_);
    if (!whole.row_lower.empty()) problem.row_lower = rows_.of(whole.row_lower);
    problem.row_upper = rows_.of(whole.row_upper);
    for (Alternative& other : problem.alternatives) {
      other = {part_of(whole.alternative, alternative_), {}, rows_.of(whole.alternative_upper)};
    }
  }

  // Checks a result against the whole problem, and its list against this rank's rows.
  void check(const MaxfsResult& result) const {
    const Vector misses = violations(whole.problem(), result.x);
    const auto violated = [](double miss) { return miss > 1e-6; };
    CHECK_EQ(result.rows, misses.size());
    CHECK_EQ(result.rows - result.satisfied, std::ranges::count_if(misses, violated));
    CHECK_EQ(result.violated_weight, result.rows - result.satisfied);
    CHECK_EQ(result.violated.size(), std::ranges::count_if(rows_.of(misses), violated));
    CHECK(std::ranges::all_of(result.violated, [&](const ViolatedRow& entry) {
      return violated(misses[rows_.begin + entry.row]);
    }));
    Vector first = result.x;
    MPI_Bcast(first.data(), static_cast<int>(first.size()), MPI_DOUBLE, 0, MPI_COMM_WORLD);
    CHECK((first == result.x));
  }

  MaxfsInstance whole;
  MaxfsProblem problem;

 private:
  MatrixView part_of(const Matrix& matrix, detail::Csr& storage) const {
    storage = detail::Csr::with_pattern_of(matrix, "a");
    return storage.view(rows_);
  }

  kernels::Range rows_;
  detail::Csr a_, alternative_;
};

class Counting final : public Reduction {
 public:
  int rank() const override { return inner_.rank(); }
  int size() const override { return inner_.size(); }
  void sum(std::span<double> values) override {
    ++calls;
    inner_.sum(values);
  }
  int calls = 0;

 private:
  mpi::Allreduce inner_{MPI_COMM_WORLD};
};

class CountedSpace final : public Set {
 public:
  void project(std::span<double> /*point*/) const override { ++calls; }
  mutable int calls = 0;
};

}  // namespace

TEST_CASE("ranks together reach the quality of one process") {
  for (const MaxfsRecipe& recipe : {MaxfsRecipe{.rows = 600},
                                    {.family = MaxfsFamily::unions, .rows = 600},
                                    {.family = MaxfsFamily::sparse, .rows = 3000, .cols = 150}}) {
    const Share share(recipe);
    for (const MaxfsMethod method : {MaxfsMethod::automatic, MaxfsMethod::eas}) {
      INFO("family ", static_cast<int>(recipe.family), ", method ", static_cast<int>(method));
      const MaxfsOptions options{
          .method = method, .max_iterations = 4000, .threads = 1 + rank() % 2};
      const MaxfsResult together = mpi::maxfs(MPI_COMM_WORLD, share.problem, options);
      share.check(together);
      const MaxfsResult alone = maxfs(share.whole.problem(), options);
      CHECK_GE(together.satisfied + alone.rows / (method == MaxfsMethod::eas ? 10 : 40),
               alone.satisfied);
    }
  }
}

// Only the last rank has enough rows to gain by skipping some.
TEST_CASE("ranks with few rows or none leave out outliers as the others do") {
  const Share share({.family = MaxfsFamily::sparse, .rows = 6000, .cols = 400, .seed = 5});
  const MaxfsResult result = mpi::maxfs(MPI_COMM_WORLD, share.problem, {.threads = 1});
  share.check(result);
  CHECK_GE(result.satisfied, share.whole.planted_rows);
}

TEST_CASE("a hard row on one rank outweighs the rows of all others") {
  const Matrix a = Matrix::from_rows({{1}});
  const Matrix many = Matrix::from_rows(Rows(5, {1}));
  const MaxfsProblem hard{.a = a, .row_lower = 1, .weights = infinity};
  const MaxfsResult result =
      mpi::maxfs(MPI_COMM_WORLD, last() ? hard : MaxfsProblem{.a = many, .row_upper = -1});
  CHECK_GE(result.x[0], 1 - 1e-6);
  CHECK_EQ(result.violated_weight, 5 * (ranks() - 1));
}

TEST_CASE("an evaluation takes one all-reduce") {
  Share share({.rows = 300});
  const auto set = std::make_shared<CountedSpace>();
  share.problem.sets = {set};
  Counting reduction;
  std::vector<int> differences;
  const auto watch = [&](const Progress&) {
    differences.push_back(reduction.calls - set->calls);
    return Action::proceed;
  };
  maxfs(reduction, share.problem,
        {.method = MaxfsMethod::eas, .max_iterations = 50, .callback = watch});
  CHECK_GE(set->calls, 50);
  CHECK_EQ(differences.front(), differences.back());
}

TEST_CASE("a stop on one rank ends all of them") {
  const Share share({.rows = 300});
  const auto stop = [](const Progress& progress) {
    return last() && progress.iteration == 20 ? Action::stop : Action::proceed;
  };
  const MaxfsResult stopped = mpi::maxfs(MPI_COMM_WORLD, share.problem, {.callback = stop});
  CHECK_EQ(stopped.status, Status::interrupted);
  CHECK_LE(stopped.iterations, 21);
  share.check(stopped);
  const MaxfsResult late = mpi::maxfs(MPI_COMM_WORLD, share.problem,
                                      {.time_limit = last() ? Seconds(0) : no_time_limit});
  CHECK_EQ(late.status, Status::time_limit);
  share.check(late);
}

TEST_CASE("bad input or an exception on one rank reaches all of them") {
  const Share share({.rows = 300});
  MaxfsProblem bad = share.problem;
  if (last()) bad.weights = -1;
  CHECK_ERROR(mpi::maxfs(MPI_COMM_WORLD, bad), "weights[0] is -1");
  CHECK_ERROR(mpi::maxfs(MPI_COMM_WORLD, share.problem, {.threads = last() ? -1 : 1}),
              "threads is -1");
  const auto fail = [](const Progress& progress) {
    if (last() && progress.iteration == 30) throw Error("mine");
    return Action::proceed;
  };
  CHECK_ERROR(mpi::maxfs(MPI_COMM_WORLD, share.problem, {.callback = fail}), "mine");
  CHECK_ERROR(mpi::maxfs(MPI_COMM_NULL, share.problem), "MPI_COMM_NULL");
  if (ranks() == 1) return;
  CHECK_ERROR(mpi::maxfs(MPI_COMM_WORLD, share.problem, {.seed = last() ? 1U : 0U}),
              "seed differs");
  CHECK_ERROR(mpi::maxfs(MPI_COMM_WORLD, {.variables = last() ? 900 : 3}),
              "the length of x differs");
  CHECK_ERROR(mpi::maxfs(MPI_COMM_WORLD, share.problem, {.start = rank()}), "different points");
}

}  // namespace feasor::test

// Open MPI does not free all that it allocates.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" const char* __asan_default_options() { return "detect_leaks=0"; }

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  const int code = doctest::Context(argc, argv).run();
  MPI_Finalize();
  return code;
}
