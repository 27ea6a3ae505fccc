// On any number of ranks. From three on, the second has nothing.
#define DOCTEST_CONFIG_IMPLEMENT
#include <feasor/petsc.hpp>

#include <algorithm>

#include "bindings/petsc/objects.hpp"
#include "test/support/meshes.hpp"

namespace feasor::test {
namespace {

using petsc::check;
using petsc::Owned;

int own_rank() {
  int rank = 0;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  return rank;
}

bool is_last_rank() {
  int ranks = 0;
  MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
  return own_rank() == ranks - 1;
}

// This rank's first entry and its number of them.
std::pair<PetscInt, PetscInt> share_of(std::size_t size) {
  int ranks = 0;
  MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
  const auto start = [&](int rank) {
    const int skipped = ranks > 2 ? 1 : 0;
    return static_cast<PetscInt>(size) * (rank > 1 ? rank - skipped : rank) / (ranks - skipped);
  };
  return {start(own_rank()), start(own_rank() + 1) - start(own_rank())};
}

struct SpreadVector : Owned<Vec> {
  explicit SpreadVector(const Vector& whole) {
    const auto [first, count] = share_of(whole.size());
    check(VecCreate(PETSC_COMM_WORLD, renew()));
    check(VecSetSizes(*this, count, PETSC_DETERMINE));
    check(VecSetType(*this, VECSTANDARD));
    std::copy_n(whole.begin() + first, count, petsc::LocalEntries<double>(*this).span().begin());
  }

  double difference_from(std::span<const double> whole) const {
    const auto [first, count] = share_of(whole.size());
    return difference(petsc::LocalEntries<const double>(*this).span(),
                      {whole.begin() + first, whole.begin() + first + count});
  }
};

struct Flow {
  Flow() {
    for (double& weight : weights) weight = random.uniform(1, 10);
    for (std::size_t i = 0; i < row_lower.size(); i += 3) row_lower[i] = -(row_upper[i] = 0.5);
    const auto [first, rows] = share_of(a.rows());
    check(MatCreateAIJ(PETSC_COMM_WORLD, rows, share_of(a.cols()).second, PETSC_DETERMINE,
                       PETSC_DETERMINE, 6, nullptr, 6, nullptr, matrix.renew()));
    const MatrixView view = a;
    for (PetscInt i = first; i < first + rows; ++i) {
      for (auto k = view.offsets()[i]; k < view.offsets()[i + 1]; ++k)
        check(MatSetValue(matrix, i, static_cast<PetscInt>(view.indices()[k]), view.values()[k],
                          INSERT_VALUES));
    }
    check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  }

  petsc::Projector projector_on(Mat given, const ProjectOptions& options = {}) const {
    return petsc::Projector(
        given,
        {SpreadVector(row_lower), SpreadVector(row_upper), SpreadVector(Vector(a.cols(), -1)),
         SpreadVector(Vector(a.cols(), 1)), SpreadVector(weights)},
        options);
  }
  ProjectResult serial() const {
    return project({point, a, row_lower, row_upper, -1, 1, {}, {}, weights},
                   {.method = ProjectMethod::interior_point, .threads = 1});
  }

