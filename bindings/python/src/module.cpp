// feasor._core, which only the package itself calls.
#include <omp.h>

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
