// Files, and the models that go into them.
#include <feasor/generate.hpp>
#include <feasor/model.hpp>
#include <feasor/problem_file.hpp>
#include <feasor/repair.hpp>

#include "bindings/python/src/linear.hpp"
#include "bindings/python/src/sets.hpp"
#include "lib/fields/tables.hpp"
#include "lib/report/system.hpp"

namespace feasor::python {
namespace {

// Python has checked the indices of the matrices.
LinearModel to_model(const Arguments& arguments) {
  const Arguments given = arguments.nested(arguments["model"], "model");
  const MatrixView a = given.matrix("a");
  LinearModel model{.name = given.get<std::string>("name"),
                    .a = Matrix::from_triplets(a.rows(), a.cols(), summary::entries_of(a)),
                    .row_lower = copy_of(given, "row_lower"),
                    .row_upper = copy_of(given, "row_upper"),
                    .lower = copy_of(given, "lower"),
                    .upper = copy_of(given, "upper"),
                    .row_names = given.texts("row_names"),
                    .column_names = given.texts("column_names"),
                    .integer = given.flags("integer"),
                    .maximize = given.get<bool>("maximize"),
                    .warnings = given.texts("warnings")};
  given.for_each("objectives", [&](const Arguments& item) {
    model.objectives.push_back({item.get<std::string>("name"), copy_of(item, "coefficients"),
                                item.get<double>("constant"),
                                summary::entries_of(item.matrix("quadratic"))});
  });
  Logic logic = to_logic(arguments, "model");
  model.semicontinuous = std::move(logic.semicontinuous);
  model.ordered_sets = std::move(logic.ordered_sets);
  model.indicators = std::move(logic.indicators);
  model.quadratic_rows = to_quadratic_rows(given);
  return model;
}

nb::object model_to_python(const LinearModel& model) {
  const auto objective = [&](const MpsObjective& item) {
    Fields fields;
    if (!item.quadratic.empty())
      fields.set("quadratic", matrix_to_python(Matrix::from_triplets(model.a.cols(), model.a.cols(),
                                                                     item.quadratic)));
    return fields.set("name", item.name)
        .set("coefficients", item.coefficients)
        .set("constant", item.constant)
        .dict;
  };
  const auto semicontinuous = [](const Semicontinuous& item) {
    return nb::make_tuple(item.col, item.lower, item.upper);
  };
  const auto ordered_set = [](const SpecialOrderedSet& item) {
    return nb::make_tuple(to_python(item.name), item.type, to_python(item.columns),
                          to_python(item.weights));
  };
  const auto indicator = [](const Indicator& item) {
    return nb::make_tuple(item.row, item.col, item.value, item.lower, item.upper, item.equivalence);
  };
  const auto quadratic_row = [&](const QuadraticRow& item) {
    const Matrix products = Matrix::from_triplets(model.a.cols(), model.a.cols(), item.products);
    return nb::make_tuple(item.row, matrix_to_python(products), item.lower, item.upper);
  };
  return Fields()
      .set("name", model.name)
      .set("a", matrix_to_python(model.a))
      .set("row_lower", model.row_lower)
      .set("row_upper", model.row_upper)
      .set("lower", model.lower)
      .set("upper", model.upper)
      .set("row_names", model.row_names)
      .set("column_names", model.column_names)
      .set("integer", model.integer)
      .set("objectives", list_of(model.objectives, objective))
      .set("maximize", model.maximize)
      .set("warnings", model.warnings)
      .set("semicontinuous", list_of(model.semicontinuous, semicontinuous))
      .set("ordered_sets", list_of(model.ordered_sets, ordered_set))
      .set("indicators", list_of(model.indicators, indicator))
      .set("quadratic_rows", list_of(model.quadratic_rows, quadratic_row))
      .dict;
}

template <class Miss>
std::vector<Miss> to_misses(const Arguments& result, const char* indices, const char* excesses) {
  const std::span<const double> excess = result.array(excesses);
  std::vector<Miss> misses;
  for (const std::size_t index : to_indices(result, indices)) {
    if (misses.size() == excess.size()) throw Error(result.name_of(excesses) + " is too short");
    misses.push_back({index, excess[misses.size()]});
  }
  return misses;
}

nb::object call_repair_model(const Arguments& arguments) {
  const Arguments given = arguments.nested(arguments["result"], "result");
  const MaxfsResult result{
      .x = copy_of(given, "x"),
      .violated = to_misses<ViolatedRow>(given, "violated", "excess"),
      .violated_bounds = to_misses<ViolatedBound>(given, "violated_bounds", "bound_excess"),
      .borderline = to_misses<ViolatedRow>(given, "borderline", "borderline_excess"),
      .borderline_bounds =
          to_misses<ViolatedBound>(given, "borderline_bounds", "borderline_bound_excess")};
  Repair repair = Repair::drop;
  arguments.read("repair", repair, {{"drop", Repair::drop}, {"relax", Repair::relax}});
  const RepairedModel repaired = repair_model(to_model(arguments), result, repair);
  return Fields()
      .set("model", model_to_python(repaired.model))
      .set("moved_rows", fields::each(repaired.moved_rows, &ViolatedRow::row))
      .set("row_moves", fields::each(repaired.moved_rows, &ViolatedRow::excess))
      .set("moved_bounds", fields::each(repaired.moved_bounds, &ViolatedBound::col))
      .set("bound_moves", fields::each(repaired.moved_bounds, &ViolatedBound::excess))
      .dict;
}

nb::object call_conflict_model(const Arguments& arguments) {
  std::vector<Conflict> conflicts;
  arguments.for_each("conflicts", [&](const Arguments& given) {
    Conflict& conflict =
        conflicts.emplace_back(Conflict{.rows = to_indices(given, "rows"),
                                        .lower_bounds = to_indices(given, "lower_bounds"),
                                        .upper_bounds = to_indices(given, "upper_bounds"),
                                        .needs_integers = given.get<bool>("needs_integers")});
    for (const std::string& side : given.texts("sides")) {
      const Side one = side == "lower" ? Side::lower : Side::upper;
      conflict.sides.push_back(side == "both" ? Side::both : one);
    }
  });
  return model_to_python(conflict_model(to_model(arguments), conflicts));
}

nb::object call_read_model(const Arguments& arguments) {
  const std::filesystem::path path = arguments.path("path");
  const auto format = arguments.get<std::string>("format");
  return model_to_python(without_lock([&] {
    if (format == "mps") return read_mps(path);
    if (format == "json") return summary::model_of(read_problem(path));
    return format == "lp" ? read_lp(path) : read_model(path);
  }));
}

nb::object call_write_model(const Arguments& arguments) {
  const std::filesystem::path path = arguments.path("path");
  const auto format = arguments.get<std::string>("format");
  const LinearModel model = to_model(arguments);
  return to_python(without_lock([&] {
    if (format != "mps") return format == "lp" ? write_lp(path, model) : write_model(path, model);
    std::vector<std::string> warnings;
    write_mps(path, model, warnings);
    return warnings;
  }));
}

nb::object call_read_problem(const Arguments& arguments) {
  const ProblemFile file = read_problem(arguments.path("path"), {arguments.get<int>("threads")});
  const auto matrix_or_none = [](const MatrixView& matrix) {
    return matrix.rows() + matrix.cols() == 0 ? nb::object(nb::none()) : matrix_to_python(matrix);
  };
  const auto constraint = [&](const Constraint& item) {
    return nb::make_tuple(matrix_or_none(item.matrix), set_to_python(item.set));
  };
  const auto inequality = [&](const Quadratic& item) {
    return nb::make_tuple(
        matrix_or_none(item.quadratic), vector_to_python(item.linear), item.constant,
        item.indices.size() == 0 ? nb::object(nb::none()) : indices_to_python(item.indices),
        item.is_equation);
  };
  return nb::make_tuple(vector_to_python(file.point), list_of(file.constraints, constraint),
                        list_of(file.inequalities, inequality), vector_to_python(file.weights),
                        to_python(file.constraint_names));
}

nb::object call_generate_maxfs(const Arguments& arguments) {
  MaxfsRecipe recipe;
  arguments.read(fields::options_of(recipe));
  const MaxfsInstance instance = without_lock([&] { return generate_maxfs(recipe); });
  Fields fields;
  if (recipe.family == MaxfsFamily::unions)
    fields.set("alternative", matrix_to_python(instance.alternative))
        .set("alternative_upper", instance.alternative_upper);
  return fields.set("a", matrix_to_python(instance.a))
      .set("row_lower", instance.row_lower)
      .set("row_upper", instance.row_upper)
      .set("radius", instance.radius)
      .set("sparsity", instance.sparsity)
      .set("planted", instance.planted)
      .set("planted_rows", instance.planted_rows)
      .dict;
}

}  // namespace

void define_files(nb::module_& module) {
  define(module, "read_model", call_read_model);
  define(module, "write_model", call_write_model);
  define(module, "repair_model", call_repair_model);
  define(module, "conflict_model", call_conflict_model);
  define(module, "read_problem", call_read_problem);
  define(module, "generate_maxfs", call_generate_maxfs);
  define(module, "read_matrix", [](const Arguments& arguments) {
    const std::filesystem::path path = arguments.path("path");
    const ReadOptions options{arguments.get<int>("threads")};
    return matrix_to_python(without_lock([&] { return read_matrix(path, options); }));
  });
  define(module, "read_vector", [](const Arguments& arguments) {
    const std::filesystem::path path = arguments.path("path");
    const ReadOptions options{arguments.get<int>("threads")};
    return to_python(without_lock([&] { return read_vector(path, options); }));
  });
  define(module, "write_matrix", [](const Arguments& arguments) -> nb::object {
    const std::filesystem::path path = arguments.path("path");
    const MatrixView matrix = arguments.matrix("matrix");
    without_lock([&] { write_matrix(path, matrix); });
    return nb::none();
  });
  define(module, "write_vector", [](const Arguments& arguments) -> nb::object {
    write_vector(arguments.path("path"), arguments.array("vector"));
    return nb::none();
  });
}

}  // namespace feasor::python
