#include "solvers/localize/fit.hpp"

#include <algorithm>

namespace feasor::detail::localize {
namespace {

constexpr Node held_node = ~Node{0};

// The residuals of an assembly and their Jacobian. Under Cauchy's loss a misfit r enters as
// ±√(2·loss(r)), so that half the squared norm is the cost. A length of zero gets a row for each
// coordinate, because a distance has no derivative there.
class Residuals {
 public:
  Residuals(Assembly& assembly, const FitSettings& settings)
      : assembly_(assembly),
        settings_(settings),
        width_(static_cast<std::size_t>(assembly.dimension) + (settings.flattening > 0 ? 1 : 0)),
        slots_(assembly.points.size(), held_node),
        jacobian_(width_ * assembly.free.size()) {
    for (Node k = 0; k < assembly.free.size(); ++k) slots_[assembly.free[k]] = k;
    first_rows_.reserve(assembly.terms.size());
    jacobian_.indices.reserve(2 * width_ * assembly.terms.size());
    for (const Term& term : assembly.terms) {
      first_rows_.push_back(jacobian_.rows());
      const auto [low, high] = std::minmax(slots_[term.i], slots_[term.j]);
      for (std::size_t row = 0; row < rows_of(term); ++row) {
        for (const Node slot : {low, high}) {
          for (std::size_t a = 0; a < width_ && slot != held_node; ++a)
            jacobian_.indices.push_back(static_cast<Node>(slot * width_ + a));
        }
        jacobian_.offsets.push_back(jacobian_.indices.size());
      }
    }
    jacobian_.values.resize(jacobian_.indices.size());
    for (std::size_t k = 0; k < assembly.free.size() && settings.flattening > 0; ++k) {
      jacobian_.add(k * width_ + width_ - 1, settings.flattening);
      jacobian_.end_row();
    }
  }

  std::vector<double> variables() const {
    std::vector<double> x(jacobian_.cols);
    for (std::size_t k = 0; k < x.size(); ++k)
      x[k] = assembly_.points[assembly_.free[k / width_]][k % width_];
    return x;
  }

  void move_to(std::span<const double> x) {
    for (std::size_t k = 0; k < assembly_.free.size(); ++k) {
      Point& point = assembly_.points[assembly_.free[k]] = {};
      std::copy_n(&x[k * width_], width_, point.begin());
    }
  }

  // The Jacobian comes with the values: most points are accepted, and it shares their square roots.
  void evaluate(std::vector<double>& values) {
    values.resize(jacobian_.rows());
    kernels::for_each_part(assembly_.terms.size(), 16, settings_.threads, [&](kernels::Range part) {
      for (std::size_t k = part.begin; k < part.end; ++k)
        evaluate_term(assembly_.terms[k], first_rows_[k], values);
    });
    const std::size_t first = values.size() - assembly_.free.size();
    for (std::size_t k = 0; k < assembly_.free.size() && settings_.flattening > 0; ++k) {
      values[first + k] = settings_.flattening * assembly_.points[assembly_.free[k]][width_ - 1];
    }
  }

  Csr& jacobian() { return jacobian_; }

 private:
  std::size_t rows_of(const Term& term) const { return term.length == 0 ? width_ : 1; }

  void evaluate_term(const Term& term, std::size_t row, std::span<double> values) {
    const Point offset = assembly_.points[term.i] - assembly_.points[term.j];
    const double apart = length(offset);
    const double weight = term.at_least && apart > term.length ? 0 : term.weight;
    const double residual = weight * (apart - term.length);
    const double scale = settings_.cauchy_scale;
    double shrink = 1;
    double slope = weight;
    if (std::abs(residual) > 1e-8 * scale) {
      shrink = std::sqrt(2 * loss(residual, scale)) / std::abs(residual);
      slope /= shrink * (1 + std::pow(residual / scale, 2));
    }
    if (term.length > 0) {
      values[row] = shrink * residual;
      return set_row(term, row, apart > 0 ? slope / apart * offset : Point{{slope}});
    }
    for (std::size_t a = 0; a < width_; ++a) {
      values[row + a] = shrink * weight * offset[a];
      Point gradient =
          apart > 0 ? (slope - shrink * weight) * offset[a] / (apart * apart) * offset : Point{};
      gradient[a] += shrink * weight;
      set_row(term, row + a, gradient);
    }
  }

  void set_row(const Term& term, std::size_t row, const Point& by_first) {
    const std::span<double> entries = jacobian_.row(row).of(jacobian_.values);
    const double sign = slots_[term.i] < slots_[term.j] ? 1 : -1;
    for (std::size_t a = 0; a < width_ && !entries.empty(); ++a) {
      entries[a] = sign * by_first[a];
      if (entries.size() > width_) entries[width_ + a] = -entries[a];
    }
  }

  Assembly& assembly_;
  const FitSettings& settings_;
  std::size_t width_;
  std::vector<Node> slots_;
  std::vector<std::size_t> first_rows_;
  Csr jacobian_;
};

}  // namespace

double Assembly::cost(double cauchy_scale) const {
  double sum = 0;
  for (const Term& term : terms) sum += loss(misfit(term, points), cauchy_scale);
  return sum;
}

Status Assembly::fit(const FitSettings& settings) {
  if (free.empty()) return Status::solved;
  Residuals residuals(*this, settings);
  const std::vector<double> start = residuals.variables();
  const CompositeResult result = feasor::composite(
      {.variables = start.size(),
       .function =
           [&](std::span<const double> x, std::vector<double>& values) {
             residuals.move_to(x);
             residuals.evaluate(values);
           },
       .jacobian = [&](std::span<const double> /*x*/) { return residuals.jacobian().view(); }},
      {.tolerance = 1e-15,
       .max_iterations = settings.max_steps,
       .threads = settings.threads,
       .start = start,
       .callback = settings.callback,
       .target = settings.target,
       .decrease_tolerance = settings.decrease_tolerance,
       .scale_variables = false,
       .confirm = false});
  residuals.move_to(result.x);
  return result.status;
}

Csr Assembly::jacobian(double cauchy_scale) {
  const FitSettings settings{.cauchy_scale = cauchy_scale};
  Residuals residuals(*this, settings);
  std::vector<double> values;
  residuals.evaluate(values);
  return std::move(residuals.jacobian());
}

}  // namespace feasor::detail::localize
