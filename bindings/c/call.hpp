// What the C solvers share: options in, a result out, and no exception past them.
#pragma once

#include <algorithm>
#include <functional>

#include <feasor/control.hpp>
#include <feasor/reduction.hpp>

#include "bindings/c/arguments.hpp"
#include "bindings/c/record.hpp"

namespace feasor::c {

std::int32_t code_of(Status status);

inline void fill(double* out, std::span<const double> values) {
  if (out != nullptr) std::ranges::copy(values, out);
}

/// The caller's processes.
class Team final : public Reduction {
 public:
  explicit Team(const feasor_options& given) : given_(given) {}

  int rank() const override { return static_cast<int>(given_.rank); }
  int size() const override { return static_cast<int>(given_.ranks); }
  void sum(std::span<double> values) override {
    check_callback(given_.sum(given_.team, std::ssize(values), values.data()), "sum");
  }

 private:
  const feasor_options& given_;
};

struct Call {
  Callback callback() const;

  /// The options may outlive the call, but for their start, which has this size.
  template <class Options>
  Options options(std::size_t size) const {
    Options options;
    if (given.named != nullptr)
      options = object_of<Options>(given.named, "options.named",
                                   "feasor_default_options for this solver");
    if (given.method != nullptr) choose(fields::options_of(options), "method", given.method);
    if constexpr (requires { options.tolerance; }) {
      if (given.tolerance != 0) options.tolerance = given.tolerance;
    } else {
      if (given.tolerance != 0) options.step_tolerance = given.tolerance;
    }
    if (given.time_limit != 0) options.time_limit = Seconds(given.time_limit);
    if (given.max_iterations != 0) options.max_iterations = given.max_iterations;
    if (given.threads != 0)
      options.threads =
          static_cast<int>(std::clamp<std::int64_t>(given.threads, INT32_MIN, INT32_MAX));
    options.start = vector_of(given.start, size);
    options.callback = callback();
    if (given.should_stop != nullptr)
      options.should_stop = [ask = given.should_stop, user = given.user] { return ask(user) != 0; };
    if constexpr (requires { options.seed; }) {
      if (given.seed != 0) options.seed = static_cast<std::uint64_t>(given.seed);
    }
    if constexpr (requires { options.starts; }) {
      if (given.starts != 0) options.starts = static_cast<int>(count_of(given.starts, "starts"));
    }
    return options;
  }

  /// The caller's processes, if it has named any, once all have got this far without an error.
  Reduction* join_team();
  /// For a solver that needs all of its problem in one process.
  void refuse_team(const char* solver) const;

  template <class Result>
  void report(const Result& from, std::span<const double> point, double objective) {
    fill(x, point);
    result.status = code_of(from.status);
    result.iterations = from.iterations;
    result.threads = from.threads;
    result.seconds = from.seconds;
    result.objective = objective;
  }

  /// Makes the details, if the caller wants them. It goes before anything is written.
  template <class Result, class Summarize>
  void keep_details(const Result& from, Summarize summarize) {
    if (result.details == nullptr) return;
    details = std::make_unique<feasor_record>();
    details->add(fields::record_of(details->object.emplace<Result>(from)));
    const std::string summary = summarize();
    details->add({{"summary", std::string_view(summary), "The lines that the command prints"}});
  }

  feasor_options given{};
  double* x = nullptr;
  feasor_result result{};
  std::unique_ptr<feasor_record> details{};
  std::optional<Team> team{};  ///< Once the processes have met.
};

/// Runs `solve`, and turns any exception into a code and a message.
FEASOR_API int guarded(const feasor_options* options, double* x, feasor_result* result,
                       const std::function<void(Call&)>& solve) noexcept;

/// The same for a call whose outcome is a new record.
int new_record(feasor_record** made, feasor_result* result,
               const std::function<void(feasor_record&)>& make) noexcept;

template <class Problem>
int enter(const Problem* problem, const feasor_options* options, double* x, feasor_result* result,
          void (*solve)(const Problem&, Call&)) {
  return guarded(options, x, result,
                 [=](Call& call) { solve(read_struct(problem, "problem"), call); });
}

}  // namespace feasor::c
