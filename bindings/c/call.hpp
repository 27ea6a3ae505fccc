// What the C solvers share: options in, a result out, and no exception past them.
#pragma once

#include <algorithm>
#include <functional>

#include <feasor/control.hpp>

#include "bindings/c/arguments.hpp"

namespace feasor::c {

inline std::int32_t code_of(Status status) { return static_cast<int>(status) + FEASOR_SOLVED; }

inline void fill(double* out, std::span<const double> values) {
  if (out != nullptr) std::ranges::copy(values, out);
}

struct Call {
  feasor_options given{};
  double* x = nullptr;
  feasor_result result{};

  /// The place of the caller's method among `names`, which are in the order of the enumerators.
  int method(std::initializer_list<std::string_view> names) const;
  Callback callback() const;

  template <class Options>
  Options options(std::size_t size, std::initializer_list<std::string_view> methods) const {
    require_array(x, size, "x");
    return settings<Options>(size, methods);
  }

  /// The same for a call without x. They may outlive the call, but for their start.
  template <class Options>
  Options settings(std::size_t size, std::initializer_list<std::string_view> methods) const {
    Options options;
    options.method = static_cast<decltype(options.method)>(method(methods));
    if (given.tolerance != 0) options.tolerance = given.tolerance;
    if (given.time_limit != 0) options.time_limit = Seconds(given.time_limit);
    if (given.max_iterations != 0) options.max_iterations = given.max_iterations;
    options.threads =
        static_cast<int>(std::clamp<std::int64_t>(given.threads, INT32_MIN, INT32_MAX));
    options.start = vector_of(given.start, size);
    options.callback = callback();
    if (given.should_stop != nullptr)
      options.should_stop = [ask = given.should_stop, user = given.user] { return ask(user) != 0; };
    if constexpr (requires { options.seed; }) options.seed = static_cast<std::uint64_t>(given.seed);
    if constexpr (requires { options.starts; }) {
      if (given.starts != 0) options.starts = static_cast<int>(count_of(given.starts, "starts"));
    }
    return options;
  }

  template <class Result>
  void report(const Result& from, std::span<const double> point, double objective) {
    std::ranges::copy(point, x);
    result.status = code_of(from.status);
    result.iterations = from.iterations;
    result.threads = from.threads;
    result.seconds = from.seconds;
    result.objective = objective;
  }
};

/// Runs `solve`, and turns any exception into a code and a message.
FEASOR_API int guarded(const feasor_options* options, double* x, feasor_result* result,
                       const std::function<void(Call&)>& solve) noexcept;

}  // namespace feasor::c
