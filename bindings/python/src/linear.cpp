// maxfs, conflict, and the calls around them.
#include "bindings/python/src/linear.hpp"

#include "bindings/python/src/sets.hpp"
#include "bindings/python/src/watcher.hpp"
#include "lib/report/conflict.hpp"
#include "lib/report/maxfs.hpp"
#include "lib/report/page.hpp"
#include "lib/report/points.hpp"

#include <algorithm>

namespace feasor::python {
namespace {

// A page copies the matrix, so one without names gets it only up to this many entries.
constexpr std::size_t most_entries_for_a_page = 100'000;

// What `conflict` and `maxfs` share beyond their rows. Without names, rows count from 0, as in the
// result.
class NamedSystem {
 public:
  template <class Problem>
  NamedSystem(const Arguments& arguments, Problem& problem, std::size_t sets = 0)
      : arguments_(arguments),
        row_names_(arguments.texts("row_names")),
        column_names_(arguments.texts("column_names")) {
    problem.integer = arguments.flags("integer");
    problem.logic = to_logic(arguments, "logic");
    problem.quadratic_rows = to_quadratic_rows(arguments);
    problem.constraints = to_constraints(arguments);
    problem.groups = arguments.texts("groups");
    const std::size_t cols = problem.a.cols();
    const std::size_t rows =
        problem.a.rows() + problem.logic.further_rows() + problem.constraints.size() + sets;
    const bool named =
        arguments.has("row_names") && row_names_.size() == rows && column_names_.size() == cols;
    if (named) problem.names = {row_names_, column_names_};
    system = {problem.a,
              problem.row_lower,
              problem.row_upper,
              problem.lower,
              problem.upper,
              problem.integer,
              {named ? &row_names_ : nullptr, rows, 0},
              {named ? &column_names_ : nullptr, cols, 0},
              {},
              problem.logic,
              problem.quadratic_rows};
    const IndexView relaxed = arguments.indices("relaxed");
    if (relaxed.size() == 0) return;
    const auto count = [&](std::size_t k) { return static_cast<std::size_t>(relaxed[k]); };
    system.relaxed = {count(0), count(1), count(2), count(3)};
  }
  NamedSystem(const NamedSystem&) = delete;
  NamedSystem& operator=(const NamedSystem&) = delete;

  // Adds the rows that the library never saw.
  void complete(std::vector<std::size_t>& set_aside) {
    std::ranges::copy(to_indices(arguments_, "nonlinear_rows"), std::back_inserter(set_aside));
    std::ranges::sort(set_aside);
    system.relaxed.set_aside = set_aside;
  }

  template <class Page>
  nb::object page_or_none(Page page) const {
    if (!system.rows.named() && system.a.values().size() > most_entries_for_a_page)
      return nb::none();
    return to_python(page(summary::Reader::library, arguments_.get<std::string>("model_name")));
  }

  summary::System system;

