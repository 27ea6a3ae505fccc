#include "solvers/localize/model/fit.hpp"

#include <algorithm>
#include <cassert>

#include "kernels/stopping.hpp"
#include "solvers/localize/model/close_pairs.hpp"
#include "solvers/localize/model/large_fit.hpp"

namespace feasor::detail::localize {
namespace {

constexpr Node held_node = ~Node{0};
// Leaving a box weighs this many times as much as the same error in a range. More keeps points
// closer to it, and makes the fit stiffer.
constexpr double wall_weight = 10;
// In a sound layout a node has about as many others near it as it has links. A collapsed one has
// all, so the terms of the radio range are capped well above the first.
constexpr std::size_t close_pairs_per_link = 4;
constexpr std::size_t spare_close_pairs = 128;

// The residuals of an assembly and their Jacobian. A length of zero gets a row for each
// coordinate, because a distance has no derivative there. A held coordinate has a column of zeros.
class Residuals {
 public:
  Residuals(Assembly& assembly, const FitSettings& settings)
      : assembly_(assembly),
        settings_(settings),
        width_(static_cast<std::size_t>(assembly.dimension) + (settings.flattening > 0 ? 1 : 0)),
        coordinates_(width_ * assembly.free.size()),
        extras_((settings.fit_bias ? 1 : 0) + (settings.fit_scale ? 1 : 0)),
        slots_(assembly.points.size(), held_node),
        jacobian_(coordinates_ + extras_) {
    for (Node k = 0; k < assembly.free.size(); ++k) slots_[assembly.free[k]] = k;
    lay_out_terms();
    first_axis_row_ = jacobian_.rows();
    for (const AxisTerm& term : assembly.axis_terms) {
      assert(slots_[term.node] != held_node);
      const std::size_t column = slots_[term.node] * width_ + term.axis;
      if (term.weight == infinity) {
        is_held_.resize(jacobian_.cols);
        is_held_[column] = 1;
        assembly.points[term.node][term.axis] = term.low;
      }
      jacobian_.add(column, 0);
      jacobian_.end_row();
    }
    for (std::size_t k = 0; k < assembly.free.size() && settings.flattening > 0; ++k) {
      jacobian_.add(k * width_ + width_ - 1, settings.flattening);
      jacobian_.end_row();
    }
  }

  std::vector<double> variables() const {
    std::vector<double> x(coordinates_);
    for (std::size_t k = 0; k < x.size(); ++k)
      x[k] = assembly_.points[assembly_.free[k / width_]][k % width_];
    if (settings_.fit_bias) x.push_back(assembly_.calibration.bias);
    if (settings_.fit_scale) x.push_back(assembly_.calibration.scale);
    return x;
  }

  void move_to(std::span<const double> x) {
    for (std::size_t k = 0; k < assembly_.free.size(); ++k) {
      Point& point = assembly_.points[assembly_.free[k]] = {};
      std::copy_n(&x[k * width_], width_, point.begin());
    }
    if (settings_.fit_bias) assembly_.calibration.bias = x[coordinates_];
    if (settings_.fit_scale) assembly_.calibration.scale = x.back();
  }

  // The Jacobian comes with the values: most points are accepted, and it shares their square roots.
  void evaluate(std::vector<double>& values) {
    if (values.size() != jacobian_.rows())
      values = kernels::placed_zeros(jacobian_.rows(), settings_.threads);
    kernels::for_each_part(assembly_.terms.size(), term_cost, settings_.threads,
                           [&](kernels::Range part) {
                             if (width_ == 2) evaluate_terms<2>(part, values);
                             if (width_ == 3) evaluate_terms<3>(part, values);
                             if (width_ == 4) evaluate_terms<4>(part, values);
                           });
    std::size_t row = first_axis_row_;
    for (const AxisTerm& term : assembly_.axis_terms) {
      const double value = assembly_.points[term.node][term.axis];
      jacobian_.values[jacobian_.offsets[row]] = term.pulls(value) ? term.weight : 0;
      values[row++] = term.misfit(value);
    }
    for (std::size_t k = 0; k < assembly_.free.size() && settings_.flattening > 0; ++k)
      values[row++] = settings_.flattening * assembly_.points[assembly_.free[k]][width_ - 1];
    if (is_held_.empty()) return;
    kernels::for_each_index(jacobian_.nonzeros(), 1, settings_.threads, [&](std::size_t k) {
      if (is_held_[jacobian_.indices[k]] != 0) jacobian_.values[k] = 0;
    });
  }

