#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include <feasor/control.hpp>
#include <feasor/io.hpp>
#include <feasor/problem_file.hpp>

#include "kernels/floating_point.hpp"
#include "lib/control/monitor.hpp"
#include "lib/io/byte_source.hpp"
#include "lib/io/text.hpp"

namespace feasor {
namespace detail {
namespace {

using nlohmann::json;

constexpr std::size_t deepest_nesting = 100;
constexpr std::size_t largest_file = std::size_t{1} << 30U;

// Checks what the parser lets through: repeated keys, of which it would keep the last, and depth.
class StructureCheck final : public json::json_sax_t {
 public:
  bool start_object(std::size_t /*size*/) override { return open(); }
  bool start_array(std::size_t /*size*/) override { return open(); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }
  bool key(std::string& name) override {
    if (!keys_.back().insert(name).second)
      throw Error(fmt::format("the key {} is repeated", quote(name)));
    return true;
  }
  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(number_integer_t /*value*/) override { return true; }
  bool number_unsigned(number_unsigned_t /*value*/) override { return true; }
  bool number_float(number_float_t /*value*/, const std::string& /*text*/) override { return true; }
  bool string(std::string& /*value*/) override { return true; }
  bool binary(binary_t& /*value*/) override { return true; }
  bool parse_error(std::size_t /*at*/, const std::string& /*token*/,
                   const json::exception& error) override {
    const std::string_view text = error.what();
    throw Error(to_utf8(text.substr(text.find("] ") + 2, 300)));
  }

 private:
  bool open() {
    keys_.emplace_back();
    if (keys_.size() > deepest_nesting) throw Error("the nesting is deeper than the limit of 100");
    return true;
  }
  bool close() {
    keys_.pop_back();
    return true;
  }

  std::vector<std::set<std::string>> keys_;
};

std::string read_all(const std::filesystem::path& path) {
  constexpr std::size_t chunk = std::size_t{1} << 20U;
  const auto source = open_text(path);
  std::string text;
  for (std::size_t count = chunk; count == chunk;) {
    if (text.size() >= largest_file)
      throw Error(path.string() + ": the text is past the limit of 1 GiB");
    text.resize(text.size() + chunk);
    count = source->read(std::span(text).last(chunk));
    text.resize(text.size() - chunk + count);
  }
  return to_utf8(text);
}

// Python writes infinities as the bare word Infinity, which is no JSON. They become the strings
// that this format has for them, of the same length, so that positions in messages stay true.
void quote_infinities(std::string& text) {
  constexpr std::string_view word = "Infinity";
  if (text.find(word) == std::string::npos) return;
  bool in_string = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"') in_string = !in_string;
    if (in_string && text[at] == '\\') ++at;
    if (in_string || text.compare(at, word.size(), word) != 0) continue;
    const bool negative = at > 0 && text[at - 1] == '-';
    const std::string_view quoted = negative ? "\"-inf\"   " : "\"inf\"   ";
    text.replace(negative ? at - 1 : at, quoted.size(), quoted);
    at += word.size() - 1;
  }
}

// A value, and the keys that lead to it.
struct Node {
  const json& value;
  std::string path;

  [[noreturn]] void fail(std::string_view cause) const {
    throw Error(fmt::format("{}: {}", path.empty() ? "the top level" : path, cause));
  }
  [[noreturn]] void expected(std::string_view what) const {
    fail(fmt::format("expected {}, but found {}", what,
                     value.is_structured() ? value.type_name() : quote(value.dump())));
  }

  void allow(std::initializer_list<std::string_view> keys) const {
    if (!value.is_object()) expected("an object");
    for (const auto& item : value.items()) {
      if (std::ranges::find(keys, item.key()) != keys.end()) continue;
      std::string list;
      for (const std::string_view key : keys) list.append(list.empty() ? "" : ", ").append(key);
      (*this)[item.key()].fail("unknown key; the keys here are " + list);
    }
  }

