#include "bindings/c/call.hpp"

#include <fmt/format.h>

#include <array>

#include <feasor/version.hpp>

#include "kernels/floating_point.hpp"

namespace feasor::c {
namespace {

constexpr std::array<std::pair<Status, std::int32_t>, 8> status_codes{{
    {Status::solved, FEASOR_SOLVED},
    {Status::optimal, FEASOR_OPTIMAL},
    {Status::infeasible, FEASOR_INFEASIBLE},
    {Status::stalled, FEASOR_STALLED},
    {Status::time_limit, FEASOR_TIME_LIMIT},
    {Status::iteration_limit, FEASOR_ITERATION_LIMIT},
    {Status::interrupted, FEASOR_INTERRUPTED},
    {Status::not_finite, FEASOR_NOT_FINITE},
}};

// How many processes have failed before the solve. Each must ask, or the others would wait for
// ever.
double count_failures(Call& call, bool has_failed) {
  double failures = has_failed ? 1 : 0;
  call.team.emplace(call.given).sum({&failures, 1});
  return failures;
}

void solve_or_tell_team(Call& call, const std::function<void(Call&)>& solve) {
  try {
    solve(call);
  } catch (...) {
    if (call.given.sum != nullptr && !call.team) count_failures(call, true);
    throw;
  }
}

}  // namespace

std::int32_t code_of(Status status) {
  return std::ranges::find(status_codes, status, [](auto pair) { return pair.first; })->second;
}

Reduction* Call::join_team() {
  if (given.sum == nullptr) return nullptr;
  if (given.rank < 0 || given.rank >= given.ranks || given.ranks > INT32_MAX)
    throw Error(fmt::format("rank is {}, but must be from 0 and below ranks, which is {}",
                            given.rank, given.ranks));
  if (count_failures(*this, false) > 0) throw Error("another process was given bad input");
  return team ? &*team : nullptr;
}

void Call::refuse_team(const char* solver) const {
  if (given.sum != nullptr)
    throw Error(fmt::format("{} needs all of its problem in one process", solver));
}

Callback Call::callback() const {
  if (given.callback == nullptr) return {};
  return [watch = given.callback, user = given.user](const Progress& at) {
    const std::string stage(at.stage);
    const feasor_progress progress{sizeof progress, at.iteration,     at.seconds,
                                   stage.c_str(),   at.objective,     at.violation,
                                   at.merit,        std::ssize(at.x), at.x.data()};
    return watch(user, &progress) == 0 ? Action::proceed : Action::stop;
  };
}

int guarded(const feasor_options* options, double* x, feasor_result* result,
            const std::function<void(Call&)>& solve) noexcept {
  const kernels::DefaultArithmetic arithmetic;
  Call call{.x = x};
  std::size_t bytes = 0;
  const auto finish = [&](int code, std::string_view message) {
    message.copy(call.result.message, sizeof call.result.message - 1);
    if (bytes > 0) std::memcpy(result, &call.result, bytes);
    return code;
  };
  try {
    call.result = read_struct(result, "result");
    bytes = std::min(call.result.struct_size, sizeof call.result);
    std::memset(&call.result.status, 0,
                offsetof(feasor_result, excess) - offsetof(feasor_result, status));
    call.result.proof_radius = 0;
    call.result.borderline = call.result.exact = 0;
    if (options != nullptr) call.given = read_struct(options, "options");
    solve_or_tell_team(call, solve);
    if (call.details && call.result.details != nullptr)
      *call.result.details = call.details.release();
    return finish(FEASOR_OK, "");
  } catch (const Error& error) {
    return finish(FEASOR_ERROR_INPUT, error.what());
  } catch (const CallbackFailure& error) {
    return finish(FEASOR_ERROR_CALLBACK, error.what());
  } catch (const std::bad_alloc&) {
    return finish(FEASOR_ERROR_MEMORY, "out of memory");
  } catch (const std::length_error&) {
    return finish(FEASOR_ERROR_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return finish(FEASOR_ERROR_INTERNAL, error.what());
  } catch (...) {
    return finish(FEASOR_ERROR_INTERNAL, "an exception of unknown type");
  }
}

int new_record(feasor_record** made, feasor_result* result,
               const std::function<void(feasor_record&)>& make) noexcept {
  if (made != nullptr) *made = nullptr;
  return guarded(nullptr, nullptr, result, [&](Call& /*call*/) {
    if (made == nullptr) throw Error("the place for the new record is null");
    auto record = std::make_unique<feasor_record>();
    make(*record);
    *made = record.release();
  });
}

}  // namespace feasor::c

// Both views are of string literals, so they end in a zero.
const char* feasor_status_name(std::int64_t status) {
  for (const auto& [known, code] : feasor::c::status_codes) {
    if (code == status) return feasor::to_string(known).data();
  }
  return "none";
}

const char* feasor_version() { return feasor::version().data(); }
