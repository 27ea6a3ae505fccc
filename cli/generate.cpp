#include <fmt/core.h>

#include <filesystem>
#include <memory>

#include <feasor/generate.hpp>

#include "cli/command.hpp"

namespace feasor::cli {
namespace {

// The folder that a problem's files go into.
class Folder {
 public:
  explicit Folder(const std::string& path) : path_(path) {
    std::error_code error;
    std::filesystem::create_directories(path_, error);
    if (error) throw Error(fmt::format("{}: cannot make the folder: {}", path, error.message()));
  }

  /// Each returns the file's path as a shell word.
  std::string write(const char* name, const Matrix& matrix) const {
    write_matrix(path_ / name, matrix);
    return word(name);
  }
  std::string write(const char* name, std::span<const double> vector) const {
    write_vector(path_ / name, vector);
    return word(name);
  }

 private:
  std::string word(const char* name) const {
    std::string path = (path_ / name).string();
    if (path.find_first_of(" \t\n'\"\\$&|;<>()*?[]{}#~!`") == std::string::npos) return path;
    std::string quoted = "'";
    for (const char c : path) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
    return quoted + "'";
  }

  std::filesystem::path path_;
};

struct MaxfsArguments {
  std::string folder;
  std::string family = "halfspaces";
  MaxfsRecipe recipe;
};

int write_maxfs(MaxfsArguments arguments) {
  if (arguments.family == "unions") arguments.recipe.family = MaxfsFamily::unions;
  if (arguments.family == "sparse") arguments.recipe.family = MaxfsFamily::sparse;
  const MaxfsInstance instance = generate_maxfs(arguments.recipe);
  const Folder folder(arguments.folder);
  std::string words = folder.write("A.mtx", instance.a);
  if (arguments.recipe.family == MaxfsFamily::sparse) {
    words += " --row-lower " + folder.write("lower.mtx", instance.row_lower);
    words += " --row-upper " + folder.write("upper.mtx", instance.row_upper);
  } else {
    words += " " + folder.write("b.mtx", instance.row_upper);
  }
  if (arguments.recipe.family == MaxfsFamily::unions) {
    words += " --or " + folder.write("P.mtx", instance.alternative);
    words += " " + folder.write("q.mtx", instance.alternative_upper);
  }
  if (instance.sparsity) words += fmt::format(" --sparsity {}", *instance.sparsity);
  fmt::print("{} satisfies at least {} of the {} rows. To search for yourself:\n",
             folder.write("planted.mtx", instance.planted), instance.planted_rows,
             instance.a.rows());
  fmt::print("feasor maxfs {0} --lower=-{1:g} --upper={1:g}\n", words, instance.radius);
  return exit_answer;
}

void define_maxfs_generator(Command& generate) {
  const auto arguments = std::make_shared<MaxfsArguments>();
  MaxfsRecipe& recipe = arguments->recipe;
  generate.subcommand("maxfs", "An infeasible system with a planted point")
      .option("FOLDER", arguments->folder, "", "Where the files go")
      .required()
      .choice("--family", arguments->family, {"halfspaces", "unions", "sparse"},
              "Ye and Pong's two, or sparse ranged rows with outliers")
      .option("--rows", recipe.rows, "M", "Default 3000")
      .option("--cols", recipe.cols, "N", "Default M/5, or M/10 for sparse")
      .option("--sparsity", recipe.sparsity, "S", "Nonzeros of the point (default N/5; sparse: N)")
      .option("--planted-share", recipe.planted_share, "P", "Rows that it satisfies (default 0.5)")
      .option("--radius", recipe.radius, "R", "Bound on its entries (default 1e8)")
      .option("--row-nonzeros", recipe.row_nonzeros, "K", "For sparse (default 40)")
      .option("--seed", recipe.seed, "N", "Default 0")
      .on_run([arguments] { return write_maxfs(*arguments); });
}

}  // namespace

void define_generate(Command& program) {
  Command generate = program.subcommand("generate", "Write a random test problem");
  define_maxfs_generator(generate);
}

}  // namespace feasor::cli
