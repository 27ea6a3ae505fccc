// feasible, minimize and composite.
#include <feasor/composite.hpp>

#include "bindings/python/src/linear.hpp"
#include "bindings/python/src/sets.hpp"
#include "bindings/python/src/watcher.hpp"
#include "lib/report/points.hpp"

namespace feasor::python {
namespace {

using View = std::span<const double>;

// Gives a problem the user's `function` and `jacobian`, and keeps the last Jacobian alive.
class Derivatives {
 public:
  template <class Problem>
  Derivatives(const Arguments& arguments, Problem& problem) {
    if (const nb::handle function = arguments["function"]; !function.is_none()) {
      problem.function = [function](View x, std::vector<double>& values) {
        const nb::gil_scoped_acquire lock;
        const Arguments keeper;
        const View returned = keeper.array(function(to_python(x)), "what function returns");
        values.assign(returned.begin(), returned.end());
      };
    }
    if (const nb::handle jacobian = arguments["jacobian"]; !jacobian.is_none()) {
      problem.jacobian = [this, jacobian](View x) {
        const nb::gil_scoped_acquire lock;
        last_.forget();
        const nb::object matrix =
            pending_.is_valid() ? std::move(pending_) : jacobian(to_python(x));
        return last_.matrix(matrix, "what jacobian returns");
      };
      if constexpr (requires { problem.jacobian_operator; }) {
        problem.jacobian_operator = [this, jacobian](View x) {
          const nb::gil_scoped_acquire lock;
          pending_ = jacobian(to_python(x));
          return to_operator(pending_);
        };
      }
    }
  }
  Derivatives(const Derivatives&) = delete;
  Derivatives& operator=(const Derivatives&) = delete;

 private:
  Arguments last_;
  nb::object pending_;  // What was returned when an operator was asked for.
};

nb::object call_feasible(const Arguments& arguments) {
  auto problem = with_rows<FeasibleProblem>(arguments);
  problem.constraints = to_constraints(arguments);
  arguments.for_each("inequalities", [&](const Arguments& given) {
    problem.inequalities.push_back({given.matrix("quadratic"), given.vector("linear"),
                                    given.get<double>("constant"), given.indices("indices"),
                                    given.get<bool>("is_equation")});
  });
  arguments.read("variables", problem.variables);
  problem.function_lower = arguments.vector("function_lower");
  problem.function_upper = arguments.vector("function_upper");
  Derivatives derivatives(arguments, problem);
  FeasibleOptions options;
  Watcher watcher(arguments);
  watcher.attach(arguments, options);
  if (const nb::handle epsilon = arguments["epsilon"]; !epsilon.is_none()) {
    options.finite.epsilon = [epsilon](std::int64_t i) {
      const nb::gil_scoped_acquire lock;
      double value = 0;
      take_returned(epsilon(i), "epsilon", {&value, 1});
      return value;
    };
  }
  FeasibleResult result = without_lock([&] { return feasible(problem, options); });
  return watcher.report(result, summary::of_feasible(summary::Reader::library, result));
}

MinimizeProblem to_minimize_problem(const Arguments& arguments) {
  const OperatorPtr matrix_free = to_operator(arguments["a"]);
  MinimizeProblem problem{.a = matrix_free ? MatrixView() : arguments.matrix("a"),
                          .b = arguments.vector("b"),
                          .penalty = to_convex_function(arguments["penalty"], "penalty"),
                          .constraints = arguments.matrix("constraints"),
                          .row_lower = arguments.vector("row_lower"),
                          .row_upper = arguments.vector("row_upper"),
                          .matrix_free = matrix_free};
  arguments.read("variables", problem.variables);
  if (const nb::handle smooth = arguments["smooth"]; !smooth.is_none()) {
    problem.smooth = [smooth](View x, std::span<double> gradient) {
      const nb::gil_scoped_acquire lock;
      const nb::object pair = smooth(to_python(x));
      if (!nb::isinstance<nb::tuple>(pair) || nb::len(pair) != 2)
        throw Error("smooth must return the tuple (value, gradient)", {{"smooth"}});
      double value = 0;
      take_returned(nb::object(pair[0]), "smooth, as its value,", {&value, 1});
      take_returned(nb::object(pair[1]), "smooth, as its gradient,", gradient);
      return value;
    };
  }
  return problem;
}

nb::object call_minimize(const Arguments& arguments) {
  const MinimizeProblem problem = to_minimize_problem(arguments);
  MinimizeOptions options;
  Watcher watcher(arguments);
  watcher.attach(arguments, options);
  options.core = to_core(arguments["core"]);
  Arguments last_metric;
  if (const nb::handle metric = arguments["metric"]; !metric.is_none()) {
    options.metric = [&last_metric, metric](View x) {
      const nb::gil_scoped_acquire lock;
      last_metric.forget();
      const Arguments given = last_metric.nested(metric(to_python(x)), "metric");
      return Metric{given.vector("diagonal"), given.matrix("matrix"), given.matrix("factor")};
    };
  }
  MinimizeResult result = without_lock([&] { return minimize(problem, options); });
  return watcher.report(result, summary::of_minimize(summary::Reader::library, result));
}

nb::object call_composite(const Arguments& arguments) {
  CompositeOptions options;
  Watcher watcher(arguments);
  watcher.attach(arguments, options);
  CompositeProblem problem{.variables = options.start.size().value_or(0),
                           .outer = to_convex_function(arguments["outer"], "outer")};
  arguments.read("variables", problem.variables);
  if (!options.start.size() && !arguments.has("variables"))
    throw Error("nothing gives the length of x: give start or variables", {{"variables"}});
  Derivatives derivatives(arguments, problem);
  options.previous_step = arguments.vector("previous_step");
  CompositeResult result = without_lock([&] { return composite(problem, options); });
  return watcher.report(
      result, summary::of_objective(summary::Reader::library, result.status, result.objective));
}

nb::object call_check_jacobian(const Arguments& arguments) {
  const View x = arguments.array("x");
  CompositeProblem problem{.variables = x.size()};
  Derivatives derivatives(arguments, problem);
  const JacobianCheck check = check_jacobian(problem, x);
  return Fields()
      .set("error", check.error)
      .set("row", check.row)
      .set("col", check.col)
      .set("given", check.given)
      .set("estimated", check.estimated)
      .dict;
}

}  // namespace

void define_continuous(nb::module_& module) {
  define(module, "feasible", call_feasible);
  define(module, "minimize", call_minimize);
  define(module, "composite", call_composite);
  define(module, "check_jacobian", call_check_jacobian);
}

}  // namespace feasor::python
