// The tables of field.hpp. Each family's are in the source of its name.
#pragma once

#include "lib/fields/field.hpp"

namespace feasor {

struct CompositeOptions;
struct CompositeResult;
struct Conflict;
struct ConflictOptions;
struct ConflictResult;
struct FeasibleOptions;
struct FeasibleResult;
struct LocalizeOptions;
struct LocalizeResult;
struct MaxfsOptions;
struct MaxfsRecipe;
struct MaxfsResult;
struct MinimizeOptions;
struct MinimizeResult;
struct NetworkRecipe;
struct ProjectOptions;
struct ProjectResult;
struct SgpOptions;
struct SgpResult;
struct Suspect;

namespace fields {

FEASOR_API Options options_of(CompositeOptions& options);
FEASOR_API Options options_of(ConflictOptions& options);
FEASOR_API Options options_of(FeasibleOptions& options);
FEASOR_API Options options_of(LocalizeOptions& options);
FEASOR_API Options options_of(MaxfsOptions& options);
FEASOR_API Options options_of(MinimizeOptions& options);
FEASOR_API Options options_of(ProjectOptions& options);
FEASOR_API Options options_of(SgpOptions& options);
FEASOR_API Options options_of(MaxfsRecipe& recipe);
FEASOR_API Options options_of(NetworkRecipe& recipe);

FEASOR_API Record record_of(CompositeResult& result);
FEASOR_API Record record_of(const Conflict& conflict);
FEASOR_API Record record_of(ConflictResult& result);
FEASOR_API Record record_of(FeasibleResult& result);
FEASOR_API Record record_of(LocalizeResult& result);
FEASOR_API Record record_of(MaxfsResult& result);
FEASOR_API Record record_of(MinimizeResult& result);
FEASOR_API Record record_of(ProjectResult& result);
FEASOR_API Record record_of(SgpResult& result);
FEASOR_API Record record_of(const Suspect& suspect);

/// The fields that `conflict` and `maxfs` share.
Field suspects_field(std::span<const Suspect> suspects);
Field set_aside_field(const Indices& rows);

}  // namespace fields
}  // namespace feasor
