#include "lib/newton/cholmod_factor.hpp"

#include <cholmod.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <new>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include <feasor/control.hpp>

#include "kernels/parallel.hpp"
#include "kernels/stopping.hpp"
#include "lib/newton/library_threads.hpp"
#include "lib/newton/supernodal.hpp"

namespace feasor::detail {

static_assert(sizeof(SuiteSparse_long) == sizeof(std::int64_t));

namespace {

// Each supernode costs several BLAS calls, so they must be large: the factor
// needs this many flops for each of its entries, and for each of its columns.
constexpr double supernodal_density = 50;
constexpr double supernodal_column_flops = 2000;
// For the same reason supernodes merge more readily than CHOLMOD's defaults have it, by these
// factors on their width and on their share of zeros. More would spend the gain on the zeros.
constexpr std::size_t wider_supernodes = 4;
constexpr double more_supernode_zeros = 2;
constexpr double most_supernode_zeros = 0.9;
// The analysis of fewer entries takes a few hundredths of a second, and need not be stoppable.
constexpr std::size_t least_stoppable_entries = 50'000;

bool has_dense_blocks(double flops, double nonzeros, std::size_t size) {
  return flops > supernodal_density * nonzeros &&
         flops > supernodal_column_flops * static_cast<double>(size);
}

bool analyse_unless_stopped(const Triangle& pattern, std::function<void()> analysis) {
  if (pattern.values.size() >= least_stoppable_entries)
    return kernels::run_unless_stopped(std::move(analysis));
  analysis();
  return true;
}

std::span<const std::int64_t> integers_at(const void* array, std::size_t count) {
  return {static_cast<const std::int64_t*>(array), count};
}

}  // namespace

std::string cholmod_release() {
  std::array<int, 3> parts{};
  cholmod_version(parts.data());
  return fmt::format("{}.{}.{}", parts[0], parts[1], parts[2]);
}

// A common of its own makes each factorization safe beside others on other threads.
struct CholmodFactor::State {
  State() {
    cholmod_l_start(&common);
    common.print = 0;
    // LDLᵀ, the simplicial default, would accept negative pivots.
    common.final_asis = 0;
    common.final_ll = 1;
    common.nmethods = 1;
  }
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() {
    cholmod_l_free_factor(&factor, &common);
    for (cholmod_dense** array : {&solution, &first_workspace, &second_workspace}) {
      cholmod_l_free_dense(array, &common);
    }
    cholmod_l_finish(&common);
  }

  void check() const {
    if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE) {
      throw std::bad_alloc();
    }
    if (common.status < CHOLMOD_OK) {
      throw std::logic_error("CHOLMOD failed with status " + std::to_string(common.status));
    }
  }

  // Points `matrix` at a triangle stored by columns: the upper if `triangle` is 1, the lower if −1.
  void describe(std::span<std::int64_t> offsets, std::int64_t* rows, double* values, int triangle) {
    matrix.nrow = matrix.ncol = offsets.size() - 1;
    matrix.nzmax = static_cast<std::size_t>(offsets.back());
    matrix.p = offsets.data();
    matrix.i = rows;
    matrix.x = values;
    matrix.stype = triangle;
    matrix.itype = CHOLMOD_LONG;
    matrix.xtype = values != nullptr ? CHOLMOD_REAL : CHOLMOD_PATTERN;
    matrix.dtype = CHOLMOD_DOUBLE;
    matrix.packed = 1;
  }

  void analyse(SuiteSparse_long* given_order) {
    cholmod_l_free_factor(&factor, &common);
    factor = cholmod_l_analyze_p(&matrix, given_order, nullptr, 0, &common);
    check();
  }

  cholmod_common common{};
  cholmod_sparse matrix{};
  cholmod_factor* factor = nullptr;
  cholmod_dense* solution = nullptr;
  cholmod_dense* first_workspace = nullptr;
  cholmod_dense* second_workspace = nullptr;

  std::optional<OrderedTriangle> ordered;
  std::optional<SupernodalFactorization> supernodal;
  kernels::Buffer<double> ordered_values, ordered_sides;
};

struct CholmodFactor::Ordering {
  Ordering(const Triangle& pattern, std::span<const std::uint32_t> last)
      : offsets(pattern.offsets.begin(), pattern.offsets.end()),
        rows(pattern.values.begin(), pattern.values.end()),
        is_last(pattern.size()),
        order(pattern.size()),
        has_last(!last.empty()) {
    for (const std::uint32_t column : last) is_last[column] = 1;
  }