  Csr& jacobian() { return jacobian_; }

 private:
  bool is_calibrated(std::size_t k) const { return k < assembly_.calibrated_terms; }
  bool joins_points(std::size_t k) const {
    const Term& term = assembly_.terms[k];
    return term.length == 0 && term.width == 0 && !is_calibrated(k);
  }

  struct Place {
    std::size_t rows = 0;
    std::size_t entries = 0;
  };

  // Returns where the next term begins. Unless it `Writes`, it only counts.
  template <bool Writes>
  Place lay_out_term(std::size_t k, Place at) {
    const Term& term = assembly_.terms[k];
    const auto add = [&](std::size_t first, std::size_t count) {
      for (std::size_t a = 0; Writes && a < count; ++a)
        jacobian_.indices[at.entries + a] = static_cast<Node>(first + a);
      at.entries += count;
    };
    if (Writes) first_rows_[k] = at.rows;
    const auto [low, high] = std::minmax(slots_[term.i], slots_[term.j]);
    for (std::size_t row = joins_points(k) ? width_ : 1; row > 0; --row) {
      if (low != held_node) add(low * width_, width_);
      if (high != held_node) add(high * width_, width_);
      if (is_calibrated(k)) add(coordinates_, extras_);
      ++at.rows;
      if (Writes) jacobian_.offsets[at.rows] = at.entries;
    }
    return at;
  }

  void lay_out_terms() {
    const std::size_t count = assembly_.terms.size();
    const std::size_t shards = kernels::shards_for(count * term_cost, settings_.threads);
    std::vector<Place> firsts(shards + 1);
    kernels::for_each_shard(shards, [&](std::size_t shard) {
      const kernels::Range part = kernels::even_part(count, shard, shards);
      Place at;
      for (std::size_t k = part.begin; k < part.end; ++k) at = lay_out_term<false>(k, at);
      firsts[shard + 1] = at;
    });
    for (std::size_t shard = 0; shard < shards; ++shard) {
      firsts[shard + 1].rows += firsts[shard].rows;
      firsts[shard + 1].entries += firsts[shard].entries;
    }
    const Place total = firsts.back();
    const std::size_t further = assembly_.axis_terms.size() + assembly_.free.size();
    jacobian_.reserve(total.entries + further);
    jacobian_.offsets.reserve(total.rows + further + 1);
    jacobian_.offsets.resize(total.rows + 1);
    jacobian_.indices.resize(total.entries);
    jacobian_.values.resize(total.entries);
    first_rows_.resize(count);
    kernels::for_each_shard(shards, [&](std::size_t shard) {
      const kernels::Range part = kernels::even_part(count, shard, shards);
      Place at = firsts[shard];
      for (std::size_t k = part.begin; k < part.end; ++k) at = lay_out_term<true>(k, at);
    });
  }

  // The usual term is one range under a square loss. That case of `evaluate_term` is unrolled here.
  template <std::size_t Width>
  void evaluate_terms(kernels::Range part, std::span<double> values) {
    const bool squares = settings_.cauchy_scale == infinity;
    for (std::size_t k = part.begin; k < part.end; ++k) {
      const Term& term = assembly_.terms[k];
      const bool in_order = slots_[term.i] < slots_[term.j];
      const Node first = in_order ? term.i : term.j;
      const Node second = in_order ? term.j : term.i;
      std::array<double, Width> offset{};
      double square = 0;
      for (std::size_t a = 0; a < Width; ++a) {
        offset[a] = assembly_.points[first][a] - assembly_.points[second][a];
        square += offset[a] * offset[a];
      }
      if (!squares || term.width > 0 || term.length == 0 || square == 0 || is_calibrated(k) ||
          slots_[first] == held_node) {
        evaluate_term(k, values);
        continue;
      }
      const double apart = std::sqrt(square);
      values[first_rows_[k]] = term.weight * (apart - term.length);
      double* entries = &jacobian_.values[jacobian_.offsets[first_rows_[k]]];
      const double slope = term.weight / apart;
      for (std::size_t a = 0; a < Width; ++a) entries[a] = slope * offset[a];
      for (std::size_t a = 0; a < Width && slots_[second] != held_node; ++a)
        entries[Width + a] = -slope * offset[a];
    }
  }

