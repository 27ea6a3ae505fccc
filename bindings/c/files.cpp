// Models, matrices and networks as records, and their files.
#include <feasor/generate.hpp>
#include <feasor/io.hpp>
#include <feasor/network_files.hpp>
#include <feasor/repair.hpp>

#include "bindings/c/linear.hpp"
#include "lib/matrix/csr.hpp"
#include "lib/report/system.hpp"

namespace feasor::c {
namespace {

using fields::views_of;

fields::Indices indices_in(const IndexView& view) {
  fields::Indices indices(view.size());
  for (std::size_t k = 0; k < indices.size(); ++k) indices[k] = static_cast<std::size_t>(view[k]);
  return indices;
}

void show_matrix(feasor_record& record, const MatrixView& a) {
  record.add({{"rows", fields::count(a.rows()), "Of the matrix"},
              {"cols", fields::count(a.cols()), "Of the matrix"},
              {"offsets", indices_in(a.offsets()),
               "Where each row begins. There are none if it is dense."},
              {"indices", indices_in(a.indices()), "The column of each entry"},
              {"values", std::vector(a.values().begin(), a.values().end()),
               "By rows, or by columns if it is dense"}});
}

void show_model(feasor_record& record, LinearModel given) {
  LinearModel& model = record.object.emplace<LinearModel>(std::move(given));
  show_matrix(record, model.a);
  record.add(
      {{"name", std::string_view(model.name), "The model's own"},
       {"row_lower", &model.row_lower, "For each row"},
       {"row_upper", &model.row_upper, "For each row"},
       {"lower", &model.lower, "For each variable"},
       {"upper", &model.upper, "For each variable"},
       {"row_names", views_of(model.row_names), "In UTF-8"},
       {"column_names", views_of(model.column_names), "In UTF-8"},
       {"warnings", views_of(model.warnings), "What the reader relaxed, skipped or assumed"}});
  record.fields.push_back(
      {"further_row_names", "Of its semicontinuous columns and ordered sets",
       summary::further_row_names(model.logic(), {&model.column_names, model.a.cols()})});
  std::vector<std::int32_t> integer(model.integer.begin(), model.integer.end());
  integer.resize(model.a.cols());
  record.fields.push_back(
      {"integer", "For each variable: whether it is marked so", std::move(integer)});
}

void show_network(feasor_record& record, Network given) {
  const Network& network = record.object.emplace<Network>(std::move(given));
  record.add(
      {{"dimension", std::int64_t{network.dimension}, "2 or 3"},
       {"nodes", fields::count(network.ids.size()), "Sensors and anchors together"},
       {"ids", views_of(network.ids), "Of each node"},
       {"times", views_of(network.times), "Of each node of a track"},
       {"unit", std::string_view(network.unit), "Of all lengths, if a header names one"},
       {"warnings", views_of(network.warnings), "What the reader ignored, guessed or suspects"}});
}

template <class Recipe>
Recipe recipe_of(const feasor_record* given) {
  if (given == nullptr) return {};
  return object_of<Recipe>(given, "recipe", "feasor_default_options for this generator");
}

void take_names(std::vector<std::string>& names, const char* const* given,
                const std::string& field) {
  for (std::size_t k = 0; given != nullptr && k < names.size(); ++k)
    names[k] = text_of(given[k], field + "[" + std::to_string(k) + "]");
}

LinearModel make_model(const ConflictProblem& problem) {
  const detail::RowReader checked(problem.a, "a");
  return summary::System{
      checked.view(), problem.row_lower, problem.row_upper,           problem.lower,
      problem.upper,  problem.integer,   {nullptr, problem.a.rows()}, {nullptr, problem.a.cols()}}
      .to_model();
}

void show_instance(feasor_record& record, MaxfsInstance instance) {
  const MaxfsProblem problem = instance.problem();
  show_model(record, make_model({problem.a, problem.row_lower, problem.row_upper, problem.lower,
                                 problem.upper}));
  record.add({{"planted", &instance.planted, "A point that satisfies the first rows"},
              {"planted_rows", fields::count(instance.planted_rows), "How many those are"},
              {"sparsity", fields::count(instance.sparsity.value_or(0)), "For maxfs, or 0"}});
  if (instance.alternative_upper.empty()) return;
  std::vector<feasor_record> alternative(1);
  show_matrix(alternative[0], instance.alternative);
  record.fields.push_back({"alternative", "Each row's second halfspace", std::move(alternative)});
  record.add({{"alternative_upper", &instance.alternative_upper, "Their right sides"}});
}

}  // namespace
}  // namespace feasor::c

