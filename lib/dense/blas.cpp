#include "lib/dense/blas.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <array>
#include <filesystem>

// A weak symbol is null unless its library is there, be that shared or static.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
__attribute__((weak)) char* openblas_get_config();
__attribute__((weak)) int openblas_get_parallel();
__attribute__((weak)) int openblas_get_num_threads();
__attribute__((weak)) void openblas_set_num_threads(int);
__attribute__((weak)) int MKL_Set_Num_Threads_Local(int);
__attribute__((weak)) int MKL_Get_Max_Threads();
__attribute__((weak)) void MKL_Get_Version_String(char*, int);
}
// NOLINTEND(readability-identifier-naming)

namespace feasor::detail {
namespace {

// What openblas_get_parallel returns.
enum class OpenblasBuild { serial = 0, pthread = 1, openmp = 2 };

// The shared library that provides a symbol, or nothing if none does.
std::filesystem::path provider_of(const char* symbol) {
  Dl_info info{};
  void* address = dlsym(RTLD_DEFAULT, symbol);
  return address != nullptr && dladdr(address, &info) != 0 ? info.dli_fname : "";
}

// CHOLMOD may bring a second BLAS into the process, which then serves no call. The one in use
// provides the routines, and has `symbol` itself or in a library that it needs.
bool serves_the_calls(const char* symbol) {
  const std::filesystem::path file = provider_of("dsyrk_");
  void* library = file.empty() ? nullptr : dlopen(file.c_str(), RTLD_LAZY | RTLD_NOLOAD);
  if (library == nullptr) return true;  // It is linked statically.
  const bool found = dlsym(library, symbol) != nullptr;
  dlclose(library);
  return found;
}

// Intel's and LLVM's runtimes also answer GCC's calls, so they do no harm if they come first.
// Behind GCC's they start the threads, and it tells each that it is the only one.
bool has_two_runtimes() {
  const std::filesystem::path forks = provider_of("__kmpc_fork_call");
  return !forks.empty() && forks != provider_of("omp_get_thread_num");
}

Blas describe_mkl() {
  std::array<char, 256> text{};
  MKL_Get_Version_String(text.data(), static_cast<int>(text.size()) - 1);
  std::string_view version = text.data();
  constexpr std::string_view label = "Version ";
  if (const auto at = version.find(label); at != std::string_view::npos)
    version.remove_prefix(at + label.size());
  // MKL's single dynamic library loads its threading layer when first asked about threads.
  MKL_Get_Max_Threads();
  const bool safe = !has_two_runtimes();
  return {.name = fmt::format("MKL {}{}", version.substr(0, version.find_first_of(" -")),
                              safe ? ""
                                   : ", held to one thread: it has a second OpenMP runtime; link "
                                     "mkl_gnu_thread, or set MKL_THREADING_LAYER=GNU"),
          .exchange_own_count = MKL_Set_Num_Threads_Local,
          .threads_are_safe = safe};
}

int exchange_openblas_count(int count) {
  const int before = openblas_get_num_threads();
  if (count != before) openblas_set_num_threads(count);
  return before;
}

Blas describe_openblas() {
  // The configuration begins with the name and the version.
  std::string_view name = openblas_get_config();
  name = name.substr(0, name.find(' ', name.find(' ') + 1));
  switch (static_cast<OpenblasBuild>(openblas_get_parallel())) {
    case OpenblasBuild::serial:
      return {.name = fmt::format("{}, serial build", name)};
    case OpenblasBuild::openmp:
      return {.name = fmt::format("{}, OpenMP build", name)};
    default:
      return {.name = fmt::format("{}, pthread build", name),
              .exchange_shared_count = exchange_openblas_count};
  }
}

Blas find_blas() {
  if (MKL_Set_Num_Threads_Local != nullptr && MKL_Get_Max_Threads != nullptr &&
      MKL_Get_Version_String != nullptr && serves_the_calls("MKL_Set_Num_Threads_Local"))
    return describe_mkl();
  if (openblas_get_config != nullptr && openblas_get_parallel != nullptr &&
      serves_the_calls("openblas_get_parallel"))
    return describe_openblas();
  std::error_code error;
  const std::filesystem::path file = std::filesystem::canonical(provider_of("dsyrk_"), error);
  return {.name = fmt::format("{}; its threads cannot be controlled unless they are OpenMP's",
                              error ? "linked statically" : file.string()),
          .threads_are_safe = !has_two_runtimes()};
}

}  // namespace

const Blas& loaded_blas() {
  static const Blas blas = find_blas();
  return blas;
}

std::string openmp_runtime_name() {
  const std::string file = provider_of("omp_get_thread_num").filename().string();
  if (file.starts_with("libgomp")) return file + " (GCC)";
  if (file.starts_with("libiomp")) return file + " (Intel)";
  if (file.starts_with("libomp")) return file + " (LLVM)";
  return file.starts_with("lib") ? file : "linked statically";
}

}  // namespace feasor::detail
