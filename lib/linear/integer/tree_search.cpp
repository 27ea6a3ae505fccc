#include "lib/linear/integer/tree_search.hpp"

#include <cmath>
#include <utility>

#include "lib/linear/integer/domain.hpp"
#include "lib/linear/integer/rounding.hpp"
#include "lib/linear/integer/violated_rows.hpp"
#include "lib/linear/local_simplex.hpp"

namespace feasor::detail::linear {
namespace {

// Rows may miss by this share of the tolerance at first, so that points come out clean. If the
// proof then fails its check, they get the whole of it and a little more.
constexpr std::array allowance_shares{1e-3, 1.01};
// An LP that conflicts by less than the tolerance is widened by this share of it.
constexpr double lp_slack_share = 0.9;
// A choice is among this many violated rows, and this many columns of one.
constexpr std::size_t rows_considered = 32;
constexpr std::size_t columns_considered = 32;
// Each leaf counts this much more than the one before toward the scores of its rows and columns.
constexpr double score_growth = 1.02;
constexpr double largest_score = 1e100;
// The search starts anew after this many leaves, and then after twice as many each time.
constexpr std::size_t first_restart = 100;
// A tree of more nodes and steps would take over 100 MB.
constexpr std::size_t largest_tree = 4'000'000;
// In multiply-adds: the fixed cost of a node, and the work between questions.
constexpr double tree_node_work = 200;
constexpr double tree_question_work = 1e6;

class TreeSearch {
 public:
  enum class End { open, satisfied, refuted };

  TreeSearch(const System& system, const std::vector<bool>& integer, double tolerance,
             double allowance, std::span<const double> x, const TreeRequest& request,
             Random& random)
      : given_(system),
        system_(system),
        integer_(integer),
        tolerance_(tolerance),
        request_(request),
        random_(random),
        domain_(system_, integer, allowance, tolerance),
        simplex_(system_, tolerance, [&request] { return request.go_on(0); }),
        x_(x.begin(), x.end()),
        activities_(system.rows()),
        violated_(system.rows()),
        is_stale_(system.rows()),
        row_scores_(system.rows()),
        column_scores_(system.cols()),
        column_sums_(system.cols()),
        own_work_(system.pass_work()) {
    round_rows(system_, integer, tolerance, 0);
    std::ranges::copy(request.suspicion, row_scores_.begin());
    for (std::size_t i = 0; i < system.rows(); ++i) evaluate(i);
    for (std::size_t j = 0; j < x_.size(); ++j) note_fraction(j);
  }

  End run() {
    End end = End::open;
    while (end == End::open && !is_stuck_ && may_go_on()) {
      own_work_ += tree_node_work;
      std::optional<Contradiction> contradiction = domain_.propagate();
      if (!contradiction && request_.pruning == Pruning::probing) {
        probe();
      } else if (!contradiction) {
        contradiction = advance(end);
      }
      if (contradiction && !backtrack(*contradiction)) end = End::refuted;
    }
    if (end == End::open && request_.pruning == Pruning::probing) {
      restart();
      follow_bounds();
    }
    request_.go_on(work() - reported_work_);
    return end;
  }

  const ProofTree& tree() const { return tree_; }
  std::vector<double> take_point() { return std::move(x_); }

 private:
  // One branching on the way to the current node.
  struct Level {
    ColumnBound bound;
    std::size_t changes = 0;  // Of the domain before it.
    // Once the opposite bound is refuted: its proof, and the earlier levels that this needs.
    std::optional<std::size_t> other{};
    std::vector<std::uint32_t> other_needs{};
  };

  double work() const { return own_work_ + domain_.work(); }

  bool may_go_on() {
    if (work() - reported_work_ >= tree_question_work &&
        !request_.go_on(work() - std::exchange(reported_work_, work())))
      return false;
    return work() < request_.most_work && tree_.size() < largest_tree;
  }

  void evaluate(std::size_t row) {
    activities_[row] = system_.a.row_times(row, x_);
    violated_.set(row, !(given_.violation(row, activities_[row]) <= tolerance_));
    own_work_ += static_cast<double>(system_.a.row(row).size());
  }

