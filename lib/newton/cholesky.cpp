#include "lib/newton/cholesky.hpp"

#include <feasor/control.hpp>

namespace feasor::detail {
namespace {

// A subdomain needs this many columns and entries to repay the forks and joins of each solve.
constexpr std::size_t least_part_columns = 1500;
constexpr std::size_t least_part_entries = 15'000;
// Where one factor serves dozens of solves, the set-up of subdomains is repaid by smaller ones.
constexpr std::size_t smaller_parts_for_solves = 3;
// The interface may have this share of the columns. A graph that needs more has no short cuts.
constexpr double most_interface_share = 0.1;
// An analysis takes the time of about this many flops for each entry. Where a factorization takes
// less, the whole matrix is not analysed for comparison, since that would be the serial part. The
// split is then kept if joining takes at most this share of its flops.
constexpr double analysis_flops_per_entry = 3000;
constexpr double most_joining_share = 0.5;
// Otherwise its critical path must be this share of the one factor, which BLAS speeds up a little.
constexpr double most_critical_share = 0.7;
// Solves gain if the interface's factor, which one thread applies, has at most this share of all.
constexpr double most_joining_nonzeros = 0.2;

}  // namespace

Cholesky::Cholesky(Triangle pattern, int threads, Split split)
    : pattern_(std::move(pattern)), values_(pattern_.values.size()) {
  try {
    if (split != Split::never) try_to_split(threads, split);
    if (!parts_ && !whole_) whole_.emplace(pattern_, threads);
  } catch (const AnalysisStopped&) {
    parts_.reset();
    whole_.reset();
  }
}

double Cholesky::flops() const {
  if (!is_analysed()) return infinity;
  return parts_ ? parts_->flops() : whole_->flops();
}

double Cholesky::factor_nonzeros() const {
  if (!is_analysed()) return infinity;
  return parts_ ? parts_->nonzeros() : whole_->nonzeros();
}

void Cholesky::try_to_split(int threads, Split split) {
  const std::size_t repays = split == Split::for_many_solves ? smaller_parts_for_solves : 1;
  const std::size_t parts =
      std::min({static_cast<std::size_t>(threads), repays * pattern_.size() / least_part_columns,
                repays * values_.size() / least_part_entries});
  const auto size = static_cast<double>(pattern_.size());
  const auto entries = static_cast<double>(values_.size());
  // A column's neighbours alone would fill the interface.
  if (parts < 2 || 2 * entries / size > most_interface_share * size) return;
  const Adjacency graph = adjacency_of(pattern_, threads);
  // Fewer subdomains have a shorter interface.
  for (std::size_t count = parts; count > 1; count /= 2) {
    const auto labels =
        dissect(graph, count, static_cast<std::size_t>(most_interface_share * size), threads);
    if (!labels) continue;
    parts_.emplace(pattern_, graph, *labels, count, threads);
    if (split == Split::for_many_solves &&
        parts_->joining_nonzeros() < most_joining_nonzeros * parts_->nonzeros())
      return whole_.reset();
    if (parts_->flops() > analysis_flops_per_entry * entries && !whole_)
      whole_.emplace(pattern_, threads);
    if (whole_ ? parts_->critical_flops() < most_critical_share * whole_->flops()
               : parts_->joining_flops() < most_joining_share * parts_->flops())
      return whole_.reset();
    parts_.reset();
  }
}

bool Cholesky::factor() {
  if (!is_analysed()) return false;
  return parts_ ? parts_->factor(values_) : whole_->factor(values_);
}

void Cholesky::solve(std::span<double> right_sides) {
  parts_ ? parts_->solve(right_sides) : whole_->solve(right_sides);
}

std::vector<double> Cholesky::inverse_diagonal(std::size_t block) {
  if (whole_) return whole_->inverse_diagonal(block);
  std::vector unknown(pattern_.size() * block, infinity);
  try {
    SparseFactor whole(pattern_, 1);
    return whole.factor(values_) ? whole.inverse_diagonal(block) : unknown;
  } catch (const AnalysisStopped&) {
    return unknown;
  }
}

}  // namespace feasor::detail