  void find() {
    cholmod_common& common = state.common;
    common.method[0].ordering = CHOLMOD_GIVEN;
    common.supernodal = CHOLMOD_SIMPLICIAL;
    state.describe(offsets, rows.data(), nullptr, 1);
    if (has_last) {
      cholmod_l_camd(&state.matrix, nullptr, 0, is_last.data(), order.data(), &common);
    } else {
      cholmod_l_amd(&state.matrix, nullptr, 0, order.data(), &common);
    }
    state.check();
    // AMD's own counts are close upper bounds, and a simplicial factor needs no more.
    if (!has_last && !has_dense_blocks(common.fl, common.lnz, order.size())) return;
    state.analyse(order.data());
    std::ranges::copy(integers_at(state.factor->Perm, order.size()), order.begin());
  }

  State state;
  std::vector<std::int64_t> offsets, rows;
  std::vector<SuiteSparse_long> is_last, order;
  bool has_last;
};

CholmodFactor::CholmodFactor(const Triangle& pattern, int threads,
                             std::span<const std::uint32_t> last)
    : pattern_(pattern), threads_(threads) {
  if (size() == 0) return;
  const auto ordering = std::make_shared<Ordering>(pattern, last);
  if (!analyse_unless_stopped(pattern, [ordering] { ordering->find(); })) throw AnalysisStopped();
  flops_ = ordering->state.common.fl;
  nonzeros_ = ordering->state.common.lnz;
  // The analysis has put subtrees together, which may have moved some of the last columns forward.
  order_.reserve(size());
  for (const SuiteSparse_long column : ordering->order) {
    if (ordering->is_last[column] == 0) order_.push_back(column);
  }
  order_.insert(order_.end(), last.begin(), last.end());
}

CholmodFactor::~CholmodFactor() = default;

bool CholmodFactor::is_supernodal() const { return has_dense_blocks(flops_, nonzeros_, size()); }

// Each kind of factorization reads one triangle, and would transpose the other.
bool CholmodFactor::prepare() {
  const auto state = std::make_shared<State>();
  const bool supernodal = is_supernodal();
  OrderedTriangle& ordered = state->ordered.emplace(
      pattern_, order_, supernodal ? OrderedTriangle::Half::lower : OrderedTriangle::Half::upper);
  state->ordered_values.resize(ordered.rows.size());

  cholmod_common& common = state->common;
  common.method[0].ordering = CHOLMOD_NATURAL;
  common.postorder = 0;
  common.supernodal = supernodal ? CHOLMOD_SUPERNODAL : CHOLMOD_SIMPLICIAL;
  for (std::size_t& columns : common.nrelax) columns *= wider_supernodes;
  for (double& share : common.zrelax)
    share = std::min(more_supernode_zeros * share, most_supernode_zeros);
  state->describe(ordered.offsets, ordered.rows.data(), nullptr, supernodal ? -1 : 1);
  if (!analyse_unless_stopped(pattern_, [state] { state->analyse(nullptr); })) return false;
  state->describe(ordered.offsets, ordered.rows.data(), state->ordered_values.data(),
                  state->matrix.stype);
  if (supernodal) {
    cholmod_factor& l = *state->factor;
    cholmod_l_change_factor(CHOLMOD_REAL, 1, 1, 1, 1, &l, &common);
    state->check();
    state->supernodal.emplace(
        Supernodes{integers_at(l.super, l.nsuper + 1), integers_at(l.pi, l.nsuper + 1),
                   integers_at(l.px, l.nsuper + 1), static_cast<const std::int64_t*>(l.s),
                   static_cast<double*>(l.x)},
        threads_);
  }
  state_ = state;
  return true;
}

bool CholmodFactor::factor(std::span<const double> values) {
  if (size() == 0) return true;
  if (!state_ && !prepare()) return false;
  State& state = *state_;
  state.ordered->scatter(values, state.ordered_values, threads_);
  if (state.supernodal) return state.supernodal->run(*state.ordered, state.ordered_values);
  cholmod_l_factorize(&state.matrix, state.factor, &state.common);
  state.check();
  return state.common.status != CHOLMOD_NOT_POSDEF && state.factor->minor == state.factor->n;
}

std::span<const double> CholmodFactor::solve_system(int system, std::span<double> right_sides) {
  if (right_sides.empty()) return {};
  State& state = *state_;
  cholmod_dense given{};
  given.nrow = given.d = size();
  given.ncol = right_sides.size() / size();
  given.nzmax = right_sides.size();
  given.x = right_sides.data();
  given.xtype = CHOLMOD_REAL;
  given.dtype = CHOLMOD_DOUBLE;
  const auto work = [&] {
    cholmod_l_solve2(system, state.factor, &given, nullptr, &state.solution, nullptr,
                     &state.first_workspace, &state.second_workspace, &state.common);
  };
  with_library_threads(1, std::cref(work));
  state.check();
  return {static_cast<const double*>(state.solution->x), right_sides.size()};
}

