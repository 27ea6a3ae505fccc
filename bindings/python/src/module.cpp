// feasor._core, which only the package itself calls.
#include <omp.h>

#include <feasor/report.hpp>
#include <feasor/version.hpp>

#include "bindings/python/src/arguments.hpp"

namespace feasor::python {
namespace {

void raise_in_python(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Error& error) {
    const auto culprit = [](const Culprit& item) {
      return Fields().set("field", item.field).set("row", item.row).set("col", item.col).dict;
    };
    const nb::object raised =
        helper("library_error")(to_python(error.what()), list_of(error.culprits(), culprit));
    PyErr_SetObject(raised.type().ptr(), raised.ptr());
  }
}

nb::object describe_build(const Arguments& /*arguments*/) {
  const BuildInfo build = build_info();
  return Fields()
      .set("compiler", build.compiler)
      .set("openmp", build.openmp)
      .set("blas", build.blas)
      .set("cholmod", build.cholmod)
      .set("simd", build.simd)
      .set("options", build.options)
      .dict;
}

// The names of a family's options and of its result's fields.
template <class Options, class Result>
nb::object names_in_tables() {
  Options options;
  Result result;
  const auto name_of = [](const auto& entry) { return to_python(std::string_view(entry.name)); };
  return nb::make_tuple(list_of(fields::options_of(options), name_of),
                        list_of(fields::record_of(result), name_of));
}

nb::object describe_tables(const Arguments& /*arguments*/) {
  return Fields()
      .set("composite", names_in_tables<CompositeOptions, CompositeResult>())
      .set("conflict", names_in_tables<ConflictOptions, ConflictResult>())
      .set("feasible", names_in_tables<FeasibleOptions, FeasibleResult>())
      .set("localize", names_in_tables<LocalizeOptions, LocalizeResult>())
      .set("maxfs", names_in_tables<MaxfsOptions, MaxfsResult>())
      .set("minimize", names_in_tables<MinimizeOptions, MinimizeResult>())
      .set("project", names_in_tables<ProjectOptions, ProjectResult>())
      .set("sgp", names_in_tables<SgpOptions, SgpResult>())
      .dict;
}

}  // namespace
}  // namespace feasor::python

// NOLINTNEXTLINE(performance-unnecessary-value-param)
NB_MODULE(_core, module) {
  using namespace feasor::python;
  // A projector in a global variable is no leak.
  nb::set_leak_warnings(false);
  import_helpers();
  nb::register_exception_translator(raise_in_python);
  module.attr("version") = to_python(feasor::version());
  define(module, "build_info", describe_build);
  define(module, "tables", describe_tables);
  module.def("default_threads", [] { return omp_get_max_threads(); });
  module.def("release_threads", [] { omp_pause_resource_all(omp_pause_soft); });
  module.def("stop_calls", stop_calls);
  module.def("forget_calls", forget_calls);
  define_sets(module);
  define_linear(module);
  define_project(module);
  define_continuous(module);
  define_localize(module);
  define_files(module);
}
