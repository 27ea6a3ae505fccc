#include "solvers/localize/assessment/assessment.hpp"

#include <algorithm>
#include <numbers>

#include "solvers/localize/assessment/placements.hpp"
#include "solvers/localize/assessment/play.hpp"
#include "solvers/localize/assessment/uncertainty.hpp"
#include "solvers/localize/model/adjustment.hpp"

namespace feasor::detail::localize {
namespace {

class Assessment {
 public:
  Assessment(Context& context, const LocalizeProblem& problem, Solution& solution)
      : context_(context),
        graph_(context.graph),
        problem_(problem),
        solution_(solution),
        cut_short_(!solution.converged && !context.monitor.running()),
        fit_(context, solution, cut_short_) {}

  LocalizeResult run(const std::function<AnchorDiagnosis()>& diagnose) {
    result_.status = status();
    context_.monitor.begin_closing();
    result_.skipped = graph_.skipped;
    result_.bias = graph_.calibration.bias * graph_.unit;
    result_.scale = graph_.calibration.scale;
    report_fit();
    blame_anchors(diagnose());
    const std::vector<Placement> placements = place_nodes();
    result_.placements =
        for_each_node(Placement::cut_off, [&](Node node) { return placements[node]; });
    const Frame datum = state_frame(placements);
    report_positions();
    if (context_.options.standard_errors) report_uncertainties(datum);
    if (context_.monitor.was_cut_short())
      result_.status = context_.monitor.status_or(result_.status);
    return std::move(result_);
  }

 private:
  // A list in the caller's numbers.
  template <class T, class Value>
  std::vector<T> for_each_node(T when_cut_off, Value value) const {
    std::vector<T> values(problem_.nodes, when_cut_off);
    for (Node node = 0; node < graph_.size(); ++node)
      values[graph_.given_numbers[node]] = value(node);
    return values;
  }

  // What must hold exactly is checked here. That a noisy fit is at a minimum, its solver has shown.
  Status status() const {
    const auto holds = [&](std::span<const Term> terms) {
      return meets_all(terms, solution_.points, context_.options.tolerance, graph_.calibration);
    };
    bool solved = solution_.converged;
    if (context_.exact() && !context_.options.robust && graph_.priors.empty())
      solved = solved && holds(graph_.as_observed());
    for (const std::size_t k : hard_intervals(graph_))
      solved = solved && (fit_.rejected[k] != 0 || holds({&graph_.observations[k], 1}));
    if (solved) return Status::solved;
    return context_.monitor.running() ? Status::stalled
                                      : context_.monitor.status_or(Status::stalled);
  }

  double noise_of_fit() const {
    const double sigma = fit_.estimated_sigma();
    return (fit_.noise.exact() && !std::isnan(sigma)) || sigma <= Noise::rounding ? 0 : sigma;
  }

  void report_fit() {
    const double unknown = std::nan("");
    for (std::size_t k = 0; k < fit_.rejected.size(); ++k) {
      if (fit_.rejected[k] != 0) result_.rejected.push_back(graph_.sources[k]);
    }
    std::ranges::sort(result_.rejected);
    result_.residual = fit_.whole.count > 0 ? graph_.unit * fit_.whole.rms() : 0;
    result_.residuals =
        for_each_node(unknown, [&](Node node) { return graph_.unit * fit_.of_nodes[node].rms(); });
    result_.degrees_of_freedom = static_cast<std::int64_t>(fit_.degrees_of_freedom);
    result_.noise =
        fit_.degrees_of_freedom > 0 ? noise_of_fit() * graph_.unit / graph_.weight_unit : 0;
    if (!graph_.has_sigmas) return;
    const double variance = std::pow(*stated_noise(graph_), 2);
    result_.chi_square = fit_.whole.weighted_squares / variance + fit_.prior_squares;
    result_.fit_probability = chi_square_tail(result_.chi_square, fit_.degrees_of_freedom);
    const auto of_node = [&](Node node) { return fit_.of_nodes[node].weighted_squares / variance; };
    result_.chi_squares = for_each_node(unknown, of_node);
    result_.fit_probabilities = for_each_node(unknown, [&](Node node) {
      return chi_square_tail(of_node(node), fit_.node_freedom(graph_, node));
    });
  }

  // A wrong anchor bends the whole of a component, also where no range shows it.
  void blame_anchors(AnchorDiagnosis diagnosis) {
    result_.anchor_faults = std::move(diagnosis.faults);
    if (diagnosis.distorting.empty()) return;
    const auto touches_one = [&](Node node) {
      return std::ranges::any_of(diagnosis.distorting, [&](Node anchor) {
        return graph_.find_link(node, anchor) != nullptr;
      });
    };
    for (const Component& component : graph_.components()) {
      if (std::ranges::any_of(graph_.sensors_of(component), touches_one))
        fit_.condemn(graph_, component);
    }
  }

  // The proofs take the calibration as known, so its uncertainty goes into the noise. Without a
  // spare range, another calibration may fit as well.
  std::optional<Noise> proof_noise() const {
    Noise noise = fit_.noise;
    // Distances need not spread evenly over their intervals, so the proofs assume the half width.
    if (graph_.has_intervals) noise.sigma *= std::numbers::sqrt3;
    if (graph_.calibration_unknowns == 0) return noise;
    if (fit_.degrees_of_freedom == 0) return std::nullopt;
    const double leverage = calibration_leverage(context_, solution_.points, fit_);
    if (leverage == infinity) return std::nullopt;
    if (!noise.exact()) noise.sigma *= std::sqrt(1 + leverage);
    return noise;
  }

