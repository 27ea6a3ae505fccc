// project, Projector and project_batch.
#include <mutex>

#include "bindings/python/src/linear.hpp"
#include "bindings/python/src/sets.hpp"
#include "bindings/python/src/spare_arrays.hpp"
#include "bindings/python/src/watcher.hpp"
#include "lib/report/points.hpp"

namespace feasor::python {
namespace {

ProjectProblem to_project_problem(const Arguments& arguments) {
  auto problem = with_rows<ProjectProblem>(arguments);
  problem.point = arguments.vector("point");
  problem.constraints = to_constraints(arguments);
  arguments.read("variables", problem.variables);
  problem.weights = arguments.vector("weights");
  problem.integer = arguments.flags("integer");
  problem.logic = to_logic(arguments, "logic");
  return problem;
}

ProjectOptions to_project_options(const Arguments& arguments, Watcher& watcher) {
  ProjectOptions options;
  watcher.attach(arguments, options);
  options.start_multipliers = arguments.vector("start_multipliers");
  options.preconditioner = to_preconditioner(arguments["preconditioner"]);
  return options;
}

nb::object report_projection(const Watcher& watcher, ProjectResult result) {
  return watcher.report(result, summary::of_project(summary::Reader::library, result));
}

nb::object call_project(const Arguments& arguments) {
  const ProjectProblem problem = to_project_problem(arguments);
  Watcher watcher(arguments);
  const ProjectOptions options = to_project_options(arguments, watcher);
  return report_projection(watcher, without_lock([&] { return project(problem, options); }));
}

// The package has checked that it is a contiguous array of this type, which may be written to.
template <class T>
std::span<T> to_output(nb::handle array) {
  if (array.is_none()) return {};
  const Memory memory = memory_of(array);
  return {static_cast<T*>(memory.data), memory.size};
}

nb::object call_project_batch(const Arguments& arguments) {
  const ProjectBatch batch{.count = arguments.get<std::size_t>("count"),
                           .rows = arguments.get<std::size_t>("rows"),
                           .cols = arguments.get<std::size_t>("cols"),
                           .a = arguments.array("a"),
                           .points = arguments.vector("points"),
                           .row_lower = arguments.vector("row_lower"),
                           .row_upper = arguments.vector("row_upper"),
                           .lower = arguments.vector("lower"),
                           .upper = arguments.vector("upper"),
                           .weights = arguments.vector("weights")};
  Watcher watcher(arguments);
  const ProjectOptions options = to_project_options(arguments, watcher);
  const auto x = to_output<double>(arguments["x"]);
  const auto multipliers = to_output<double>(arguments["multipliers"]);
  static_assert(sizeof(Status) == sizeof(std::int32_t));
  const auto statuses = to_output<Status>(arguments["statuses"]);
  const ProjectBatchResult result =
      without_lock([&] { return project_batch_into(batch, x, statuses, multipliers, options); });
  return Fields()
      .set("solved", result.solved)
      .set("seconds", result.seconds)
      .set("threads", result.threads)
      .dict;
}

// A projector that Python's threads may share. Each projection has a watcher of its own.
class SharedProjector {
 public:
  explicit SharedProjector(nb::dict values) {
    const Arguments arguments(std::move(values));
    const ProjectProblem problem = to_project_problem(arguments);
    Watcher set_up(arguments);
    ProjectOptions options = to_project_options(arguments, set_up);
    options.callback = [this](const Progress& progress) { return watcher_->observe(progress); };
    options.should_stop = [this] { return watcher_->look_for_signals(); };
    in_turn(set_up, [&] { projector_.emplace(problem, options); });
  }

  nb::object project(nb::dict values) {
    const Arguments arguments(std::move(values));
    const VectorView point = arguments.vector("point");
    const VectorView multipliers = arguments.vector("start_multipliers");
    const bool has_out = arguments.has("out");
    if (!has_out && !multipliers.has_value() && projector_->variables() >= least_moved)
      return project_into_spare(arguments, point);
    const auto out = to_output<double>(arguments["out"]);
    Watcher watcher(arguments);
    ProjectResult result;
    in_turn(watcher, [&] {
      result =
          has_out ? projector_->project_into(point, out) : projector_->project(point, multipliers);
    });
    return report_projection(watcher, std::move(result));
  }

  void update(nb::dict values) {
    const Arguments arguments(std::move(values));
    const ProjectUpdate changes{arguments.vector("row_lower"), arguments.vector("row_upper"),
                                arguments.vector("lower"),     arguments.vector("upper"),
                                arguments.vector("weights"),   arguments.vector("values")};
    Watcher watcher(arguments);
    in_turn(watcher, [&] { projector_->update(changes); });
  }

  void reset() {
    Watcher watcher{Arguments()};
    in_turn(watcher, [&] { projector_->reset(); });
  }

 private:
  struct Forget {
    void operator()(Watcher** watcher) const { *watcher = nullptr; }
  };

  nb::object project_into_spare(const Arguments& arguments, const VectorView& point) {
    const auto x = spare_.take(projector_->variables());
    const auto multipliers = spare_.take(projector_->multipliers());
    const auto contacts = spare_.take(projector_->multipliers());
    Watcher watcher(arguments);
    ProjectResult result;
    in_turn(watcher, [&] {
      result = projector_->project_into(point, x.second, multipliers.second, contacts.second);
    });
    nb::object fields = report_projection(watcher, std::move(result));
    fields[key_of("x")] = x.first;
    fields[key_of("multipliers")] = multipliers.first;
    fields[key_of("contacts")] = contacts.first;
    return fields;
  }

  template <class Work>
  void in_turn(Watcher& watcher, Work work) {
    without_lock([&] {
      const std::scoped_lock turn(mutex_);
      if (watcher_ != nullptr) throw Error("a Projector cannot be called from its own callback");
      watcher_ = &watcher;
      const std::unique_ptr<Watcher*, Forget> in_use(&watcher_);
      work();
    });
  }

  SpareArrays spare_;
  std::recursive_mutex mutex_;
  Watcher* watcher_ = nullptr;
  std::optional<Projector> projector_;
};

}  // namespace

void define_project(nb::module_& module) {
  define(module, "project", call_project);
  define(module, "project_batch", call_project_batch);
  nb::class_<SharedProjector>(module, "Projector")
      .def(nb::init<nb::dict>())
      .def("project", &SharedProjector::project)
      .def("update", &SharedProjector::update)
      .def("reset", &SharedProjector::reset);
}

}  // namespace feasor::python
