#include "solvers/localize/assessment/common_bias.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unsupported/Eigen/SpecialFunctions>

#include "lib/dense/lapack.hpp"

namespace feasor::detail::localize {
namespace {

// A richer model must lower the variance by this factor, and chance must do so this seldom.
constexpr double richer_variance_gain = 4;
constexpr double richer_by_chance = 1e-4;
// A column of which the position leaves less than this share is a part of the position.
constexpr double dependent_share = 1e-6;
// The anchors' biases have a dense matrix, so with more anchors they are not tried.
constexpr std::size_t most_biased_anchors = 1000;

using TagVector = std::vector<double>;

double product_of(const TagVector& u, const TagVector& v) {
  return std::inner_product(u.begin(), u.end(), v.begin(), 0.0);
}

// The part of a vector that no move of the tag explains. `moves` is orthonormal.
TagVector unexplained(TagVector vector, std::span<const TagVector> moves) {
  for (const TagVector& move : moves) {
    const double along = product_of(move, vector);
    for (std::size_t k = 0; k < vector.size(); ++k) vector[k] -= along * move[k];
  }
  return vector;
}

// A part of the residuals' sum of squares, with its degrees of freedom.
struct Squares {
  double sum = 0;
  double freedom = 0;
};

bool explains_far_more(Squares gain, Squares all) {
  const Squares rest{std::max(all.sum - gain.sum, 0.0), all.freedom - gain.freedom};
  if (gain.freedom < 1 || rest.freedom < 1 ||
      !(all.sum / all.freedom > richer_variance_gain * rest.sum / rest.freedom))
    return false;
  return Eigen::numext::betainc(rest.freedom / 2, gain.freedom / 2, rest.sum / all.sum) <
         richer_by_chance;
}

class BiasModels {
 public:
  BiasModels(const Graph& graph, std::span<const Point> points, Noise noise)
      : graph_(graph), points_(points), noise_(noise), anchor_numbers_(graph.size()) {
    for (Node node = 0; node < graph.size() && graph.anchor_count() <= most_biased_anchors;
         ++node) {
      if (graph.is_anchor[node] != 0) anchor_numbers_[node] = anchors_++;
    }
    normal_.resize(anchors_ * anchors_);
    pull_.resize(anchors_);
  }

  void add_tag(Node tag) {
    std::vector<Link> links;
    TagVector weights, residuals;
    std::array<TagVector, 3> slopes;
    for (const Link& link : graph_.links(tag)) {
      const Point offset = points_[tag] - points_[link.to];
      const double residual = link.weight * (length(offset) - link.length);
      if (length(offset) == 0 || (noise_.robust && std::abs(residual) > noise_.outlier_misfit()))
        continue;
      links.push_back(link);
      weights.push_back(link.weight);
      residuals.push_back(residual);
      for (std::size_t a = 0; a < 3; ++a)
        slopes[a].push_back(link.weight * offset[a] / length(offset));
    }
    std::vector<TagVector> moves;
    for (int a = 0; a < graph_.dimension; ++a) {
      if (graph_.box(tag) == nullptr || !graph_.box(tag)->fixes(a)) extend(moves, slopes[a]);
    }
    residuals = unexplained(std::move(residuals), moves);
    all_.sum += product_of(residuals, residuals);
    all_.freedom += static_cast<double>(links.size() - moves.size());
    if (anchors_ > 0) add_to_anchors(links, residuals, moves);
    if (!extend(moves, weights)) return;
    of_tags_.sum += std::pow(product_of(moves.back(), residuals), 2);
    ++of_tags_.freedom;
  }

  bool any_fits_better() {
    return explains_far_more(of_tags_, all_) || explains_far_more(gain_of_anchors(), all_);
  }

 private:
  // One step of Gram and Schmidt. Returns whether the column was independent.
  static bool extend(std::vector<TagVector>& basis, const TagVector& column) {
    TagVector rest = unexplained(column, basis);
    const double squares = product_of(rest, rest);
    if (!(squares > dependent_share * product_of(column, column))) return false;
    for (double& entry : rest) entry /= std::sqrt(squares);
    basis.push_back(std::move(rest));
    return true;
  }

  // The normal equations of the anchors' biases, with the tag's position eliminated.
  void add_to_anchors(std::span<const Link> links, const TagVector& residuals,
                      std::span<const TagVector> moves) {
    for (std::size_t k = 0; k < links.size(); ++k) {
      const std::size_t row = anchor_numbers_[links[k].to];
      pull_[row] += links[k].weight * residuals[k];
      for (std::size_t l = 0; l < links.size(); ++l) {
        double entry = k == l ? 1 : 0;
        for (const TagVector& move : moves) entry -= move[k] * move[l];
        normal_[row * anchors_ + anchor_numbers_[links[l].to]] +=
            links[k].weight * entry * links[l].weight;
      }
    }
  }

  Squares gain_of_anchors() {
    TagVector eigenvalues(anchors_);
    Squares gain;
    if (!symmetric_eigen(anchors_, normal_, eigenvalues)) return gain;
    for (std::size_t k = 0; k < anchors_; ++k) {
      if (!(eigenvalues[k] > dependent_share * eigenvalues.back())) continue;
      const double along =
          std::inner_product(pull_.begin(), pull_.end(), &normal_[k * anchors_], 0.0);
      gain.sum += along * along / eigenvalues[k];
      ++gain.freedom;
    }
    return gain;
  }

  const Graph& graph_;
  std::span<const Point> points_;
  Noise noise_;
  std::size_t anchors_ = 0;
  std::vector<std::size_t> anchor_numbers_;
  TagVector normal_, pull_;
  Squares all_, of_tags_;
};

}  // namespace

bool common_bias_fits(const Graph& graph, std::span<const Point> points, Noise noise) {
  BiasModels models(graph, points, noise);
  for (const Component& component : graph.components()) {
    if (component.size == 1) models.add_tag(graph.sensors_of(component)[0]);
  }
  return !models.any_fits_better();
}

}  // namespace feasor::detail::localize
