#include <fmt/format.h>

#include <filesystem>
#include <memory>

#include <feasor/generate.hpp>

#include "cli/run/command.hpp"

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
  std::string write(const char* name, const std::string& text) const {
    write_text(path_ / name, text);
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

struct MaxfsRecipeArguments {
  std::string folder;
  std::string family = "halfspaces";
  MaxfsRecipe recipe;
};

int write_maxfs(MaxfsRecipeArguments arguments) {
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
  const auto arguments = std::make_shared<MaxfsRecipeArguments>();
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

struct NetworkRecipeArguments {
  std::string folder;
  std::string shape = "square";
  NetworkRecipe recipe;
};

std::string positions_as_csv(const NetworkInstance& instance, std::size_t nodes) {
  const auto width = static_cast<std::size_t>(instance.network.dimension);
  std::string csv = width == 2 ? "id,x,y\n" : "id,x,y,z\n";
  for (std::size_t node = 0; node < nodes; ++node) {
    csv += instance.network.ids[node];
    for (std::size_t a = 0; a < width; ++a)
      csv += fmt::format(",{}", instance.truth[node * width + a]);
    csv += '\n';
  }
  return csv;
}

int write_network(NetworkRecipeArguments arguments) {
  if (arguments.shape == "c") arguments.recipe.shape = NetworkShape::c_shape;
  const NetworkInstance instance = generate_network(arguments.recipe);
  const Network& network = instance.network;
  const Folder folder(arguments.folder);
  std::string ranges = "i,j,distance\n";
  for (const Range& range : network.ranges)
    ranges += fmt::format("{},{},{}\n", range.i, range.j, range.distance);
  std::string words = folder.write("ranges.csv", ranges);
  words += " --anchors " +
           folder.write("anchors.csv", positions_as_csv(instance, network.anchors.size()));
  words += " --truth " + folder.write("truth.csv", positions_as_csv(instance, network.ids.size()));
  if (arguments.recipe.noise > 0) words += " --noise relative";
  if (arguments.recipe.outlier_share > 0) words += " --robust";
  fmt::print(
      "{} ranges within the radio range {:.6g}. To find the positions:\nfeasor localize {}\n",
      network.ranges.size(), instance.radio_range, words);
  return exit_answer;
}

void define_network_generator(Command& generate) {
  const auto arguments = std::make_shared<NetworkRecipeArguments>();
  NetworkRecipe& recipe = arguments->recipe;
  generate.subcommand("network", "Random sensors and anchors, with their ranges")
      .option("FOLDER", arguments->folder, "", "Where the files go")
      .required()
      .option("--sensors", recipe.sensors, "N", "Default 100")
      .option("--anchors", recipe.anchors, "M", "Default 10")
      .option("--dimension", recipe.dimension, "D", "2, the default, or 3")
      .choice("--shape", arguments->shape, {"square", "c"}, "Of the region, whose side is 1")
      .option("--range", recipe.radio_range, "R", "The radio range")
      .option("--degree", recipe.degree, "K", "Or the neighbours of an inner node (default 31)")
      .option("--noise", recipe.noise, "S", "Relative standard deviation (default 0)")
      .option("--outlier-share", recipe.outlier_share, "P", "Ranges made far too long (default 0)")
      .option("--seed", recipe.seed, "N", "Default 0")
      .on_run([arguments] { return write_network(*arguments); });
}

}  // namespace

void define_generate(Command& program) {
  Command generate = program.subcommand("generate", "Write a random test problem");
  define_maxfs_generator(generate);
  define_network_generator(generate);
}

}  // namespace feasor::cli
