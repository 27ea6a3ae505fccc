#include "lib/newton/cholmod_factor.hpp"

#include <cholmod.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <new>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "kernels/parallel.hpp"
#include "lib/newton/library_threads.hpp"
#include "lib/newton/ordered_triangle.hpp"

namespace feasor::detail {

static_assert(sizeof(SuiteSparse_long) == sizeof(std::int64_t));

namespace {

// Each supernode costs several OpenMP regions and BLAS calls, so they must be large: the factor
// needs this many flops for each of its entries, and for each of its columns.
constexpr double supernodal_density = 50;
constexpr double supernodal_column_flops = 2000;
// For the same reason supernodes merge more readily than CHOLMOD's defaults have it, by these
// factors on their width and on their share of zeros. More would spend the gain on the zeros.
constexpr std::size_t wider_supernodes = 4;
constexpr double more_supernode_zeros = 2;
constexpr double most_supernode_zeros = 0.9;
// Threads repay only the large dense blocks of a costly factor.
constexpr double threaded_flops = 2e8;
constexpr double threaded_density = 300;

}  // namespace

std::string cholmod_release() {
  std::array<int, 3> parts{};
  cholmod_version(parts.data());
  return fmt::format("{}.{}.{}", parts[0], parts[1], parts[2]);
}

// A common of its own makes each factorization safe beside others on other threads.
struct CholmodFactor::State {
  State() { cholmod_l_start(&common); }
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
  kernels::Buffer<double> ordered_values, ordered_sides;
};

CholmodFactor::CholmodFactor(const Triangle& pattern, int threads,
                             std::span<const std::uint32_t> last)
    : pattern_(pattern), threads_(threads), state_(std::make_unique<State>()) {
  if (size() == 0) return;
  cholmod_common& common = state_->common;
  common.print = 0;
  // LDLᵀ, the simplicial default, would accept negative pivots.
  common.final_asis = 0;
  common.final_ll = 1;
  common.quick_return_if_not_posdef = 1;
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_GIVEN;
  common.supernodal = CHOLMOD_SIMPLICIAL;
  std::vector<std::int64_t> offsets(pattern.offsets.begin(), pattern.offsets.end());
  std::vector<std::int64_t> rows(pattern.values.begin(), pattern.values.end());
  state_->describe(offsets, rows.data(), nullptr, 1);

  std::vector<SuiteSparse_long> is_last(size()), given(size());
  for (const std::uint32_t column : last) is_last[column] = 1;
  if (last.empty()) {
    cholmod_l_amd(&state_->matrix, nullptr, 0, given.data(), &common);
  } else {
    cholmod_l_camd(&state_->matrix, nullptr, 0, is_last.data(), given.data(), &common);
  }
  state_->check();
  flops_ = common.fl;
  nonzeros_ = common.lnz;
  // AMD's own counts are close upper bounds, and a simplicial factor needs no more.
  if (last.empty() && !is_supernodal()) {
    order_.assign(given.begin(), given.end());
    return;
  }
  state_->analyse(given.data());
  flops_ = common.fl;
  nonzeros_ = common.lnz;
  // The analysis has put subtrees together, which may have moved some of the last columns forward.
  const std::span postorder(static_cast<const SuiteSparse_long*>(state_->factor->Perm), size());
  order_.reserve(size());
  for (const SuiteSparse_long column : postorder) {
    if (is_last[column] == 0) order_.push_back(column);
  }
  order_.insert(order_.end(), last.begin(), last.end());
}

CholmodFactor::~CholmodFactor() = default;

bool CholmodFactor::is_supernodal() const {
  return flops_ > supernodal_density * nonzeros_ &&
         flops_ > supernodal_column_flops * static_cast<double>(size());
}

// Each kind of factorization reads one triangle, and would transpose the other.
void CholmodFactor::prepare() {
  State& state = *state_;
  const bool supernodal = is_supernodal();
  OrderedTriangle& ordered = state.ordered.emplace(
      pattern_, order_, supernodal ? OrderedTriangle::Half::lower : OrderedTriangle::Half::upper);
  state.ordered_values.resize(ordered.rows.size());

  cholmod_common& common = state.common;
  common.method[0].ordering = CHOLMOD_NATURAL;
  common.postorder = 0;
  common.supernodal = supernodal ? CHOLMOD_SUPERNODAL : CHOLMOD_SIMPLICIAL;
  for (std::size_t& columns : common.nrelax) columns *= wider_supernodes;
  for (double& share : common.zrelax)
    share = std::min(more_supernode_zeros * share, most_supernode_zeros);
  state.describe(ordered.offsets, ordered.rows.data(), state.ordered_values.data(),
                 supernodal ? -1 : 1);
  state.analyse(nullptr);
}

bool CholmodFactor::factor(std::span<const double> values) {
  if (size() == 0) return true;
  State& state = *state_;
  if (!state.ordered) prepare();
  state.ordered->scatter(values, state.ordered_values, threads_);
  const bool costly = flops_ > threaded_flops && flops_ > threaded_density * nonzeros_;
  with_library_threads(costly ? threads_ : 1, [&state] {
    cholmod_l_factorize(&state.matrix, state.factor, &state.common);
  });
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
  State& state = *state_;
  const std::size_t size = order_.size();
  if (size == 0) return {};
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
  for (std::size_t j = size; j-- > 0;) {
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