  Random random{251};
  Matrix a = divergence(8);
  Vector point = gaussian(a.cols(), random), weights = point, row_lower = Vector(a.rows()),
         row_upper = row_lower;
  Owned<Mat> matrix;
};

template <PetscErrorCode (*Multiply)(Mat, Vec, Vec)>
PetscErrorCode forward_to_context(Mat shell, Vec in, Vec out) {
  Mat inner = nullptr;
  check(MatShellGetContext(shell, static_cast<void*>(&inner)));
  return Multiply(inner, in, out);
}

}  // namespace

TEST_CASE_FIXTURE(Flow, "an assembled matrix and a shell give the serial answer") {
  Owned<Mat> shell;
  check(MatCreateShell(PETSC_COMM_WORLD, share_of(a.rows()).second, share_of(a.cols()).second,
                       PETSC_DETERMINE, PETSC_DETERMINE, static_cast<Mat>(matrix), shell.renew()));
  check(MatShellSetOperation(shell, MATOP_MULT,
                             reinterpret_cast<void (*)()>(forward_to_context<MatMult>)));
  CHECK_ERROR(projector_on(shell), "MATOP_MULT_TRANSPOSE");
  check(MatShellSetOperation(shell, MATOP_MULT_TRANSPOSE,
                             reinterpret_cast<void (*)()>(forward_to_context<MatMultTranspose>)));
  const ProjectResult expected = serial();
  for (Mat given : {static_cast<Mat>(matrix), static_cast<Mat>(shell)}) {
    petsc::Projector projector = projector_on(given);
    const SpreadVector x(point), y{Vector(a.rows())};
    const ProjectResult result = projector.project(x, x, y);
    CHECK_EQ(result.status, Status::solved);
    CHECK(result.exact);
    CHECK_EQ(result.distance, doctest::Approx(expected.distance).epsilon(1e-10));
    CHECK_LE(x.difference_from(expected.x), 1e-8);
    CHECK_LE(y.difference_from(std::span(expected.multipliers).first(a.rows())), 1e-6);
    CHECK_LE(projector.project(SpreadVector(point), x).iterations, 1);
  }
}

TEST_CASE_FIXTURE(Flow, "new values and weights are followed, and an empty step spoils nothing") {
  petsc::Projector projector = projector_on(matrix);
  const SpreadVector x(point), above(Vector(a.rows(), 0.1));
  projector.project(SpreadVector(point), x);
  projector.update({above, above});
  CHECK_EQ(projector.project(SpreadVector(point), x).status, Status::infeasible);

  check(MatScale(matrix, 2));
  a = divergence(8, Vector(a.rows(), 2));
  std::ranges::reverse(weights);
  projector.update({.row_lower = SpreadVector(row_lower),
                    .row_upper = SpreadVector(row_upper),
                    .weights = SpreadVector(weights)});
  CHECK_EQ(projector.project(SpreadVector(point), x).status, Status::solved);
  CHECK_LE(x.difference_from(serial().x), 1e-8);
}

TEST_CASE_FIXTURE(Flow, "one rank's bad data, stop or exception ends the call on all") {
  petsc::Projector projector = projector_on(matrix);
  const SpreadVector x(point);
  Vector bad = weights;
  bad.back() = -1;
  CHECK_ERROR(projector.update({.weights = SpreadVector(bad)}), "weights");
  bad.back() = NAN;
  CHECK_ERROR(projector.project(SpreadVector(bad), x), "point");
  CHECK_ERROR(projector.project(x, SpreadVector(row_lower)), "local entries");
  CHECK_EQ(projector.project(x, x).status, Status::solved);
  CHECK_LE(x.difference_from(serial().x), 1e-8);

  const auto stop_last = [](const Progress& /*at*/) {
    return is_last_rank() ? Action::stop : Action::proceed;
  };
  const ProjectResult stopped =
      projector_on(matrix, {.callback = stop_last}).project(SpreadVector(point), x);
  CHECK_EQ(stopped.status, Status::interrupted);
  CHECK_EQ(stopped.iterations, 1);
  const Seconds limit = is_last_rank() ? Seconds(0) : no_time_limit;
  CHECK_EQ(projector_on(matrix, {.time_limit = limit}).project(SpreadVector(point), x).status,
           Status::time_limit);
  const auto throw_last = [](const Progress& /*at*/) {
    if (is_last_rank()) throw Error("mine");
    return Action::proceed;
  };
  CHECK_ERROR(projector_on(matrix, {.callback = throw_last}).project(SpreadVector(point), x),
              "mine");
}

TEST_CASE_FIXTURE(Flow, "options with the prefix choose the preconditioner") {
  check(PetscOptionsSetValue(nullptr, "-feasor_pc_type", "sor"));
  petsc::Projector projector = projector_on(matrix);
  check(PetscOptionsClearValue(nullptr, "-feasor_pc_type"));
  PC preconditioner = nullptr;
  PCType type = nullptr;
  check(KSPGetPC(projector.ksp(), &preconditioner));
  check(PCGetType(preconditioner, &type));
  CHECK_EQ(std::string(type), "sor");
  const SpreadVector x(point);
  CHECK_EQ(projector.project(x, x).status, Status::solved);
}

}  // namespace feasor::test

// Open MPI does not free all that it allocates.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" const char* __asan_default_options() { return "detect_leaks=0"; }

int main(int argc, char** argv) {
  if (PetscInitializeNoArguments() != 0) return 1;
  const int failed = doctest::Context(argc, argv).run();
  return PetscFinalize() != 0 ? 1 : failed;
}
