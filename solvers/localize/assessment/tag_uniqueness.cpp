#include "solvers/localize/assessment/tag_uniqueness.hpp"

#include <algorithm>

#include "solvers/localize/model/fit.hpp"
#include "solvers/localize/model/multilateration.hpp"

namespace feasor::detail::localize {
namespace {

constexpr Multilateration::Effort probe_effort{10, 1e-2};
// A place where the other ranges have a χ² below ours plus this, and one range is too long, is a
// rival. A higher value catches more blocked ranges, and doubts more tags that are right.
constexpr double blocked_margin = 2;
// Without that range, the tag is looked for along its new weakest direction too, if its standard
// error there is at least this multiple of ours.
constexpr double weakened_errors = 1.2;

class TagJudge {
 public:
  TagJudge(const Graph& graph, Node tag, const Point& place, Noise noise)
      : graph_(graph),
        box_(graph.box(tag)),
        place_(place),
        noise_(noise),
        all_(graph.dimension, noise) {
    all_.clear(box_);
    for (const Link& link : graph.links(tag)) {
      all_.add(graph.anchor_points[link.to], link);
      if (std::abs(misfit(link, place, graph.anchor_points[link.to])) <= allowed())
        accepted_.push_back(link);
    }
  }

  bool is_unique(Random& random) {
    if (all_.free_axes() == 0) return true;
    if (!has_enough_ranges()) return false;
    const Spread information = all_.information(place_, allowed());
    double variance = 0;
    for (int a = 0; a < all_.free_axes(); ++a)
      variance += noise_.variance() / information.squares[a];
    error_ = std::sqrt(variance);
    double mean_range = 0;
    for (const Link& link : accepted_)
      mean_range += link.length / static_cast<double>(accepted_.size());
    if (!(error_ <= largest_error_share * mean_range)) return false;
    Point optimum = place_;
    all_.descend(optimum, noise_.cauchy_scale(), probe_effort);
    if (distance(optimum, place_) > same_errors * error_) return false;
    least_ = chi_square(optimum);
    return !has_rival_minimum(random) && rises_along(information.axes[0]) &&
           !leans_on_one_range(random);
  }

 private:
  double allowed() const { return noise_.robust ? noise_.outlier_misfit() : infinity; }

  // Outliers are believed only against two spare ranges.
  bool has_enough_ranges() const {
    const std::size_t spare = accepted_.size() < all_.size() ? 2 : (box_ != nullptr ? 0 : 1);
    return accepted_.size() >= all_.free_axes() + spare;
  }

  // The size of an outlier is no evidence, so each counts as if it lay at the threshold.
  double chi_square(const Point& place) const {
    double sum = 0;
    for (std::size_t k = 0; k < all_.size(); ++k)
      sum += std::pow(
          std::min(std::abs(misfit(all_.links()[k], place, all_.points()[k])), allowed()), 2);
    return sum / noise_.variance();
  }

  bool is_rival(const Point& other, double errors, double margin) const {
    return distance(other, place_) > errors * error_ && chi_square(other) < least_ + margin;
  }

  bool has_rival_minimum(Random& random) {
    return std::ranges::any_of(all_.find_minima(random),
                               [&](const Multilateration::Minimum& minimum) {
                                 return is_rival(minimum.place, same_errors, decisive_margin);
                               });
  }

  // The best place in the hyperplane across a direction, so many standard errors along it.
  Multilateration::Minimum probe(const Multilateration& ranges, double cauchy_scale,
                                 const Point& direction, double errors = probe_errors) const {
    Point place = place_ + errors * error_ * direction;
    if (box_ != nullptr) place = box_->clamp(place);
    const double cost = ranges.descend(place, cauchy_scale, probe_effort, direction);
    return {place, cost};
  }

  bool rises_along(const Point& direction) const {
    return !is_rival(probe(all_, noise_.cauchy_scale(), direction).place, least_probe_errors,
                     least_rise) &&
           !is_rival(probe(all_, noise_.cauchy_scale(), -1 * direction).place, least_probe_errors,
                     least_rise);
  }

  bool leans_on_one_range(Random& random) const {
    if (std::ssize(accepted_) < all_.free_axes() + 2) return false;
    double ours = 0;
    for (const Link& link : accepted_)
      ours += std::pow(misfit(link, place_, graph_.anchor_points[link.to]), 2);
    Multilateration others(graph_.dimension, {.sigma = noise_.sigma});
    return std::ranges::any_of(accepted_, [&](const Link& left_out) {
      others.clear(box_);
      for (const Link& link : accepted_) {
        if (link.to != left_out.to) others.add(graph_.anchor_points[link.to], link);
      }
      const Point& anchor = graph_.anchor_points[left_out.to];
      std::vector<Multilateration::Minimum> places = others.find_minima(random);
      const Spread weakened = others.information(places[0].place, infinity);
      if (noise_.variance() > std::pow(weakened_errors * error_, 2) * weakened.squares[0]) {
        for (const double errors :
             {probe_errors, -probe_errors, 2 * probe_errors, -2 * probe_errors})
          places.push_back(probe(others, infinity, weakened.axes[0], errors));
      }
      return std::ranges::any_of(places, [&](const Multilateration::Minimum& other) {
        // A blocked path is longer than the distance, never shorter.
        return 2 * other.cost < ours + blocked_margin * noise_.variance() &&
               misfit(left_out, other.place, anchor) < -noise_.outlier_misfit() &&
               distance(other.place, place_) > least_probe_errors * error_;
      });
    });
  }

  const Graph& graph_;
  const Box* box_;
  Point place_;
  Noise noise_;
  Multilateration all_;
  std::vector<Link> accepted_;
  double error_ = 0;  // The standard error of the place.
  double least_ = 0;  // χ² at the minimum next to it.
};

}  // namespace

bool is_unique_tag(const Graph& graph, Node tag, const Point& place, Noise noise, Random& random) {
  return TagJudge(graph, tag, place, noise).is_unique(random);
}

}  // namespace feasor::detail::localize