  bool is_fractional(std::size_t j) const { return integer_[j] && x_[j] != std::round(x_[j]); }
  void note_fraction(std::size_t j) {
    if (is_fractional(j)) fractional_.push_back(j);
  }

  void move(std::size_t j, double value) {
    if (value == x_[j]) return;
    const bool was_listed = is_fractional(j);
    x_[j] = value;
    if (!was_listed) note_fraction(j);
    system_.by_columns.for_each_in_row(j, [&](std::uint32_t i, double /*value*/) {
      if (std::exchange(is_stale_[i], 1) == 0) stale_.push_back(i);
    });
    own_work_ += static_cast<double>(system_.by_columns.row(j).size());
  }

  // Moves the point into the bounds, and brings its rows up to date.
  void follow_bounds() {
    for (; followed_ < domain_.changes(); ++followed_) {
      const std::size_t j = domain_.changed_column(followed_);
      move(j, std::clamp(x_[j], system_.bounds.lower[j], system_.bounds.upper[j]));
    }
    for (const std::uint32_t i : stale_) {
      evaluate(i);
      is_stale_[i] = 0;
    }
    stale_.clear();
    std::erase_if(fractional_, [&](std::size_t j) { return !is_fractional(j); });
  }

  void branch(const ColumnBound& bound) {
    domain_.assume(bound, static_cast<std::uint32_t>(levels_.size()));
    levels_.push_back({bound, domain_.changes() - 1});
  }

  void undo_level() {
    domain_.undo_to(levels_.back().changes);
    followed_ = std::min(followed_, domain_.changes());
  }

  // Keeps the first levels as far as their opposites are refuted.
  void restart() {
    const auto is_proven = [](const Level& level) { return level.other.has_value(); };
    const auto kept = std::ranges::find_if_not(levels_, is_proven) - levels_.begin();
    for (; std::ssize(levels_) > kept; levels_.pop_back()) undo_level();
  }

  // Undoes the last try, which has not failed, and makes the next.
  void probe() {
    if (!levels_.empty() && !levels_.back().other) {
      undo_level();
      levels_.pop_back();
    }
    for (; probes_ < 2 * system_.cols(); ++probes_) {
      const std::size_t j = probes_ / 2;
      if (!integer_[j] || system_.bounds.upper[j] - system_.bounds.lower[j] != 1) continue;
      const ColumnBound down{j, 1, system_.bounds.lower[j]};
      return branch(probes_++ % 2 == 0 ? down.opposite() : down);
    }
    is_stuck_ = true;
  }

  // Branches, or mends one row by an LP.
  std::optional<Contradiction> advance(End& end) {
    follow_bounds();
    const bool relaxes = request_.pruning == Pruning::relaxation;
    if (!fractional_.empty() && (!relaxes || violated_.list().empty())) {
      branch_on_fraction();
    } else if (violated_.list().empty()) {
      end = End::satisfied;
    } else if (const std::size_t row = likeliest_row(); relaxes || !branch_to_mend(row)) {
      return insert(row);
    }
    return std::nullopt;
  }

  std::size_t likeliest_row() const {
    const std::span rows(violated_.list());
    const std::span latest = rows.last(std::min(rows.size(), rows_considered));
    return *std::max_element(latest.rbegin(), latest.rend(), [&](std::size_t a, std::size_t b) {
      return row_scores_[a] < row_scores_[b];
    });
  }

  void branch_on_fraction() {
    const std::size_t j = std::ranges::max(fractional_, {}, [&](std::size_t k) {
      const double distance = std::abs(x_[k] - std::round(x_[k]));
      return std::pair(column_scores_[k] * std::sqrt(distance), distance);
    });
    own_work_ += static_cast<double>(fractional_.size());
    const ColumnBound down{j, 1, std::floor(x_[j])};
    branch(std::round(x_[j]) < x_[j] ? down : down.opposite());
  }

