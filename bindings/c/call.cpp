#include "bindings/c/call.hpp"

#include <fmt/format.h>

#include <feasor/version.hpp>

#include "kernels/floating_point.hpp"

namespace feasor::c {

static_assert(static_cast<int>(Status::not_finite) + FEASOR_SOLVED == FEASOR_NOT_FINITE);

int Call::method(std::initializer_list<std::string_view> names) const {
  if (given.method == nullptr) return 0;
  const auto* found = std::ranges::find(names, given.method);
  if (found == names.end()) {
    std::string choices;
    for (const std::string_view name : names)
      choices.append(choices.empty() ? "" : ", ").append(name);
    throw Error(fmt::format("method is '{}', but must be one of {}", given.method, choices));
  }
  return static_cast<int>(found - names.begin());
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
    solve(call);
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

}  // namespace feasor::c

// Both views are of string literals, so they end in a zero.
const char* feasor_status_name(std::int64_t status) {
  if (status < FEASOR_SOLVED || status > FEASOR_NOT_FINITE) return "none";
  return feasor::to_string(static_cast<feasor::Status>(status - FEASOR_SOLVED)).data();
}

const char* feasor_version() { return feasor::version().data(); }
