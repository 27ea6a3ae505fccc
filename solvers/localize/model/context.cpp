#include "solvers/localize/model/context.hpp"

namespace feasor::detail::localize {
namespace {

// Where nothing shows the noise, ranges are taken to be good to this share of their median.
constexpr double usual_noise = 0.02;
// Outliers inflate the misfit of the cliques. It may overrule the stated sigmas by this factor.
constexpr double most_understatement = 2;
// The multiply-adds of a step of a fit, roughly. An ablation counts no other work.
constexpr double fit_work_per_term = 100;

}  // namespace

Noise Context::first_noise() const {
  const std::optional<double> stated = stated_noise(graph);
  double sigma = clique_sigma.value_or(stated.value_or(usual_noise));
  if (stated && options.robust && !exact() && !options.rescale_sigma)
    sigma = std::clamp(sigma, *stated, most_understatement * *stated);
  return {std::max(sigma, Noise::rounding), options.robust};
}

Noise Context::lowered_noise(Noise noise, std::span<const Point> points) const {
  const double least = options.rescale_sigma ? 0 : stated_noise(graph).value_or(0);
  noise.sigma =
      std::min(noise.sigma, std::max({residual_noise(graph, points), least, Noise::rounding}));
  return noise;
}

Context Context::on(Graph& derived, Monitor& its_monitor, Random& its_random) const {
  Context context{derived, options, its_monitor, its_random, clique_sigma, ablation};
  for (std::size_t k = 0; k < derived.size() && has_start(); ++k) {
    Point& point = context.start.emplace_back(start[derived.given_numbers[k]]);
    if (derived.dimension == 2) point[2] = 0;
    context.unguessed.push_back(unguessed[derived.given_numbers[k]]);
  }
  return context;
}

Callback Context::fit_reporter(std::size_t terms) const {
  return [this, terms](const Progress& progress) {
    if (ablation != nullptr) {
      const std::scoped_lock lock(ablation->mutex);
      ablation->work += fit_work_per_term * static_cast<double>(terms);
    }
    const double rms = std::sqrt(2 * progress.objective / static_cast<double>(terms));
    const bool running = monitor.step(
        {.stage = "fit", .objective = rms * graph.unit, .merit = progress.merit * graph.unit});
    return running ? Action::proceed : Action::stop;
  };
}

}  // namespace feasor::detail::localize