  // The rows that a move would break, less those that it would mend.
  int damage(std::size_t j, double shift) {
    int count = 0;
    system_.by_columns.for_each_in_row(j, [&](std::size_t i, double value) {
      count += static_cast<int>(given_.violation(i, activities_[i] + value * shift) > tolerance_) -
               static_cast<int>(violated_.contains(i));
    });
    own_work_ += 2 * static_cast<double>(system_.by_columns.row(j).size());
    return count;
  }

  // Moves one integer as far as the row asks. Returns false if none can help.
  bool branch_to_mend(std::size_t row) {
    const double activity = activities_[row];
    const double wanted =
        std::clamp(activity, system_.row_bounds.lower[row], system_.row_bounds.upper[row]) -
        activity;
    const kernels::Range entries = system_.a.row(row);
    const std::size_t first = random_.index(std::max<std::size_t>(entries.size(), 1));
    std::optional<ColumnBound> best;
    std::pair<int, double> best_rank;
    for (std::size_t k = 0, seen = 0; k < entries.size() && seen < columns_considered; ++k) {
      const std::size_t at = entries.begin + (first + k) % entries.size();
      const std::size_t j = system_.a.indices[at];
      if (!integer_[j] || is_fractional(j)) continue;
      const double shift = wanted / system_.a.values[at];
      const double target = std::clamp(x_[j] + std::copysign(std::ceil(std::abs(shift)), shift),
                                       system_.bounds.lower[j], system_.bounds.upper[j]);
      if (target == x_[j] || target + 1 == target || std::isnan(target)) continue;
      ++seen;
      const std::pair rank(damage(j, target - x_[j]), -column_scores_[j]);
      if (best && rank >= best_rank) continue;
      best = shift > 0 ? ColumnBound{j, -1, -target} : ColumnBound{j, 1, target};
      best_rank = rank;
    }
    own_work_ += static_cast<double>(entries.size());
    if (best) branch(*best);
    return best.has_value();
  }

  std::optional<Contradiction> insert(std::size_t row) {
    using Outcome = LocalSimplex::Outcome;
    simplex_.begin(x_, activities_, random_.index(~std::size_t{0}));
    LocalSimplex::Request lp{.row = row, .most_work = request_.most_work - work()};
    Outcome outcome = simplex_.insert(lp);
    if (outcome == Outcome::conflict && !simplex_.certificate().proven()) {
      lp.slack = lp_slack_share * tolerance_;
      outcome = simplex_.insert(lp);
    }
    own_work_ += simplex_.work();
    if (outcome == Outcome::conflict && simplex_.certificate().proven())
      return contradiction_of(simplex_.certificate());
    if (outcome == Outcome::repaired) {
      for (const auto& [j, value] : simplex_.moved_columns()) move(j, without_noise(j, value));
      follow_bounds();
    }
    // Beside a big M, the move may be too small to store.
    if (violated_.contains(row)) is_stuck_ = !branch_to_mend(row);
    return std::nullopt;
  }

  // Rounds an integer where none of its rows could tell.
  double without_noise(std::size_t j, double value) const {
    if (!integer_[j]) return value;
    const double shift = std::abs(value - std::round(value));
    const auto is_small = [&](double entry) {
      return std::abs(entry) * shift <= allowance_shares[0] * tolerance_;
    };
    const Csr& columns = system_.by_columns;
    return std::ranges::all_of(columns.row(j).of(columns.values), is_small) ? std::round(value)
                                                                            : value;
  }

  Contradiction contradiction_of(const Certificate& certificate) {
    Contradiction found{certificate.multipliers, {}, 0};
    double total = 0;  // ‖y‖₁
    for (const auto& [i, y] : found.multipliers) total += std::abs(y);
    found.margin = certificate.margin / total;
    for (const auto& [i, y] : found.multipliers) {
      system_.a.for_each_in_row(i, [&, share = y / total](std::size_t j, double value) {
        column_sums_[j] += share * value;
      });
    }
    for (const std::size_t j : certificate.lower_bounds)
      found.terms.push_back({j, std::abs(column_sums_[j])});
    for (const std::size_t j : certificate.upper_bounds)
      found.terms.push_back({j, -std::abs(column_sums_[j])});
    for (const Entry& y : found.multipliers)
      system_.a.for_each_in_row(y.index, [&](std::size_t j, double) { column_sums_[j] = 0; });
    return found;
  }

