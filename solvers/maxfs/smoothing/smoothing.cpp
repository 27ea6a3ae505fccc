#include "solvers/maxfs/smoothing/smoothing.hpp"

#include <algorithm>
#include <cmath>

#include "solvers/diagnosis/stages.hpp"
#include "solvers/maxfs/smoothing/annealing.hpp"
#include "solvers/maxfs/smoothing/graduation.hpp"
#include "solvers/maxfs/smoothing/ray.hpp"
#include "solvers/maxfs/smoothing/relative_annealing.hpp"
#include "solvers/maxfs/smoothing/robust_starts.hpp"

namespace feasor::detail::maxfs {
namespace {

// Equilibration ends when no column's norm is more than 2^0.75 from the geometric mean.
constexpr int equilibration_passes = 8;
constexpr double norm_spread = 0.75;
constexpr double largest_scale = 0x1p200;
// Gathering is not expected to win back more than this share of the violated weight, so a point
// that is further behind the best gets none.
constexpr double most_gathered_share = 0.15;

// Scales the columns by powers of two until, with rows of norm 1, their norms are alike.
void equilibrate(Search& search, RowSets& rows) {
  std::vector<double> scale = search.objective.column_scale();
  for (int pass = 0; pass < equilibration_passes; ++pass) {
    std::vector<double> logs = rows.column_squares();
    search.team.sum(logs);
    double mean = 0;
    double used = 0;
    for (std::size_t j = 0; j < logs.size(); ++j) {
      logs[j] = std::log2(logs[j]) / 2 + std::log2(scale[j]);
      if (!std::isfinite(logs[j])) continue;
      mean += (logs[j] - mean) / ++used;
    }
    bool changed = false;
    for (std::size_t j = 0; j < logs.size(); ++j) {
      if (!std::isfinite(logs[j]) || std::abs(logs[j] - mean) < norm_spread) continue;
      scale[j] = std::clamp(scale[j] * std::exp2(std::round(mean - logs[j])), 1 / largest_scale,
                            largest_scale);
      changed = true;
    }
    if (!changed) return;
    search.objective.rescale(scale);
  }
}

// The stages from one start.
class Smoothing {
 public:
  Smoothing(Search& search, Descent& descent, std::vector<double> z)
      : search_(search), descent_(descent), z_(std::move(z)) {}

  void run() {
    using S = Smoothing;
    static constexpr std::array<diagnosis::Stage<S>, 5> table{{
        {"graduation", nullptr, {}, &S::run_graduation},
        {"robust starts", &S::has_all_plain_rows, {}, &S::restart},
        {"sigmoid annealing", &S::is_linear, {}, &S::anneal},
        {"spherical annealing", &S::is_linear, {}, &S::go_far_out},
        {"near misses", &S::may_gain_near_misses, {}, &S::gather},
    }};
    // Even a perfect point that lies far out is brought back.
    run_stages(table, *this, search_.state, [] { return false; });
  }

 private:
  bool is_linear() { return search_.model.linear(); }
  bool has_all_plain_rows() { return search_.model.plain() && search_.team.alone(); }
  bool may_gain_near_misses() {
    return is_linear() && !is_gathered_ &&
           search_.best.weight() > (1 - most_gathered_share) * weight_;
  }

  void run_graduation(double /*work*/) {
    const Finish finish = open_share(search_) == 1 ? Finish::rough : Finish::fine;
    is_gathered_ = graduate(search_, descent_, z_, search_.model.loss_weights, finish);
    far_ = z_;
  }
  void restart(double /*work*/) {
    if (try_robust_starts(search_, descent_, z_)) is_gathered_ = false;
    far_ = z_;
  }
  void anneal(double /*work*/) {
    if (anneal_nearby(search_, descent_, z_)) is_gathered_ = false;
    weight_ = search_.objective.totals().violated_weight;
  }
  void go_far_out(double /*work*/) {
    if (!anneal_far_out(search_, descent_, far_)) return;
    pull_in(search_, far_);
    gather_near_misses(search_, descent_, far_);
  }
  void gather(double /*work*/) { gather_near_misses(search_, descent_, z_); }

  Search& search_;
  Descent& descent_;
  std::vector<double> z_, far_ = z_;
  bool is_gathered_ = false;  // z has no near misses left.
  double weight_ = 0;         // That z violates.
};

}  // namespace

void smooth(Search& search, const VectorView& start, int starts) {
  Model& model = search.model;
  if (model.linear() && model.row_sets) equilibrate(search, *model.row_sets);
  search.objective.allow_rough_passes();
  Descent descent(search);
  Smoothing(search, descent,
            search.starting_point(start.has_value() || !model.linear() ? start : 0.0))
      .run();
  for (int k = 1; k < starts && !descent.finished(); ++k)
    Smoothing(search, descent, search.starting_point({})).run();
  if (model.plain() && search.state.runs("relative scaling")) anneal_relatively(search, descent);
  // Only open sides can have led the point far out.
  if (open_share(search) > 0) pull_in_best(search);
}

}  // namespace feasor::detail::maxfs