  // An object's own name, or else its place.
  std::string name() const {
    if (!has("name")) return path;
    const Node given = (*this)["name"];
    std::string text = given.value.is_string() ? given.value.get<std::string>() : "";
    if (text.empty() || std::ranges::any_of(text, [](unsigned char c) { return c < ' '; }))
      given.expected("some text without control characters");
    return text;
  }
  bool flag() const {
    if (!value.is_boolean()) expected("true or false");
    return value.get<bool>();
  }
  std::size_t count() const {
    constexpr double largest_count = 1e15;
    const double whole = number();
    if (whole < 0 || whole > largest_count || whole != std::floor(whole))
      expected("a whole number from 0");
    return static_cast<std::size_t>(whole);
  }

  bool has(const char* key) const { return value.contains(key); }
  Node operator[](const std::string& key) const {
    if (!value.is_object()) expected("an object");
    if (!value.contains(key)) fail(fmt::format("the key '{}' is missing", key));
    return {value[key], path.empty() ? key : path + "." + key};
  }

  std::size_t length() const {
    if (!value.is_array()) expected("a list");
    return value.size();
  }
  Node at(std::size_t k) const { return {value[k], fmt::format("{}[{}]", path, k)}; }

  double number() const {
    if (value.is_number()) return value.get<double>();
    if (const auto spelled = spelled_infinity()) return *spelled;
    expected("a number");
  }
  double number_or(const char* key, double fallback) const {
    return has(key) ? (*this)[key].number() : fallback;
  }

  std::optional<double> spelled_infinity() const {
    if (!value.is_string()) return std::nullopt;
    const ParsedReal parsed = parse_real(value.get_ref<const std::string&>());
    return parsed.fault == nullptr && std::isinf(parsed.value) ? std::optional(parsed.value)
                                                               : std::nullopt;
  }

  std::vector<double> numbers() const {
    std::vector<double> list(length());
    for (std::size_t k = 0; k < list.size(); ++k) {
      list[k] = value[k].is_number() ? value[k].get<double>() : at(k).number();
    }
    return list;
  }

  // Returns `make()`, and puts this node's path in front of any Error from it.
  template <class Make>
  auto blamed(Make make) const {
    try {
      return make();
    } catch (const Error& error) {
      const bool own_key = error.culprits().size() == 1 && has(error.culprits()[0].field.c_str());
      (own_key ? (*this)[error.culprits()[0].field] : *this).fail(error.what());
    }
  }
};

class ProblemReader {
 public:
  ProblemReader(std::filesystem::path folder, const ReadOptions& options)
      : folder_(std::move(folder)), options_(options) {}

  ProblemFile read(const Node& root) {
    root.allow({"point", "constraints", "inequalities", "equations", "weights"});
    problem_.storage = storage_;
    problem_.point = vector(root, "point");
    problem_.weights = vector(root, "weights");
    length_ = problem_.point.size() ? problem_.point.size() : problem_.weights.size();
    const auto add_quadratic = [&](const Node& node, bool is_equation) {
      node.allow({"quadratic", "linear", "constant", "indices", "name"});
      problem_.inequality_names.push_back(node.name());
      const std::optional<std::size_t> length = length_;
      Quadratic& added = problem_.inequalities.emplace_back(Quadratic{
          matrix(node, "quadratic"), vector(node, "linear"), node.number_or("constant", 0)});
      added.is_equation = is_equation;
      if (!length_) length_ = added.linear.size();
      if (!node.has("indices")) return;
      length_ = length;
      added.indices = indices(node["indices"]);
    };
    for_each(root, "inequalities", [&](const Node& node) { add_quadratic(node, false); });
    for_each(root, "equations", [&](const Node& node) { add_quadratic(node, true); });
    for_each(root, "constraints", [&](const Node& node) {
      node.allow({"matrix", "set", "name"});
      problem_.constraint_names.push_back(node.name());
      problem_.constraints.push_back({.matrix = matrix(node, "matrix")});
    });
    // The sets come last: the order of a psd cone follows from its matrix, or from the length of x.
    auto constraint = problem_.constraints.begin();
    for_each(root, "constraints", [&](const Node& node) {
      constraint->set = set(node["set"], node.has("matrix") ? constraint->matrix.rows() : length_);
      ++constraint;
    });
    return std::move(problem_);
  }

