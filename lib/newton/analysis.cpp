#include "lib/newton/analysis.hpp"

#include <cholmod.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <memory>
#include <new>
#include <stdexcept>

namespace feasor::detail {

static_assert(sizeof(SuiteSparse_long) == sizeof(std::int64_t));

namespace {

// Supernodes merge if the result is at most this wide, or at most the next widths with less than
// these shares of zeros, or of any width with less than the last share.
constexpr std::array<std::size_t, 3> merged_widths{2, 8, 32};
constexpr std::array merged_zeros{0.4, 0.15, 0.05};
// The analysis of fewer entries takes a few hundredths of a second, and need not be stoppable.
constexpr std::size_t least_stoppable_entries = 100'000;

// One analysis, with all that it touches. A common of its own makes it safe beside others.
class Cholmod {
 public:
  explicit Cholmod(const Triangle& pattern)
      : offsets_(pattern.offsets.begin(), pattern.offsets.end()),
        rows_(pattern.values.begin(), pattern.values.end()) {
    cholmod_l_start(&common);
    common.print = 0;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_GIVEN;
    matrix_.nrow = matrix_.ncol = pattern.size();
    matrix_.nzmax = rows_.size();
    matrix_.p = offsets_.data();
    matrix_.i = rows_.data();
    matrix_.stype = 1;
    matrix_.itype = CHOLMOD_LONG;
    matrix_.xtype = CHOLMOD_PATTERN;
    matrix_.dtype = CHOLMOD_DOUBLE;
    matrix_.packed = matrix_.sorted = 1;
  }
  Cholmod(const Cholmod&) = delete;
  Cholmod& operator=(const Cholmod&) = delete;
  ~Cholmod() {
    cholmod_l_free_factor(&factor, &common);
    cholmod_l_finish(&common);
  }

  // Nested dissection by METIS costs about what it saves, and reseeds the caller's `rand`.
  void order_by_amd() {
    order.resize(matrix_.ncol);
    if (is_last.empty()) {
      cholmod_l_amd(&matrix_, nullptr, 0, order.data(), &common);
      return check();
    }
    cholmod_l_camd(&matrix_, nullptr, 0, is_last.data(), order.data(), &common);
    check();
    analyse(CHOLMOD_SIMPLICIAL);
  }

  void analyse(int kind) {
    common.supernodal = kind;
    factor = cholmod_l_analyze_p(&matrix_, order.data(), nullptr, 0, &common);
    check();
    std::copy_n(static_cast<const SuiteSparse_long*>(factor->Perm), order.size(), order.begin());
  }

  cholmod_common common{};
  cholmod_factor* factor = nullptr;
  std::vector<SuiteSparse_long> order, is_last;

 private:
  void check() const {
    if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE)
      throw std::bad_alloc();
    if (common.status < CHOLMOD_OK)
      throw std::logic_error("CHOLMOD failed with status " + std::to_string(common.status));
  }

  std::vector<std::int64_t> offsets_, rows_;
  cholmod_sparse matrix_{};
};

void run_stoppably(const Triangle& pattern, std::function<void()> step) {
  if (pattern.values.size() < least_stoppable_entries) return step();
  if (!kernels::run_unless_stopped(std::move(step))) throw AnalysisStopped();
}

}  // namespace

EliminationOrder find_order(const Triangle& pattern, std::span<const std::uint32_t> last) {
  if (pattern.size() == 0) return {};
  const auto cholmod = std::make_shared<Cholmod>(pattern);
  cholmod->is_last.resize(last.empty() ? 0 : pattern.size());
  for (const std::uint32_t column : last) cholmod->is_last[column] = 1;
  run_stoppably(pattern, [cholmod] { cholmod->order_by_amd(); });
  EliminationOrder order{{cholmod->order.begin(), cholmod->order.end()},
                         cholmod->common.fl,
                         cholmod->common.lnz,
                         !last.empty()};
  if (last.empty()) return order;
  // The analysis has put subtrees together, which may have moved some of the last columns forward.
  std::erase_if(order.columns, [&](std::int64_t column) { return cholmod->is_last[column] != 0; });
  order.columns.insert(order.columns.end(), last.begin(), last.end());
  return order;
}

Supernodes find_supernodes(const Triangle& pattern, EliminationOrder& order) {
  if (pattern.size() == 0) return {{0}};
  const auto cholmod = std::make_shared<Cholmod>(pattern);
  cholmod->order.assign(order.columns.begin(), order.columns.end());
  cholmod->common.postorder = order.is_final ? 0 : 1;
  std::ranges::copy(merged_widths, cholmod->common.nrelax);
  std::ranges::copy(merged_zeros, cholmod->common.zrelax);
  run_stoppably(pattern, [cholmod] { cholmod->analyse(CHOLMOD_SUPERNODAL); });
  order.columns.assign(cholmod->order.begin(), cholmod->order.end());
  const cholmod_factor& l = *cholmod->factor;
  const auto* columns = static_cast<const std::int64_t*>(l.super);
  const auto* starts = static_cast<const std::int64_t*>(l.pi);
  const auto* rows = static_cast<const std::int64_t*>(l.s);
  return {{columns, columns + l.nsuper + 1},
          {{starts, starts + l.nsuper + 1}, {rows, rows + starts[l.nsuper]}}};
}

std::string cholmod_release() {
  std::array<int, 3> parts{};
  cholmod_version(parts.data());
  return fmt::format("{}.{}.{}", parts[0], parts[1], parts[2]);
}

}  // namespace feasor::detail
