/// @file
/// Projection of a distributed PETSc vector onto  row_lower ≤ a·x ≤ row_upper  and  lower ≤ x ≤
/// upper. No rank holds more than its share of any vector. Link `feasor::petsc`.
#pragma once

#include <petscksp.h>

#include <memory>

#include <feasor/project.hpp>

namespace feasor::petsc {

/// Each has the layout of a's rows or of its columns, and is copied. A null one stays as it is. At
/// first the bounds are infinite, and the weights 1.
struct Update {
  Vec row_lower = nullptr;
  Vec row_upper = nullptr;
  Vec lower = nullptr;
  Vec upper = nullptr;
  Vec weights = nullptr;
};

/// The semismooth Newton method and the judge of `feasor::Projector`. Every call is collective on
/// the matrix's communicator. All ranks get the same result, or throw an `Error`, and stop together
/// when any one's limit or callback says so. Destroy it before `PetscFinalize`.
class FEASOR_API Projector {
 public:
  /// `a` is assembled, or a shell with MATOP_MULT and MATOP_MULT_TRANSPOSE. It is not copied, and
  /// each projection sees its values as they then are. The options' method, starts and
  /// preconditioner are ignored, and `threads` is 1 by default.
  explicit Projector(Mat a, const Update& parts = {}, const ProjectOptions& options = {});
  Projector(Projector&& other) noexcept;
  Projector& operator=(Projector&& other) noexcept;
  ~Projector();

  /// Starts from the last solved step's multipliers. x may be the point. `multipliers` gets the
  /// rows', which under `infeasible` are the certificate. The result's own vectors stay empty.
  ProjectResult project(Vec point, Vec x, Vec multipliers = nullptr);

  /// Bad data change nothing.
  void update(const Update& changes);
  void reset();

  /// It solves the Newton systems, a·W⁻¹·aᵀ on the free columns and working rows, and has the
  /// options prefix `feasor_`. By default it is conjugate gradients with GAMG, or for a shell with
  /// Jacobi. Each solve sets its relative tolerance.
  KSP ksp() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace feasor::petsc
