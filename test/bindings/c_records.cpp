// Options, results and files by name, from C.
#include <feasor/feasor.h>

#include <cmath>
#include <memory>

#include <feasor/generate.hpp>
#include <feasor/report.hpp>

#include "lib/fields/tables.hpp"
#include "test/support/support.hpp"

namespace feasor::test {
namespace {

// A record, and the result of the last call on it.
struct Owned {
  Owned() { result.struct_size = sizeof result; }
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() { feasor_free_record(record); }

  feasor_result* for_details() {
    result.details = &record;
    return &result;
  }
  doctest::String refusal(int code) const {
    return code == FEASOR_ERROR_INPUT ? result.message : "no error";
  }

  feasor_record* record = nullptr;
  feasor_result result{};
};

template <class Options>
void check_options_by_name(const char* family) {
  Owned named;
  REQUIRE_EQ(feasor_default_options(family, &named.record, &named.result), FEASOR_OK);
  Options options;
  std::int64_t k = 0;
  for (const fields::Option& option : fields::options_of(options)) {
    CHECK_EQ(std::string(feasor_field_name(named.record, k++)), option.name);
    if (const auto* choice = std::get_if<fields::Choice>(&option.target)) {
      for (const std::string& name : choice->names(false)) {
        feasor_set_text(named.record, option.name, name.c_str(), &named.result);
        CHECK_EQ(feasor_get_text(named.record, option.name, 0), name);
      }
      continue;
    }
    // What was read can be set again, even "no limit".
    if (const double* first = feasor_get_numbers(named.record, option.name))
      CHECK_EQ(feasor_set_number(named.record, option.name, *first, &named.result), FEASOR_OK);
    for (const double value : {1, 0}) {
      feasor_set_number(named.record, option.name, value, &named.result);
      CHECK_EQ(feasor_get_number(named.record, option.name), value);
    }
  }
  CHECK(feasor_field_name(named.record, k) == nullptr);
}

int doubled(void* /*user*/, const double* x, double* out) {
  out[0] = 2 * x[0];
  return 0;
}

}  // namespace

TEST_CASE("C sets and reads every option of every family by name") {
  check_options_by_name<CompositeOptions>("composite");
  check_options_by_name<ConflictOptions>("conflict");
  check_options_by_name<FeasibleOptions>("feasible");
  check_options_by_name<LocalizeOptions>("localize");
  check_options_by_name<MaxfsOptions>("maxfs");
  check_options_by_name<MinimizeOptions>("minimize");
  check_options_by_name<ProjectOptions>("project");
  check_options_by_name<SgpOptions>("sgp");
  check_options_by_name<MaxfsRecipe>("generate_maxfs");
  check_options_by_name<NetworkRecipe>("generate_network");
}

TEST_CASE("C names what is wrong with a name, a value or a record") {
  using doctest::Contains;
  Owned named;
  feasor_result* result = &named.result;
  CHECK_EQ(named.refusal(feasor_default_options("iis", &named.record, result)), Contains("'iis'"));
  feasor_default_options("maxfs", &named.record, result);
  CHECK_EQ(named.refusal(feasor_set_number(named.record, "tol", 1, result)), Contains("tolerance"));
  CHECK_EQ(named.refusal(feasor_set_number(named.record, "starts", 1.5, result)),
           Contains("whole"));
  CHECK_EQ(named.refusal(feasor_set_number(named.record, "seed", -1, result)), Contains("from 0"));
  CHECK_EQ(named.refusal(feasor_set_text(named.record, "seed", "1", result)), Contains("a number"));
  CHECK_EQ(named.refusal(feasor_set_text(named.record, "method", "x", result)),
           Contains("auto, eas"));
  CHECK_EQ(named.refusal(feasor_write_model("x.lp", named.record, result)),
           Contains("model must come"));
  CHECK_EQ(feasor_get_size(named.record, "starts"), 0);
  CHECK(std::isnan(feasor_get_number(nullptr, "starts")));

  double x = 0;
  feasor_project_problem problem{};
  problem.struct_size = sizeof problem;
  problem.variables = 1;
  feasor_options options{};
  options.struct_size = sizeof options;
  options.named = named.record;
  CHECK_EQ(named.refusal(feasor_project(&problem, &options, &x, result)), Contains("this solver"));
}

TEST_CASE("C writes the conflicts of a model that it has read") {
  const Scratch folder;
  const std::string text = "min\n0 x\nst\nlow: x >= 2\nfree: y <= 5\nhigh: x <= 1\nend\n";
  Owned model, found, part;
  feasor_read_model(folder.write("m.lp", text).c_str(), &model.record, &model.result);
  feasor_conflict_problem problem{};
  problem.struct_size = sizeof problem;
  problem.model = model.record;
  REQUIRE_EQ(feasor_conflict(&problem, nullptr, nullptr, found.for_details()), FEASOR_OK);
  ConflictResult any;
  for (const fields::Field& field : fields::record_of(any)) {
    const bool is_empty =
        field.name == std::string("suspects") || field.name == std::string("set_aside");
    CHECK_EQ(std::min<std::int64_t>(feasor_get_size(found.record, field.name), 1),
             is_empty ? 0 : 1);
  }
  CHECK_EQ(feasor_get_size(found.record, "report"), 1);
  feasor_conflict_model(model.record, found.record, &part.record, &part.result);
  REQUIRE_EQ(feasor_write_model((folder / "c.mps").c_str(), part.record, &part.result), FEASOR_OK);
  CHECK_EQ(read_model(folder / "c.mps").row_names, std::vector<std::string>{"low", "high"});
}

TEST_CASE("C weighs a group as one, against a model's quadratic row and a set") {
  const Scratch folder;
  const std::string text =
      "min\nst\nlow_1: x >= 2\nlow_2: x >= 3\nlow_3: x >= 4\ndisc: [ x^2 ] <= 1\nend\n";
  Owned model, found;
  feasor_read_model(folder.write("m.lp", text).c_str(), &model.record, &model.result);
  feasor_constraint ball{};
  ball.struct_size = sizeof ball;
  ball.set = FEASOR_SET_BALL;
  ball.scalar = 1.5;
  const char* const pattern = "low_*";
  feasor_maxfs_problem problem{.struct_size = sizeof problem,
                               .model = model.record,
                               .constraint_count = 1,
                               .constraints = &ball};
  double x = 0;
  REQUIRE_EQ(feasor_maxfs(&problem, nullptr, &x, &found.result), FEASOR_OK);
  CHECK_EQ(found.result.objective, 2);
  problem.group_count = 1;
  problem.groups = &pattern;
  REQUIRE_EQ(feasor_maxfs(&problem, nullptr, &x, found.for_details()), FEASOR_OK);
  CHECK_EQ(found.result.objective, 1);
  CHECK_EQ(feasor_get_size(found.record, "violated_groups"), 1);
}

TEST_CASE("C writes a matrix and a vector, and reads them again") {
  const Scratch folder;
  const std::vector<std::int32_t> offsets{1, 2, 4}, indices{3, 1, 2};
  const std::vector<double> values{0.1, -2, 1e-300};
  feasor_matrix a{};
  a.struct_size = sizeof a;
  a.rows = 2;
  a.cols = 3;
  a.values = values.data();
  a.offsets = offsets.data();
  a.indices = indices.data();
  a.base = 1;
  Owned matrix, vector;
  REQUIRE_EQ(feasor_write_matrix((folder / "a.mtx").c_str(), &a, &matrix.result), FEASOR_OK);
  feasor_write_vector((folder / "v.mtx").c_str(), 3, values.data(), &vector.result);
  feasor_read_matrix((folder / "a.mtx").c_str(), &matrix.record, &matrix.result);
  feasor_read_vector((folder / "v.mtx").c_str(), &vector.record, &vector.result);
  for (const Owned* read : {&matrix, &vector}) {
    REQUIRE_EQ(feasor_get_size(read->record, "values"), 3);
    CHECK(std::ranges::equal(std::span(feasor_get_numbers(read->record, "values"), 3), values));
  }
  CHECK_EQ(feasor_get_number(matrix.record, "cols"), 3);
  CHECK_EQ(feasor_get_indices(matrix.record, "indices")[0], 2);
  Owned missing;
  CHECK_EQ(missing.refusal(feasor_read_matrix("none.mtx", &missing.record, &missing.result)),
           doctest::Contains("none.mtx"));
}

TEST_CASE("C generates what C++ does, and runs sgp on it") {
  Owned recipe, model, solved;
  feasor_default_options("generate_maxfs", &recipe.record, &recipe.result);
  feasor_set_number(recipe.record, "rows", 50, &recipe.result);
  feasor_set_number(recipe.record, "seed", 3, &recipe.result);
  REQUIRE_EQ(feasor_generate_maxfs(recipe.record, &model.record, &model.result), FEASOR_OK);
  const MaxfsInstance twin = generate_maxfs({.rows = 50, .seed = 3});
  CHECK(
      std::ranges::equal(std::span(feasor_get_numbers(model.record, "planted"), 10), twin.planted));

  feasor_maxfs_problem problem{};
  problem.struct_size = sizeof problem;
  problem.model = model.record;
  problem.sparsity = static_cast<std::int64_t>(feasor_get_number(model.record, "sparsity"));
  std::vector<double> x(10);
  REQUIRE_EQ(feasor_sgp(&problem, nullptr, x.data(), &solved.result), FEASOR_OK);
  CHECK_EQ(solved.result.objective, doctest::Approx(sgp(twin.problem()).objective).epsilon(1e-3));

  Owned network;
  CHECK_EQ(
      network.refusal(feasor_generate_network(recipe.record, &network.record, &network.result)),
      doctest::Contains("this generator"));
}

TEST_CASE("C reads a network, and gets its calibration by name") {
  const Scratch folder;
  const auto anchors = folder.write("a.csv", "id,x,y\na,0,0\nb,8,0\nc,0,6\nd,8,6\ne,4,0\n");
  const auto ranges =
      folder.write("r.csv", "i,j,distance\ns,a,5.5\ns,b,5.5\ns,c,5.5\ns,d,5.5\ns,e,3.5\n");
  Owned network, named, found;
  feasor_read_network(ranges.c_str(), anchors.c_str(), 0, 0, &network.record, &network.result);
  feasor_default_options("localize", &named.record, &named.result);
  feasor_set_number(named.record, "estimate_bias", 1, &named.result);
  feasor_localize_problem problem{};
  problem.struct_size = sizeof problem;
  problem.network = network.record;
  feasor_options options{};
  options.struct_size = sizeof options;
  options.named = named.record;
  Vector x(2 * feasor_get_size(network.record, "ids"));
  REQUIRE_EQ(feasor_localize(&problem, &options, x.data(), found.for_details()), FEASOR_OK);
  CHECK_EQ(feasor_get_number(found.record, "bias"), doctest::Approx(0.5));
}

TEST_CASE("C passes an operator where one will do, and is told where not") {
  feasor_matrix twice{};
  twice.struct_size = sizeof twice;
  twice.rows = twice.cols = 1;
  twice.multiply = twice.multiply_transposed = doubled;
  const double six = 6;
  double x = 0;
  Owned call;
  feasor_constraint box{};
  box.struct_size = sizeof box;
  box.matrix = &twice;
  box.set = FEASOR_SET_BOX;
  box.lower = &six;
  feasor_project_problem problem{};
  problem.struct_size = sizeof problem;
  problem.variables = problem.constraint_count = 1;
  problem.constraints = &box;
  feasor_project(&problem, nullptr, &x, &call.result);
  CHECK_EQ(x, doctest::Approx(3));
  problem.a = &twice;
  CHECK_EQ(call.refusal(feasor_project(&problem, nullptr, &x, &call.result)),
           doctest::Contains("a must be given by its entries"));

  const feasor_map map{sizeof map, &twice,
                       [](void* /*user*/, const double* at, double* out) {
                         out[0] = 2 * at[0] - 8;
                         return 0;
                       },
                       [](void* /*user*/, const double* /*at*/, double* /*out*/) { return 0; },
                       nullptr};
  const feasor_composite_problem fit{sizeof fit, &map, FEASOR_OUTER_SQUARES, 0};
  feasor_composite(&fit, nullptr, &x, &call.result);
  CHECK_EQ(x, doctest::Approx(4));
}

}  // namespace feasor::test
