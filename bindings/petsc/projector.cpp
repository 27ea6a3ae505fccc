#include <feasor/mpi.hpp>
#include <feasor/petsc.hpp>

#include "bindings/petsc/ksp_step.hpp"
#include "solvers/project/sparse/spread_projector.hpp"

namespace feasor::petsc {
namespace {

ProjectOptions with_one_thread_by_default(ProjectOptions options) {
  if (options.threads == 0) options.threads = 1;
  return options;
}

VectorView view_of(const LocalEntries<const double>& entries) {
  return entries.is_given() ? VectorView(entries.span()) : VectorView();
}

void require_layout(Vec vector, std::size_t size, const char* field) {
  if (vector == nullptr) throw Error(std::string(field) + " is null", {{field}});
  PetscInt given = 0;
  check(VecGetLocalSize(vector, &given));
  if (std::cmp_equal(given, size)) return;
  throw Error(std::string(field) + " has " + std::to_string(given) +
                  " local entries, but the matrix needs " + std::to_string(size),
              {{field}});
}

}  // namespace

struct Projector::State {
  State(Mat a, const ProjectOptions& options)
      : matrix(a),
        reduction(matrix.communicator()),
        step(matrix, [this] { return projector.must_stop(); }),
        projector(reduction, matrix, step, with_one_thread_by_default(options)) {}

  SpreadMatrix matrix;
  mpi::Allreduce reduction;
  KspStep step;
  detail::project::SpreadProjector projector;
};

Projector::Projector(Mat a, const Update& parts, const ProjectOptions& options)
    : state_(std::make_unique<State>(a, options)) {
  update(parts);
}

Projector::Projector(Projector&& other) noexcept = default;
Projector& Projector::operator=(Projector&& other) noexcept = default;
Projector::~Projector() = default;

void Projector::update(const Update& changes) {
  const LocalEntries<const double> row_lower(changes.row_lower), row_upper(changes.row_upper);
  const LocalEntries<const double> lower(changes.lower), upper(changes.upper),
      weights(changes.weights);
  state_->projector.update(
      {view_of(row_lower), view_of(row_upper), view_of(lower), view_of(upper), view_of(weights)});
}

void Projector::reset() { state_->projector.reset(); }

KSP Projector::ksp() const { return state_->step.ksp(); }

ProjectResult Projector::project(Vec point, Vec x, Vec multipliers) {
  state_->projector.agree([&] {
    require_layout(point, state_->matrix.cols(), "point");
    require_layout(x, state_->matrix.cols(), "x");
    if (multipliers != nullptr) require_layout(multipliers, state_->matrix.rows(), "multipliers");
  });
  if (state_->matrix.refresh()) state_->projector.note_new_values();
  const LocalEntries<double> out(x), y(multipliers);
  const LocalEntries<const double> in(point != x ? point : nullptr);
  return state_->projector.project(point != x ? in.span() : out.span(), out.span(), y.span());
}

}  // namespace feasor::petsc
