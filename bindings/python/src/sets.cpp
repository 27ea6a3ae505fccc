#include "bindings/python/src/sets.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace feasor::python {
namespace {

// A reference that any thread may give up.
class Held {
 public:
  explicit Held(nb::handle object) : object_(object.inc_ref()) {}
  Held(const Held&) = delete;
  Held& operator=(const Held&) = delete;
  ~Held() {
    const nb::gil_scoped_acquire lock;
    object_.dec_ref();
  }

  /// Calls a method that returns an array.
  template <class... Values>
  void call_into(std::span<double> out, const char* method, const Values&... values) const {
    const nb::gil_scoped_acquire lock;
    take_returned(object_.attr(method)(pass(values)...), method, out);
  }
  /// Calls one that returns a number.
  template <class... Values>
  double call(const char* method, const Values&... values) const {
    double number = 0;
    call_into({&number, 1}, method, values...);
    return number;
  }

 private:
  static nb::object pass(std::span<const double> values) { return to_python(values); }
  static double pass(double value) { return value; }

  nb::handle object_;
};

void require_method(nb::handle object, const char* method, const std::string& field) {
  if (nb::hasattr(object, method)) return;
  throw Error(
      fmt::format("{} is {}; it must have a method {}", field, nb::repr(object).c_str(), method),
      {{field}});
}

std::optional<std::size_t> dimension_of(nb::handle object) {
  const nb::object dimension = helper("stated")(object, "dimension");
  return dimension.is_none() ? std::nullopt : std::optional(nb::cast<std::size_t>(dimension));
}

class PythonSet final : public Set {
 public:
  explicit PythonSet(nb::handle object)
      : held_(object),
        convex_(nb::bool_(helper("stated")(object, "convex"))),
        dimension_(dimension_of(object)) {}

  void project(std::span<double> point) const override { held_.call_into(point, "project", point); }
  bool convex() const override { return convex_; }
  std::optional<std::size_t> dimension() const override { return dimension_; }

 private:
  Held held_;
  bool convex_;
  std::optional<std::size_t> dimension_;
};

class PythonFunction final : public ConvexFunction {
 public:
  explicit PythonFunction(nb::handle object) : held_(object), dimension_(dimension_of(object)) {}

  double value(std::span<const double> y) const override { return held_.call("value", y); }
  void prox(std::span<double> y, double step) const override {
    held_.call_into(y, "prox", y, step);
  }
  std::optional<std::size_t> dimension() const override { return dimension_; }

 private:
  Held held_;
  std::optional<std::size_t> dimension_;
};

// SciPy's LinearOperator, or anything with its `shape`, `matvec` and `rmatvec`.
class PythonOperator final : public Operator {
 public:
  explicit PythonOperator(nb::handle object)
      : held_(object),
        rows_(nb::cast<std::size_t>(object.attr("shape")[0])),
        cols_(nb::cast<std::size_t>(object.attr("shape")[1])) {}

  std::size_t rows() const override { return rows_; }
  std::size_t cols() const override { return cols_; }
  void multiply(std::span<const double> x, std::span<double> out) const override {
    held_.call_into(out, "matvec", x);
  }
  void multiply_transposed(std::span<const double> y, std::span<double> out) const override {
    held_.call_into(out, "rmatvec", y);
  }

 private:
  Held held_;
  std::size_t rows_, cols_;
};

class PythonCore final : public BregmanCore {
 public:
  using View = std::span<const double>;

  explicit PythonCore(nb::handle object) : held_(object) {}

  void enter(std::span<double> x) const override { held_.call_into(x, "enter", x); }
  double penalty(View x) const override { return held_.call("penalty", x); }
  double distance(View y, View x) const override { return held_.call("distance", y, x); }
  void solve(View x, View gradient, double step, std::span<double> y) const override {
    held_.call_into(y, "solve", x, gradient, step);
  }
  double criticality(View x, View gradient) const override {
    return held_.call("criticality", x, gradient);
  }

 private:
  Held held_;
};

// The arguments of a built-in set or function, with its name as "_kind".
std::optional<Arguments> recipe_of(nb::handle object) {
  const nb::object recipe = nb::getattr(object, "_recipe", nb::none());
  if (recipe.is_none()) return std::nullopt;
  return Arguments(nb::borrow<nb::dict>(recipe));
}

SetPtr make_set(const Arguments& given) {
  const auto kind = given.get<std::string>("_kind");
  const auto number = [&](const char* key) { return given.get<double>(key); };
  if (kind == "box") return sets::box(given.vector("lower"), given.vector("upper"));
  if (kind == "halfspace") return sets::halfspace(given.vector("normal"), number("offset"));
  if (kind == "hyperplane") return sets::hyperplane(given.vector("normal"), number("offset"));
  if (kind == "ball") return sets::ball(number("radius"), number("p"), given.vector("center"));
  if (kind == "cone") return sets::cone(number("p"));
  if (kind == "rotated_cone") return sets::rotated_cone();
  if (kind == "exponential_cone") return sets::exponential_cone();
  if (kind == "power_cone") return sets::power_cone(number("alpha"));
  if (kind == "psd") return sets::psd(given.get<std::size_t>("order"));
  if (kind == "psd_with_floor")
    return sets::psd_with_floor(given.get<std::size_t>("order"), number("floor"));
  if (kind == "simplex") return sets::simplex(number("total"));
  if (kind == "sphere") return sets::sphere(number("radius"), given.vector("center"));
  if (kind == "union_of") return sets::union_of(to_sets(given, "members"));
  if (kind == "sparse")
    return sets::sparse(given.get<std::size_t>("count"), given.vector("lower"),
                        given.vector("upper"));
  if (kind == "product")
    return sets::product(to_set(given["member"], "member"), given.get<std::size_t>("size"));
  if (kind == "monotone") return sets::monotone(given.get<bool>("decreasing"));
  if (kind == "few_above")
    return sets::few_above(given.get<std::size_t>("count"), given.vector("limit"));
  if (!given.has("pointer")) throw Error("there is no built-in set of the kind " + kind);
  return *static_cast<const SetPtr*>(nb::cast<nb::capsule>(given["pointer"]).data());
}

ConvexFunctionPtr make_function(const Arguments& given) {
  const auto kind = given.get<std::string>("_kind");
  if (kind == "half_squared_norm") return convex::half_squared_norm();
  if (kind == "huber") return convex::huber(given.get<double>("threshold"));
  if (kind == "l1")
    return convex::l1(given.vector("weights"), given.vector("lower"), given.vector("upper"));
  const SetPtr set = to_set(given["set"], "set");
  if (kind == "half_squared_distance") return convex::half_squared_distance(set);
  return kind == "distance" ? convex::distance(set) : convex::indicator(set);
}

// A copy of the argument "y", which must be as long as its set or function says.
std::vector<double> checked_point(const Arguments& arguments,
                                  std::optional<std::size_t> dimension) {
  const std::span<const double> y = arguments.array("y");
  if (y.size() != dimension.value_or(y.size()))
    throw Error(fmt::format("the point has {} entries; it must have {}", y.size(), *dimension));
  return {y.begin(), y.end()};
}

}  // namespace