void CholmodFactor::solve(std::span<double> right_sides) {
  if (size() == 0) return;
  kernels::Buffer<double>& ordered = state_->ordered_sides;
  ordered.resize(right_sides.size());
  for (std::size_t first = 0; first < right_sides.size(); first += size()) {
    for (std::size_t k = 0; k < size(); ++k) ordered[first + k] = right_sides[first + order_[k]];
  }
  const std::span<const double> solution = solve_system(CHOLMOD_LDLt, ordered);
  for (std::size_t first = 0; first < right_sides.size(); first += size()) {
    for (std::size_t k = 0; k < size(); ++k) right_sides[first + order_[k]] = solution[first + k];
  }
}

void CholmodFactor::solve_forward(std::span<double> right_sides) {
  std::ranges::copy(solve_system(CHOLMOD_L, right_sides), right_sides.begin());
}

void CholmodFactor::solve_backward(std::span<double> right_sides) {
  std::ranges::copy(solve_system(CHOLMOD_Lt, right_sides), right_sides.begin());
}

void CholmodFactor::copy_corner(std::size_t count, std::span<double> out) const {
  std::ranges::fill(out, 0.0);
  if (count == 0) return;
  const cholmod_factor& l = *state_->factor;
  const auto integers = [](const void* array) { return static_cast<const std::int64_t*>(array); };
  const auto* values = static_cast<const double*>(l.x);
  const auto first = static_cast<std::int64_t>(size() - count);
  // Both kinds of factor store a column's entries from the diagonal down.
  const auto copy_column = [&](std::int64_t column, const std::int64_t* rows, const double* entries,
                               std::int64_t length) {
    for (std::int64_t k = 0; k < length; ++k)
      out[(column - first) * count + (rows[k] - first)] = entries[k];
  };
  for (std::int64_t j = first; l.is_super == 0 && std::cmp_less(j, size()); ++j)
    copy_column(j, integers(l.i) + integers(l.p)[j], values + integers(l.p)[j], integers(l.nz)[j]);
  for (std::size_t s = 0; l.is_super != 0 && s < l.nsuper; ++s) {
    const std::int64_t height = integers(l.pi)[s + 1] - integers(l.pi)[s];
    for (auto j = std::max(integers(l.super)[s], first); j < integers(l.super)[s + 1]; ++j) {
      const std::int64_t k = j - integers(l.super)[s];
      copy_column(j, integers(l.s) + integers(l.pi)[s] + k,
                  values + integers(l.px)[s] + k * height + k, height - k);
    }
  }
}

// Takahashi's recurrence gives Z = M⁻¹ on the pattern of L, from the last column back:
// Zᵢⱼ = δᵢⱼ/Lⱼⱼ² − Σₖ Zᵢₖ·Lₖⱼ/Lⱼⱼ over k > j. Z overwrites a copy of L.
std::vector<double> CholmodFactor::inverse_diagonal(std::size_t block) {
  const std::size_t size = order_.size();
  if (size == 0) return {};
  State& state = *state_;
  const auto release = [&](cholmod_factor* factor) {
    cholmod_l_free_factor(&factor, &state.common);
  };
  const std::unique_ptr<cholmod_factor, decltype(release)> copy(
      cholmod_l_copy_factor(state.factor, &state.common), release);
  state.check();
  cholmod_l_change_factor(CHOLMOD_REAL, 1, 0, 1, 1, copy.get(), &state.common);
  state.check();
  const auto* starts = static_cast<const std::int64_t*>(copy->p);
  const auto* counts = static_cast<const std::int64_t*>(copy->nz);
  const auto* rows = static_cast<const std::int64_t*>(copy->i);
  auto* values = static_cast<double*>(copy->x);
  std::vector<double> column(size), sums(size), diagonal(size * block);
  const auto keep = [&](std::size_t i, std::size_t j, double value) {
    if (i / block == j / block)
      diagonal[i * block + j % block] = diagonal[j * block + i % block] = value;
  };
  kernels::StopCheck check;
  for (std::size_t j = size; j-- > 0;) {
    if (check.stops_after(std::pow(counts[j], 2))) return std::vector(size * block, infinity);
    const std::int64_t first = starts[j];
    const std::int64_t end = first + counts[j];
    for (auto at = first + 1; at < end; ++at) {
      column[rows[at]] = values[at] / values[first];
      sums[rows[at]] = 0;
    }
    for (auto at = first + 1; at < end; ++at) {
      const std::int64_t k = rows[at];
      double own = values[starts[k]] * column[k];
      for (auto other = starts[k] + 1; other < starts[k] + counts[k]; ++other) {
        own += values[other] * column[rows[other]];
        sums[rows[other]] += values[other] * column[k];
      }
      sums[k] += own;
    }
    values[first] = 1 / (values[first] * values[first]);
    for (auto at = first + 1; at < end; ++at) {
      values[at] = -sums[rows[at]];
      values[first] += std::exchange(column[rows[at]], 0.0) * sums[rows[at]];
      keep(order_[j], order_[rows[at]], values[at]);
    }
    keep(order_[j], order_[j], values[first]);
  }
  return diagonal;
}

}  // namespace feasor::detail