  void evaluate_term(std::size_t k, std::span<double> values) {
    const Term& term = assembly_.terms[k];
    const std::size_t row = first_rows_[k];
    const Calibration calibration = is_calibrated(k) ? assembly_.calibration : Calibration();
    const Point offset = assembly_.points[term.i] - assembly_.points[term.j];
    const double apart = length(offset);
    const auto [residual, shrink, slope] =
        respond(term, calibration.scale * apart + calibration.bias, settings_.cauchy_scale);
    const double weight = term.weight;
    if (!joins_points(k)) {
      values[row] = shrink * residual;
      const double by_distance = slope * calibration.scale;
      set_row(term, row, apart > 0 ? by_distance / apart * offset : Point{{by_distance}});
      if (extras_ == 0 || !is_calibrated(k)) return;
      const std::size_t end = jacobian_.offsets[row + 1];
      if (settings_.fit_bias) jacobian_.values[end - extras_] = slope;
      if (settings_.fit_scale) jacobian_.values[end - 1] = slope * apart;
      return;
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
    const auto [low, high] = std::minmax(slots_[term.i], slots_[term.j]);
    if (low == held_node) return;
    double* entries = &jacobian_.values[jacobian_.offsets[row]];
    const double sign = slots_[term.i] == low ? 1 : -1;
    for (std::size_t a = 0; a < width_; ++a) {
      entries[a] = sign * by_first[a];
      if (high != held_node) entries[width_ + a] = -entries[a];
    }
  }

  Assembly& assembly_;
  const FitSettings& settings_;
  std::size_t width_;
  std::size_t coordinates_;
  std::size_t extras_;  // The bias and the scale, which come last.
  std::vector<Node> slots_;
  kernels::Buffer<std::size_t> first_rows_;
  std::size_t first_axis_row_ = 0;
  std::vector<char> is_held_;  // For each column, or empty.
  Csr jacobian_;
};

}  // namespace

bool meets_all(std::span<const Term> terms, std::span<const Point> points, double tolerance,
               Calibration calibration) {
  constexpr double least_tolerance = 1e-8;
  return std::ranges::all_of(terms, [&](const Term& term) {
    return std::abs(misfit(term, points, calibration)) <=
           std::max(tolerance, least_tolerance) * term.weight;
  });
}

std::vector<Term> radio_terms(const Graph& graph, std::span<const Point> points, double reach,
                              int threads) {
  const std::size_t most =
      spare_close_pairs + close_pairs_per_link * graph.link_count() / graph.size();
  std::vector<Term> terms;
  for (const auto& [i, j] :
       close_pairs(points, graph.dimension, reach * *graph.radio_range, most, threads)) {
    if (graph.is_anchor[i] + graph.is_anchor[j] < 2 && graph.find_link(i, j) == nullptr)
      terms.push_back({i, j, *graph.radio_range, 1, infinity});
  }
  return terms;
}

void Assembly::confine(Node point, const Box& box) {
  for (int a = 0; a < dimension; ++a) {
    if (box.limits(a))
      axis_terms.push_back(
          {point, a, box.low[a], box.high[a], box.fixes(a) ? infinity : wall_weight});
  }
}

double total_loss(std::span<const Term> terms, std::span<const Point> points, double cauchy_scale,
                  int threads) {
  return kernels::sum_over_indices(terms.size(), term_cost, threads, [&](std::size_t k) {
    return loss(misfit(terms[k], points), cauchy_scale);
  });
}

double Assembly::cost(double cauchy_scale, int threads) const {
  double sum = kernels::sum_over_indices(terms.size(), term_cost, threads, [&](std::size_t k) {
    return loss(misfit(terms[k], points, k < calibrated_terms ? calibration : Calibration()),
                cauchy_scale);
  });
  for (const AxisTerm& term : axis_terms)
    sum += loss(term.misfit(points[term.node][term.axis]), infinity);
  return sum;
}

Status Assembly::fit(const FitSettings& settings) {
  if (free.empty()) return Status::solved;
  if (const std::optional<Status> status = fit_if_large(*this, settings)) return *status;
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
      {.tolerance = fit_step_tolerance,
       .max_iterations = settings.max_steps,
       .threads = settings.threads,
       .start = start,
       .callback = settings.callback,
       .target = settings.target,
       .decrease_tolerance = settings.decrease_tolerance,
       .scale_variables = false,
       .confirm = false,
       .should_stop = kernels::enclosing_stop()});
  residuals.move_to(result.x);
  return result.status;
}

Csr Assembly::jacobian(const FitSettings& settings) {
  Residuals residuals(*this, settings);
  std::vector<double> values;
  residuals.evaluate(values);
  return std::move(residuals.jacobian());
}

}  // namespace feasor::detail::localize
