#include "solvers/diagnosis/rotation.hpp"

#include <utility>

#include "lib/linear/integer/jump_search.hpp"
#include "lib/linear/local_simplex.hpp"
#include "solvers/diagnosis/integer_methods.hpp"
#include "solvers/diagnosis/stages.hpp"

namespace feasor::detail::diagnosis {
namespace {

// Each kind of rotation ends after this work without a new row.
constexpr Budget idle_jumps{3e4, 100};
constexpr Budget idle_pivots{2e6, 1000};
// The jumps come in this many short rounds, so that they end once every row is known.
constexpr double jump_rounds = 10;

class Rotation {
 public:
  Rotation(State& state, std::vector<char> is_known, std::uint64_t stream)
      : state_(state), system_(state.system()), is_known_(std::move(is_known)), stream_(stream) {}

  std::vector<std::size_t> run() {
    using R = Rotation;
    static constexpr std::array<Stage<R>, 2> stages{{
        {"rotation by jumps", nullptr, idle_jumps, &R::walk},
        {"rotation by LPs", &R::has_lp, idle_pivots, &R::exchange},
    }};
    if (violated_.size() == 1) note(violated_[0]);
    run_stages(stages, *this, state_, [&] { return is_done(); });
    return std::move(needed_);
  }

 private:
  bool is_done() { return state_.finished() || std::ranges::find(is_known_, 0) == is_known_.end(); }
  bool has_lp() { return violated_.size() == 1 && has_continuous_columns(system_); }

  // Returns whether that is news.
  bool note(std::size_t row) {
    if (std::exchange(is_known_[row], 1) != 0) return false;
    needed_.push_back(row);
    return true;
  }

  void walk(double work) {
    linear::JumpSearch search(system_, system_.is_whole, system_.tolerance, system_.weights,
                              state_.best.x(), Random(state_.seed, stream_));
    for (double idle = 0; idle < work && !is_done(); idle += work / jump_rounds) {
      state_.step_after(search.run(work / jump_rounds), "rotation");
      for (const std::size_t row : search.sole_violations()) idle = note(row) ? 0 : idle;
    }
  }

  void exchange(double work) {
    using Outcome = linear::LocalSimplex::Outcome;
    linear::System fixed = system_;
    fixed.bounds = with_integers_fixed(system_, state_.best.x()).bounds;
    linear::LocalSimplex simplex(fixed, system_.tolerance, [&] { return state_.has_time(); });
    double idle = 0;
    const auto insert_without = [&](std::optional<std::size_t> released) {
      simplex.begin(state_.best.x(), state_.best.activities(), stream_);
      if (released) simplex.release(*released);
      const Outcome outcome = simplex.insert({.row = violated_[0], .most_work = work - idle});
      idle += simplex.work();
      state_.step_after(simplex.work(), "rotation");
      return outcome;
    };
    if (insert_without({}) != Outcome::conflict) return;
    for (const std::size_t row : rows_of(simplex.certificate())) {
      if (idle >= work || state_.finished()) return;
      if (is_known_[row] != 0 || insert_without(row) != Outcome::repaired) continue;
      std::vector<double> x = state_.best.copy();
      for (const auto& [j, value] : simplex.moved_columns()) x[j] = value;
      if (Incumbent(system_, x, 1).violated_rows() == std::vector{row} && note(row)) idle = 0;
    }
  }

  State& state_;
  const LinearSystem& system_;
  std::vector<char> is_known_;
  std::uint64_t stream_;
  std::vector<std::size_t> violated_ = state_.best.violated_rows();
  std::vector<std::size_t> needed_;
};

}  // namespace

std::vector<std::size_t> find_needed_rows(State& conflict, std::vector<char> is_known,
                                          std::uint64_t stream) {
  return Rotation(conflict, std::move(is_known), stream).run();
}

}  // namespace feasor::detail::diagnosis