  // A proof that has passed through a loose node is done again without those.
  std::vector<Placement> place_nodes() {
    const std::optional<Noise> noise = proof_noise();
    if (noise && !noise->exact()) widen_links_by_priors(context_.graph, *noise);
    std::vector<Placement> placements = find_placements(context_, solution_.points, fit_, noise);
    if (!graph_.has_intervals) return placements;
    const std::vector<char> is_loose =
        find_loose_nodes(context_, solution_.points, fit_, placements);
    const auto is_wrongly_placed = [&](Node node) {
      return is_loose[node] != 0 &&
             (placements[node] == Placement::determined || placements[node] == Placement::relative);
    };
    bool any = false;
    for (Node node = 0; node < graph_.size(); ++node) {
      any = any || is_wrongly_placed(node);
      if (is_loose[node] != 0) fit_.excluded[node] = 1;
    }
    if (any) placements = find_placements(context_, solution_.points, fit_, noise);
    for (Node node = 0; node < graph_.size(); ++node) {
      if (is_wrongly_placed(node)) placements[node] = Placement::ambiguous;
    }
    return placements;
  }

  // Returns the datum for the standard errors, which is empty if the problem itself gives one.
  // Bounds on z leave the network free to turn about the vertical, and any other box is left to
  // speak.
  Frame state_frame(std::span<const Placement> placements) {
    const auto limits_plan = [](const Box& box) { return box.limits(0) || box.limits(1); };
    const int open_axes = graph_.boxes.empty() ? graph_.dimension : 2;
    if (std::cmp_greater(graph_.anchor_count(), open_axes) ||
        std::ranges::any_of(graph_.boxes, limits_plan))
      return {};
    const bool any_relative = std::ranges::count(placements, Placement::relative) > 0;
    if (!any_relative && graph_.anchor_count() > 0) return {};
    std::vector<Node> candidates;
    for (Node node = 0; node < graph_.size(); ++node) {
      if (!any_relative || placements[node] == Placement::relative) candidates.push_back(node);
    }
    std::ranges::sort(candidates, {}, [&](Node node) { return graph_.given_numbers[node]; });
    std::vector<Point>& points = solution_.points;
    if (!context_.has_start()) {
      const Frame frame = choose_frame(graph_, points, candidates, open_axes);
      const Motion motion = motion_into(frame, graph_, points);
      for (Node node = 0; node < graph_.size(); ++node) {
        if (graph_.is_anchor[node] == 0) points[node] = motion(points[node]);
      }
      for (const Node node : frame.nodes) result_.frame.push_back(graph_.given_numbers[node]);
    }
    return choose_frame(graph_, points, candidates,
                        graph_.has_known_heights() ? 2 : graph_.dimension);
  }

  // What the caller has fixed comes back to the last bit.
  void report_positions() {
    const auto width = static_cast<std::size_t>(graph_.dimension);
    result_.positions.assign(problem_.nodes * width, std::nan(""));
    std::vector<const Anchor*> anchor_of(problem_.nodes);
    for (const Anchor& anchor : problem_.anchors) anchor_of[anchor.node] = &anchor;
    for (Node node = 0; node < graph_.size(); ++node) {
      const Anchor* anchor = anchor_of[graph_.given_numbers[node]];
      for (std::size_t a = 0; a < width; ++a) {
        double value = graph_.origin[a] + graph_.unit * solution_.points[node][a];
        if (anchor == nullptr) {
          value = std::clamp(value, problem_.bounds[a].lower, problem_.bounds[a].upper);
        } else if (!std::isnan(anchor->position[a]) && anchor->sigma[a] == 0) {
          value = anchor->position[a];
        }
        result_.positions[graph_.given_numbers[node] * width + a] = value;
      }
    }
  }

  void report_uncertainties(const Frame& datum) {
    const std::optional<double> stated = stated_noise(graph_);
    const bool rescaled =
        context_.options.rescale_sigma && !graph_.has_intervals && fit_.degrees_of_freedom > 0;
    const double sigma = stated && !rescaled ? *stated : noise_of_fit();
    const std::vector<Uncertainty> found =
        find_uncertainties(context_, solution_.points, fit_, datum, sigma);
    const double unknown = std::nan("");
    const std::array<double, 3> row{unknown, unknown, unknown};
    result_.uncertainties =
        for_each_node(Uncertainty{row, {row, row, row}, unknown, unknown, unknown},
                      [&](Node node) { return found[node]; });
    for (const Uncertainty& each : result_.uncertainties)
      result_.standard_errors.push_back(
          std::sqrt(each.covariance[0][0] + each.covariance[1][1] + each.covariance[2][2]));
  }

  Context& context_;
  const Graph& graph_;
  const LocalizeProblem& problem_;
  Solution& solution_;
  bool cut_short_;
  GoodnessOfFit fit_;
  LocalizeResult result_;
};

}  // namespace

LocalizeResult assess(Context& context, const LocalizeProblem& problem, Solution& solution,
                      const std::function<AnchorDiagnosis()>& diagnose) {
  return Assessment(context, problem, solution).run(diagnose);
}

}  // namespace feasor::detail::localize