void take_returned(nb::handle returned, const char* function, std::span<double> out) {
  const Arguments keeper;
  const std::span<const double> values =
      keeper.array(returned, fmt::format("what {} returns", function).c_str());
  if (values.size() != out.size()) {
    throw Error(fmt::format("{} returned {} entries; it must return {}", function, values.size(),
                            out.size()),
                {{function}});
  }
  std::ranges::copy(values, out.begin());
}

SetPtr to_set(nb::handle object, const std::string& field) {
  if (object.is_none()) return nullptr;
  require_method(object, "project", field);
  if (const auto recipe = recipe_of(object)) return make_set(*recipe);
  return std::make_shared<PythonSet>(object);
}

std::vector<SetPtr> to_sets(const Arguments& arguments, const char* key) {
  std::vector<SetPtr> all;
  if (!arguments.has(key)) return all;
  for (const nb::handle item : arguments.list(key))
    all.push_back(to_set(item, fmt::format("{}[{}]", key, all.size())));
  return all;
}

ConvexFunctionPtr to_convex_function(nb::handle object, const std::string& field) {
  if (object.is_none()) return nullptr;
  require_method(object, "prox", field);
  if (const auto recipe = recipe_of(object)) return make_function(*recipe);
  return std::make_shared<PythonFunction>(object);
}

std::shared_ptr<const BregmanCore> to_core(nb::handle object) {
  if (object.is_none()) return nullptr;
  if (const auto recipe = recipe_of(object)) return entropy_core(recipe->get<double>("total"));
  require_method(object, "solve", "core");
  return std::make_shared<PythonCore>(object);
}

OperatorPtr to_operator(nb::handle object) {
  return nb::hasattr(object, "rmatvec") ? std::make_shared<PythonOperator>(object) : nullptr;
}

Preconditioner to_preconditioner(nb::handle object) {
  if (object.is_none()) return {};
  const char* method = PyCallable_Check(object.ptr()) != 0 ? "__call__" : "dot";
  if (!nb::hasattr(object, method))
    throw Error("preconditioner must be a function, an operator or a matrix", {{"preconditioner"}});
  return [held = std::make_shared<Held>(object), method](
             std::span<const double> r, std::span<double> z) { held->call_into(z, method, r); };
}

std::vector<Constraint> to_constraints(const Arguments& arguments) {
  std::vector<Constraint> constraints;
  arguments.for_each("constraints", [&](const Arguments& given) {
    Constraint& constraint = constraints.emplace_back();
    constraint.set = to_set(given["set"], given.name_of("set"));
    constraint.matrix_free = to_operator(given["matrix"]);
    if (!constraint.matrix_free) constraint.matrix = given.matrix("matrix");
  });
  return constraints;
}

nb::object set_to_python(SetPtr set) {
  return nb::capsule(new SetPtr(std::move(set)),
                     [](void* pointer) noexcept { delete static_cast<SetPtr*>(pointer); });
}

void define_sets(nb::module_& module) {
  define(module, "describe_set", [](const Arguments& arguments) -> nb::object {
    const SetPtr set = make_set(arguments);
    return Fields().set("convex", set->convex()).set("dimension", set->dimension()).dict;
  });
  define(module, "describe_function", [](const Arguments& arguments) -> nb::object {
    return Fields().set("dimension", make_function(arguments)->dimension()).dict;
  });
  define(module, "project_onto", [](const Arguments& arguments) {
    const SetPtr set = make_set(arguments);
    std::vector<double> y = checked_point(arguments, set->dimension());
    without_lock([&] { set->project(y); });
    return to_python(y);
  });
  define(module, "function_value", [](const Arguments& arguments) -> nb::object {
    const ConvexFunctionPtr function = make_function(arguments);
    return nb::float_(function->value(checked_point(arguments, function->dimension())));
  });
  define(module, "function_prox", [](const Arguments& arguments) {
    const ConvexFunctionPtr function = make_function(arguments);
    std::vector<double> y = checked_point(arguments, function->dimension());
    const auto step = arguments.get<double>("step");
    if (!(step > 0)) throw Error(fmt::format("step is {}; it must be above 0", step), {{"step"}});
    function->prox(y, step);
    return to_python(y);
  });
}

}  // namespace feasor::python