  void raise_scores(const ProofTree::Node& leaf, std::span<const std::uint32_t> needs) {
    for (const Entry& y : leaf.multipliers.of(tree_.multipliers)) row_scores_[y.index] += raise_;
    for (const ProofTree::Step& step : leaf.steps.of(tree_.steps)) {
      row_scores_[step.row] += raise_;
      column_scores_[step.column] += raise_;
    }
    for (const std::uint32_t level : needs) column_scores_[levels_[level].bound.column] += raise_;
    if ((raise_ *= score_growth) < largest_score) return;
    for (auto* scores : {&row_scores_, &column_scores_}) {
      for (double& score : *scores) score /= raise_;
    }
    raise_ = 1;
  }

  // Goes to the other side of the latest branching that matters. Returns false if none is left.
  bool backtrack(const Contradiction& contradiction) {
    std::vector<std::uint32_t> needs = domain_.explain(contradiction, tree_);
    raise_scores(tree_.nodes.back(), needs);
    tree_.root = tree_.nodes.size() - 1;
    for (; !levels_.empty(); levels_.pop_back()) {
      undo_level();
      Level& level = levels_.back();
      if (needs.empty() || needs.back() + 1 != levels_.size()) continue;
      needs.pop_back();
      if (!level.other) {
        level = {level.bound.opposite(), level.changes, tree_.root, std::move(needs)};
        domain_.assume(level.bound, static_cast<std::uint32_t>(levels_.size() - 1));
        if (++leaves_ == next_restart_) restart();
        if (leaves_ == next_restart_) next_restart_ *= 2;
        return true;
      }
      join(level);
      std::vector<std::uint32_t> both;
      std::ranges::set_union(needs, level.other_needs, std::back_inserter(both));
      needs = std::move(both);
    }
    return false;
  }

  // The root, which refutes the level's bound, becomes a branching that refutes both sides.
  void join(const Level& level) {
    const bool is_below = level.bound.sign > 0;
    const std::size_t other = level.other.value_or(0);
    tree_.nodes.push_back({.column = level.bound.column,
                           .value = (is_below ? level.bound : level.bound.opposite()).limit,
                           .below = is_below ? tree_.root : other,
                           .above = is_below ? other : tree_.root});
    tree_.root = tree_.nodes.size() - 1;
  }

  const System& given_;
  System system_;  // With rounded rows, and the bounds of the current node.
  const std::vector<bool>& integer_;
  double tolerance_;
  const TreeRequest& request_;
  Random& random_;
  Domain domain_;
  LocalSimplex simplex_;
  ProofTree tree_;
  std::vector<Level> levels_;

  std::vector<double> x_, activities_;
  ViolatedRows violated_;
  std::vector<std::size_t> fractional_;
  std::vector<std::uint32_t> stale_;  // Rows whose activities are out of date.
  std::vector<char> is_stale_;
  std::size_t followed_ = 0;  // The point has followed so many of the domain's changes.

  std::vector<double> row_scores_, column_scores_;
  std::vector<double> column_sums_;  // Zero between calls.
  double raise_ = 1;
  std::size_t probes_ = 0, leaves_ = 0, next_restart_ = first_restart;
  bool is_stuck_ = false;
  double own_work_, reported_work_ = 0;
};

}  // namespace

TreeOutcome search_tree(const System& system, const std::vector<bool>& integer, double tolerance,
                        std::span<const double> x, const TreeRequest& request, Random& random) {
  TreeOutcome outcome;
  for (const double share : allowance_shares) {
    TreeSearch search(system, integer, tolerance, share * tolerance, x, request, random);
    const bool is_refuted = search.run() == TreeSearch::End::refuted;
    if (is_refuted) outcome.refutation = check_proof(system, integer, tolerance, search.tree());
    outcome.x = search.take_point();
    if (!is_refuted || outcome.refutation) break;
  }
  return outcome;
}

}  // namespace feasor::detail::linear