int feasor_read_model(const char* path, feasor_record** model, feasor_result* result) {
  using namespace feasor::c;
  return new_record(model, result, [&](feasor_record& record) {
    show_model(record, feasor::read_model(text_of(path, "path")));
  });
}

int feasor_read_matrix(const char* path, feasor_record** matrix, feasor_result* result) {
  using namespace feasor::c;
  return new_record(matrix, result, [&](feasor_record& record) {
    show_matrix(record, feasor::read_matrix(text_of(path, "path")));
  });
}

int feasor_read_vector(const char* path, feasor_record** vector, feasor_result* result) {
  using namespace feasor::c;
  return new_record(vector, result, [&](feasor_record& record) {
    record.add({{"values", feasor::read_vector(text_of(path, "path")), "The entries"}});
  });
}

int feasor_read_network(const char* ranges, const char* anchors, std::int64_t dimension,
                        std::int64_t track, feasor_record** network, feasor_result* result) {
  using namespace feasor::c;
  return new_record(network, result, [&](feasor_record& record) {
    show_network(record, feasor::read_network_files(
                             {text_of(ranges, "ranges"), anchors != nullptr ? anchors : "",
                              static_cast<int>(count_of(dimension, "dimension")), track != 0}));
  });
}

int feasor_generate_maxfs(const feasor_record* recipe, feasor_record** model,
                          feasor_result* result) {
  using namespace feasor::c;
  return new_record(model, result, [&](feasor_record& record) {
    show_instance(record, generate_maxfs(recipe_of<feasor::MaxfsRecipe>(recipe)));
  });
}

int feasor_generate_network(const feasor_record* recipe, feasor_record** network,
                            feasor_result* result) {
  using namespace feasor::c;
  return new_record(network, result, [&](feasor_record& record) {
    feasor::NetworkInstance made = generate_network(recipe_of<feasor::NetworkRecipe>(recipe));
    show_network(record, std::move(made.network));
    record.add({{"truth", &made.truth, "The positions, as localize gives them"},
                {"radio_range", made.radio_range, "Any two nodes this near have a range"}});
  });
}

int feasor_make_model(const feasor_conflict_problem* problem, const char* const* row_names,
                      const char* const* column_names, feasor_record** model,
                      feasor_result* result) {
  using namespace feasor::c;
  return new_record(model, result, [&](feasor_record& record) {
    const feasor_conflict_problem given = read_struct(problem, "problem");
    feasor::LinearModel made =
        given.model != nullptr ? model_of(given.model) : make_model(conflict_problem_of(given));
    take_names(made.row_names, row_names, "row_names");
    take_names(made.column_names, column_names, "column_names");
    show_model(record, std::move(made));
  });
}

int feasor_conflict_model(const feasor_record* model, const feasor_record* details,
                          feasor_record** conflicts, feasor_result* result) {
  using namespace feasor::c;
  return new_record(conflicts, result, [&](feasor_record& record) {
    const auto& found = object_of<feasor::ConflictResult>(details, "details", "feasor_conflict");
    show_model(record, conflict_model(model_of(model), found.conflicts));
  });
}

int feasor_repair_model(const feasor_record* model, const feasor_record* details,
                        std::int64_t relax, feasor_record** repaired, feasor_result* result) {
  using namespace feasor::c;
  return new_record(repaired, result, [&](feasor_record& record) {
    const auto& found = object_of<feasor::MaxfsResult>(details, "details", "feasor_maxfs");
    const feasor::Repair repair = relax != 0 ? feasor::Repair::relax : feasor::Repair::drop;
    show_model(record, repair_model(model_of(model), found, repair).model);
  });
}

int feasor_write_model(const char* path, const feasor_record* model, feasor_result* result) {
  using namespace feasor::c;
  return guarded(nullptr, nullptr, result, [&](Call& call) {
    const std::vector<std::string> warnings = write_model(text_of(path, "path"), model_of(model));
    if (!warnings.empty()) warnings[0].copy(call.result.message, sizeof call.result.message - 1);
  });
}

int feasor_write_matrix(const char* path, const feasor_matrix* matrix, feasor_result* result) {
  using namespace feasor::c;
  return guarded(nullptr, nullptr, result, [&](Call& /*call*/) {
    require_array(matrix, 1, "matrix");
    write_matrix(text_of(path, "path"), matrix_of(matrix, "matrix"));
  });
}

int feasor_write_vector(const char* path, std::int64_t size, const double* values,
                        feasor_result* result) {
  using namespace feasor::c;
  return guarded(nullptr, nullptr, result, [&](Call& /*call*/) {
    require_array(values, count_of(size, "size"), "values");
    feasor::write_vector(text_of(path, "path"), {values, static_cast<std::size_t>(size)});
  });
}