 private:
  struct Storage {
    std::deque<std::vector<double>> vectors;
    std::deque<Matrix> matrices;
    std::deque<std::vector<std::int64_t>> indices;
  };

  template <class Visit>
  static void for_each(const Node& parent, const char* key, Visit visit) {
    if (!parent.has(key)) return;
    const Node list = parent[key];
    for (std::size_t k = 0; k < list.length(); ++k) visit(list.at(k));
  }

  const std::filesystem::path& file(const Node& node) {
    return problem_.files.emplace_back(folder_ / node.value.get_ref<const std::string&>());
  }

  VectorView vector(const Node& parent, const char* key) {
    return parent.has(key) ? vector(parent[key]) : VectorView();
  }

  VectorView vector(const Node& node) {
    if (node.value.is_array()) return storage_->vectors.emplace_back(node.numbers());
    if (node.value.is_number() || node.spelled_infinity()) return node.number();
    if (!node.value.is_string()) node.expected("a list, a number or a path");
    return storage_->vectors.emplace_back(
        node.blamed([&] { return read_vector(file(node), options_); }));
  }

  // The file counts from 1, as Matrix Market does.
  IndexView indices(const Node& node) {
    std::vector<std::int64_t>& list = storage_->indices.emplace_back();
    if (node.length() == 0) node.expected("at least one variable");
    for (const double number : node.numbers()) {
      const double last = length_ ? static_cast<double>(std::max<std::size_t>(*length_, 1)) : 2e9;
      if (number < 1 || number > last || number != std::floor(number)) {
        node.at(list.size()).expected("the number of a variable, counted from 1");
      }
      list.push_back(static_cast<std::int64_t>(number) - 1);
    }
    return list;
  }

  MatrixView matrix(const Node& parent, const char* key) {
    if (!parent.has(key)) return {};
    const Node node = parent[key];
    MatrixView view;
    if (node.value.is_string()) {
      const auto [known, is_new] = matrix_files_.try_emplace(node.value.get<std::string>());
      if (is_new)
        known->second = storage_->matrices.emplace_back(
            node.blamed([&] { return read_matrix(file(node), options_); }));
      view = known->second;
    } else {
      if (!node.value.is_array() || node.value.empty())
        node.expected("a path, or a list with at least one row");
      std::vector<std::vector<double>> rows;
      for (std::size_t i = 0; i < node.length(); ++i) rows.push_back(node.at(i).numbers());
      view = storage_->matrices.emplace_back(node.blamed([&] { return Matrix::from_rows(rows); }));
    }
    if (!length_) length_ = view.cols();
    return view;
  }

