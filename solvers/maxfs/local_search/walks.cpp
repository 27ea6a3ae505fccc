#include "solvers/maxfs/local_search/walks.hpp"

#include <cmath>

namespace feasor::detail::maxfs {
namespace {

// The vertex walk keeps a dense copy of the matrix on each thread, and a move reads all of it.
constexpr std::size_t most_vertex_columns = 150;
constexpr std::size_t most_vertex_entries = 20'000'000;
// The patience of the vertex walk is this many moves times the cube of the columns, since the
// arrangement gets harder with its dimension.
constexpr double moves_per_column_cube = 400;
// The multiply-adds of one move, for each row.
constexpr double move_work_per_row = 30;
// That of the coordinate walk is this many passes over the system, about three coolings.
constexpr double coordinate_passes = 2e4;
// It can only move a column that no two-sided row pins, so it needs this share of such columns.
constexpr double least_movable_share = 0.25;
// Either patience is at most this, some seconds.
constexpr double most_patience = 6e9;
// Where every column meets two-sided rows, as in regression, smoothing leaves the walk little to
// gain.
constexpr double most_patience_on_ranges = 5e8;
// A round is this share of the patience, and the clock is read this often in it.
constexpr double round_share = 0.03;
constexpr int slices = 10;
// Up to this many threads share a round's work. Further ones add to it, and so to the answer.
constexpr int sharing_threads = 2;
// A gain counts from this share of the violated weight.
constexpr double least_gain = 2e-3;

bool suits_vertices(const LinearSystem& system) {
  return system.integer.empty() && system.cols() <= most_vertex_columns &&
         system.rows() * system.cols() <= most_vertex_entries;
}

double movable_share(const LinearSystem& system, int threads) {
  const auto two_sided = [&](std::uint32_t i) { return has_two_bounds(system.row_bounds, i); };
  const double movable =
      kernels::sum_over_parts(system.cols(), 4, threads, [&](kernels::Range part) {
        double count = 0;
        for (std::size_t j = part.begin; j < part.end; ++j) {
          const auto rows = system.by_columns.row(j).of(system.by_columns.indices);
          count += std::ranges::none_of(rows, two_sided) ? 1 : 0;
        }
        return count;
      });
  return movable / static_cast<double>(system.cols());
}

double base_patience(const LinearSystem& system, int threads) {
  if (system.cols() == 0) return 0;
  const auto cols = static_cast<double>(system.cols());
  if (suits_vertices(system)) {
    const double move = move_work_per_row * static_cast<double>(system.rows()) + 2 * cols * cols;
    const double patience =
        std::min(moves_per_column_cube * cols * cols * cols * move, most_patience);
    return movable_share(system, threads) > 0 ? patience
                                              : std::min(patience, most_patience_on_ranges);
  }
  if (system.integer.empty() && movable_share(system, threads) < least_movable_share) return 0;
  return std::min(coordinate_passes * system.pass_work(), most_patience);
}

}  // namespace

Walks::Walks(State& state, double effort)
    : state_(state),
      by_vertices_(suits_vertices(state.system())),
      patience_(effort * base_patience(state.system(), state.threads)),
      gain_(least_gain, -state.best.weight()) {}

void Walks::run_round() {
  const LinearSystem& system = state_.system();
  if (walks_.empty()) round_work_ = round_share * std::min(patience_.left(), most_patience);
  walks_.resize(state_.threads);
  const double slice = round_work_ / std::min(state_.threads, sharing_threads) / slices;
  const Candidate incumbent{state_.best.copy(), state_.best.weight()};
  kernels::for_each_shard(walks_.size(), [&](std::size_t k) {
    if (!walks_[k]) {
      const Random random(state_.seed, k + 1);
      walks_[k] =
          by_vertices_ ? make_vertex_walk(system, random) : make_coordinate_walk(system, random);
    }
    for (int s = 0; s < slices && state_.has_time(); ++s) walks_[k]->run(incumbent, slice);
  });
  patience_.spend(round_work_);
  for (const auto& walk : walks_) {
    if (walk->best().violated_weight < state_.best.weight()) state_.best.consider(walk->best().x);
  }
  if (gain_.counts(-state_.best.weight(), state_.best.weight())) patience_.note_gain();
  state_.step("walk", round_work_);
}

}  // namespace feasor::detail::maxfs