 private:
  const Arguments& arguments_;
  std::vector<std::string> row_names_, column_names_;
};

MaxfsProblem to_maxfs_problem(const Arguments& arguments) {
  auto problem = with_rows<MaxfsProblem>(arguments);
  arguments.read("sparsity", problem.sparsity);
  problem.weights = arguments.vector("weights");
  problem.bound_weights = arguments.vector("bound_weights");
  arguments.for_each("alternatives", [&](const Arguments& given) {
    problem.alternatives.push_back(
        {given.matrix("a"), given.vector("row_lower"), given.vector("row_upper")});
  });
  problem.sets = to_sets(arguments, "sets");
  problem.domain = to_set(arguments["domain"], "domain");
  arguments.read("variables", problem.variables);
  arguments.read("allow_crossed_bounds", problem.allow_crossed_bounds);
  return problem;
}

nb::object call_maxfs(const Arguments& arguments) {
  MaxfsProblem problem = to_maxfs_problem(arguments);
  NamedSystem named(arguments, problem, problem.sets.size());
  MaxfsOptions options;
  Watcher watcher(arguments);
  watcher.attach(arguments, options);
  MaxfsResult result = without_lock([&] { return maxfs(problem, options); });

  named.complete(result.set_aside);
  const summary::MaxfsOutcome outcome = summary::outcome_of(named.system, result, problem, options);
  const nb::object page = named.page_or_none(
      [&](auto reader, const std::string& subject) { return page_of(reader, subject, outcome); });
  nb::object fields = watcher.report(result, of_maxfs(summary::Reader::library, outcome));
  fields["report"] = page;
  return fields;
}

nb::object call_sgp(const Arguments& arguments) {
  const MaxfsProblem problem = to_maxfs_problem(arguments);
  SgpOptions options;
  Watcher watcher(arguments);
  watcher.attach(arguments, options);
  SgpResult result = without_lock([&] { return sgp(problem, options); });
  return watcher.report(
      result, summary::of_objective(summary::Reader::library, result.status, result.objective));
}

nb::object call_explain(const Arguments& arguments) {
  MaxfsProblem problem = to_maxfs_problem(arguments);
  const NamedSystem named(arguments, problem, problem.sets.size());
  MaxfsOptions options;
  Watcher watcher(arguments);
  watcher.attach(arguments, options);
  const VectorView x = arguments.vector("x");
  const bool of_row = arguments.has("row");
  const auto index = arguments.get<std::size_t>(of_row ? "row" : "col");
  const std::optional<Conflict> found = without_lock(
      [&] { return (of_row ? explain_row : explain_bound)(problem, x, index, options); });
  return found ? nb::object(Fields().take(fields::record_of(*found)).dict) : nb::object(nb::none());
}

nb::object call_conflict(const Arguments& arguments) {
  auto problem = with_rows<ConflictProblem>(arguments);
  NamedSystem named(arguments, problem);
  problem.hard = arguments.flags("hard");
  ConflictOptions options;
  Watcher watcher(arguments);
  watcher.attach(arguments, options);
  ConflictResult result = without_lock([&] { return conflict(problem, options); });

  named.complete(result.set_aside);
  const nb::object page = named.page_or_none([&](auto reader, const std::string& subject) {
    return page_of(reader, subject, named.system, result, options);
  });
  nb::object fields =
      watcher.report(result, of_conflicts(summary::Reader::library, named.system, result, options));
  fields["report"] = page;
  return fields;
}

// For each of "patterns", the indices of the "names" that match it.
nb::object match_names(const Arguments& arguments) {
  const std::vector<std::string> names = arguments.texts("names");
  const summary::Labels labels(&names, names.size());
  return list_of(arguments.texts("patterns"), [&](const std::string& pattern) {
    return to_python(labels.matching(pattern, arguments.get<std::string>("field"),
                                     arguments.get<std::string>("kind").c_str()));
  });
}

nb::object name_further_rows(const Arguments& arguments) {
  const std::vector<std::string> names = arguments.texts("column_names");
  return to_python(
      summary::further_row_names(to_logic(arguments, "logic"), {&names, names.size()}));
}

}  // namespace

std::vector<double> copy_of(const Arguments& arguments, const char* key) {
  const std::span<const double> values = arguments.array(key);
  return {values.begin(), values.end()};
}

Logic to_logic(const Arguments& arguments, const char* key) {
  Logic logic;
  if (!arguments.has(key)) return logic;
  const Arguments given = arguments.nested(arguments[key], "model");
  given.for_each("semicontinuous", [&](const Arguments& item) {
    logic.semicontinuous.push_back(
        {item.get<std::size_t>("col"), item.get<double>("lower"), item.get<double>("upper")});
  });
  given.for_each("ordered_sets", [&](const Arguments& item) {
    logic.ordered_sets.push_back({item.get<std::string>("name"), item.get<int>("type"),
                                  to_indices(item, "columns"), copy_of(item, "weights")});
  });
  given.for_each("indicators", [&](const Arguments& item) {
    logic.indicators.push_back({item.get<std::size_t>("row"), item.get<std::size_t>("col"),
                                item.get<bool>("value"), item.get<double>("lower"),
                                item.get<double>("upper"), item.get<bool>("equivalence")});
  });
  return logic;
}

std::vector<QuadraticRow> to_quadratic_rows(const Arguments& arguments) {
  std::vector<QuadraticRow> rows;
  arguments.for_each("quadratic_rows", [&](const Arguments& item) {
    rows.push_back({item.get<std::size_t>("row"), summary::entries_of(item.matrix("products")),
                    item.get<double>("lower"), item.get<double>("upper")});
  });
  return rows;
}

std::vector<std::size_t> to_indices(const Arguments& arguments, const char* key) {
  const IndexView view = arguments.indices(key);
  std::vector<std::size_t> indices(view.size());
  for (std::size_t k = 0; k < indices.size(); ++k) {
    if (view[k] < 0)
      throw Error(arguments.name_of(key) + " holds a negative index",
                  {{arguments.name_of(key), k}});
    indices[k] = static_cast<std::size_t>(view[k]);
  }
  return indices;
}

void define_linear(nb::module_& module) {
  define(module, "maxfs", call_maxfs);
  define(module, "sgp", call_sgp);
  define(module, "explain", call_explain);
  define(module, "conflict", call_conflict);
  define(module, "name_further_rows", name_further_rows);
  define(module, "match_names", match_names);
}

}  // namespace feasor::python
