#include "bindings/c/functions.hpp"

namespace feasor::c {
namespace {

double evaluate(feasor_evaluator function, void* user, std::span<const double> y,
                const char* name) {
  double value = 0;
  check_callback(function(user, std::ssize(y), y.data(), &value), name);
  return value;
}

class OwnConvex final : public ConvexFunction {
 public:
  explicit OwnConvex(const feasor_convex& given) : given_(given) {
    if (given.value == nullptr || given.prox == nullptr)
      throw Error("a convex function of your own needs both value and prox");
  }

  double value(std::span<const double> y) const override {
    return evaluate(given_.value, given_.user, y, "value");
  }
  void prox(std::span<double> y, double step) const override {
    check_callback(given_.prox(given_.user, std::ssize(y), y.data(), step), "prox");
  }

 private:
  feasor_convex given_;
};

class OwnCore final : public BregmanCore {
 public:
  explicit OwnCore(const feasor_core& given) : given_(given) {
    if (given.enter == nullptr || given.distance == nullptr || given.solve == nullptr ||
        given.criticality == nullptr)
      throw Error("a core of your own needs enter, distance, solve and criticality");
  }

  void enter(std::span<double> x) const override {
    check_callback(given_.enter(given_.user, std::ssize(x), x.data()), "enter");
  }
  double penalty(std::span<const double> x) const override {
    return given_.penalty != nullptr ? evaluate(given_.penalty, given_.user, x, "penalty") : 0;
  }
  double distance(std::span<const double> y, std::span<const double> x) const override {
    return compare(given_.distance, y, x, "distance");
  }
  void solve(std::span<const double> x, std::span<const double> gradient, double step,
             std::span<double> y) const override {
    check_callback(
        given_.solve(given_.user, std::ssize(x), x.data(), gradient.data(), step, y.data()),
        "solve");
  }
  double criticality(std::span<const double> x, std::span<const double> gradient) const override {
    return compare(given_.criticality, x, gradient, "criticality");
  }

 private:
  double compare(feasor_comparer function, std::span<const double> first,
                 std::span<const double> second, const char* name) const {
    double value = 0;
    check_callback(function(given_.user, std::ssize(first), first.data(), second.data(), &value),
                   name);
    return value;
  }

  feasor_core given_;
};

}  // namespace

ConvexFunctionPtr convex_of(const feasor_convex* given, std::size_t size,
                            const std::string& field) {
  const feasor_convex function = read_struct(given, field);
  const auto set = [&] { return bare_set(read_struct(function.set, field + ".set"), size); };
  switch (function.kind) {
    case FEASOR_CONVEX_OWN:
      return std::make_shared<OwnConvex>(function);
    case FEASOR_CONVEX_HALF_SQUARED_NORM:
      return convex::half_squared_norm();
    case FEASOR_CONVEX_L1:
      return convex::l1(function.weights != nullptr ? vector_of(function.weights, size) : 1.0);
    case FEASOR_CONVEX_HUBER:
      return convex::huber(function.threshold);
    case FEASOR_CONVEX_DISTANCE:
      return convex::distance(set());
    case FEASOR_CONVEX_HALF_SQUARED_DISTANCE:
      return convex::half_squared_distance(set());
    case FEASOR_CONVEX_INDICATOR:
      return convex::indicator(set());
    default:
      throw Error(field + ".kind is " + std::to_string(function.kind) +
                  ", but must be a FEASOR_CONVEX_ constant");
  }
}

std::function<Metric(std::span<const double>)> metric_of(const feasor_metric* given,
                                                         std::size_t size) {
  const feasor_metric metric = read_struct(given, "metric");
  return [metric, size](std::span<const double> x) {
    if (metric.update != nullptr)
      check_callback(metric.update(metric.user, x.data(), nullptr), "update");
    return Metric{vector_of(metric.diagonal, size), matrix_of(metric.matrix, "metric.matrix"),
                  matrix_of(metric.factor, "metric.factor")};
  };
}

std::shared_ptr<const BregmanCore> core_of(const feasor_core* given) {
  const feasor_core core = read_struct(given, "core");
  if (core.entropy_total != 0) return entropy_core(core.entropy_total);
  return std::make_shared<OwnCore>(core);
}

}  // namespace feasor::c