  SetPtr set(const Node& node, std::optional<std::size_t> size) {
    const json& type = node["type"].value;
    if (type == "box" || type == "sparse") return bounded_set(node, type == "sparse");
    if (type == "halfspace" || type == "hyperplane") {
      node.allow({"type", "normal", "offset"});
      const double offset = node["offset"].number();
      const VectorView normal = vector(node["normal"]);
      return node.blamed([&] {
        return (type == "halfspace" ? sets::halfspace : sets::hyperplane)(normal, offset);
      });
    }
    if (type == "ball" || type == "sphere") {
      type == "ball" ? node.allow({"type", "radius", "p", "center"})
                     : node.allow({"type", "radius", "center"});
      const double radius = node["radius"].number();
      const double p = node.number_or("p", 2);
      const VectorView center = vector(node, "center");
      return node.blamed([&] {
        return type == "ball" ? sets::ball(radius, p, center) : sets::sphere(radius, center);
      });
    }
    if (type == "cone" || type == "simplex") {
      const char* key = type == "cone" ? "p" : "total";
      node.allow({"type", key});
      const double value = node.number_or(key, type == "cone" ? 2 : 1);
      return node.blamed([&] { return type == "cone" ? sets::cone(value) : sets::simplex(value); });
    }
    if (type == "rotated" || type == "exponential") {
      node.allow({"type"});
      return type == "rotated" ? sets::rotated_cone() : sets::exponential_cone();
    }
    if (type == "power") {
      node.allow({"type", "alpha"});
      const double alpha = node["alpha"].number();
      return node.blamed([&] { return sets::power_cone(alpha); });
    }
    if (type == "psd") return psd_set(node, size);
    if (type == "product") return product_set(node, size);
    if (type == "monotone") {
      node.allow({"type", "decreasing"});
      return sets::monotone(node.has("decreasing") && node["decreasing"].flag());
    }
    if (type == "few_above") {
      node.allow({"type", "count", "limit"});
      const std::size_t count = node["count"].count();
      const VectorView limit = vector(node["limit"]);
      return node.blamed([&] { return sets::few_above(count, limit); });
    }
    if (type != "union") {
      node["type"].expected(
          "box, halfspace, hyperplane, ball, cone, rotated, exponential, power, psd, simplex, "
          "sphere, sparse, union, product, monotone or few_above");
    }
    node.allow({"type", "sets"});
    std::vector<SetPtr> members;
    for_each(node, "sets", [&](const Node& member) { members.push_back(set(member, size)); });
    return node["sets"].blamed([&] { return sets::union_of(members); });
  }

  SetPtr bounded_set(const Node& node, bool sparse) {
    sparse ? node.allow({"type", "count", "lower", "upper"})
           : node.allow({"type", "lower", "upper"});
    const VectorView lower = vector(node, "lower");
    const VectorView upper = vector(node, "upper");
    if (!sparse) return node.blamed([&] { return sets::box(lower, upper); });
    const std::size_t count = node["count"].count();
    return node.blamed([&] { return sets::sparse(count, lower, upper); });
  }

  SetPtr product_set(const Node& node, std::optional<std::size_t> size) {
    node.allow({"type", "set", "size"});
    const std::size_t each = node["size"].count();
    if (each == 0 || size.value_or(0) % each != 0)
      node["size"].expected(size ? fmt::format("a divisor of {}", *size) : "at least 1");
    const SetPtr member = set(node["set"], each);
    return node.blamed([&] { return sets::product(member, each); });
  }

  static SetPtr psd_set(const Node& node, std::optional<std::size_t> size) {
    node.allow({"type", "floor"});
    const double floor = node.number_or("floor", 0);
    if (!size) node.fail("nothing gives the size of this psd set: give the point as a list");
    const auto order = static_cast<std::size_t>(std::lround(std::sqrt(*size)));
    if (order * order != *size)
      node.fail(fmt::format("a psd set needs a square number of entries, not {}", *size));
    return node.blamed([&] { return sets::psd_with_floor(order, floor); });
  }

  std::filesystem::path folder_;
  ReadOptions options_;
  std::shared_ptr<Storage> storage_ = std::make_shared<Storage>();
  std::map<std::string, MatrixView> matrix_files_;
  std::optional<std::size_t> length_;
  ProblemFile problem_;
};

}  // namespace
}  // namespace detail

ProblemFile read_problem(const std::filesystem::path& path, const ReadOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  const ReadOptions checked{detail::resolve_threads(options.threads)};
  std::string text = detail::read_all(path);
  detail::quote_infinities(text);
  try {
    detail::StructureCheck check;
    nlohmann::json::sax_parse(text, &check);
    return detail::ProblemReader(path.parent_path(), checked)
        .read({nlohmann::json::parse(text), ""});
  } catch (const Error& error) {
    throw Error(path.string() + ": " + error.what());
  }
}

}  // namespace feasor
