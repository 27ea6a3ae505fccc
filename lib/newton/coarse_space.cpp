#include "lib/newton/coarse_space.hpp"

namespace feasor::detail {
namespace {

// A group's modes may be dependent, as a lone point's rotation is. This share of the mean of its
// diagonal keeps ZᵀMZ definite.
constexpr double coarse_ridge = 1e-9;

void add_diagonal(const CoarseSpace& space, std::span<const double> d, kernels::Range columns,
                  CoarseSums& sums) {
  for (std::size_t k = columns.begin; k < columns.end; ++k) {
    const double* shape = &space.shapes[k * space.modes];
    double* block = sums.block(space.group_of[k], space.group_of[k]);
    for (std::size_t c = 0; c < space.modes; ++c) {
      for (std::size_t r = 0; r < space.modes; ++r)
        block[c * space.modes + r] += d[k] * shape[c] * shape[r];
    }
  }
}

Triangle pattern_of(std::span<const CoarseSums> shards, const CoarseSpace& space) {
  Triangle pattern;
  std::vector<std::uint32_t> groups;
  for (std::size_t group = 0; group < space.groups; ++group) {
    groups.assign(1, static_cast<std::uint32_t>(group));
    for (const CoarseSums& shard : shards) {
      for (const CoarseSums::Place& place : shard.places(group)) groups.push_back(place.row_group);
    }
    std::ranges::sort(groups);
    groups.erase(std::unique(groups.begin(), groups.end()), groups.end());
    for (std::size_t column = group * space.modes; column < (group + 1) * space.modes; ++column) {
      for (const std::size_t other : groups) {
        const std::size_t end = std::min((other + 1) * space.modes, column + 1);
        for (std::size_t row = other * space.modes; row < end; ++row)
          pattern.values.push_back(static_cast<std::uint32_t>(row));
      }
      pattern.offsets.push_back(pattern.values.size());
    }
  }
  return pattern;
}

void set_columns(std::span<const CoarseSums> shards, std::size_t group, std::size_t modes,
                 Cholesky& coarse) {
  const Triangle& pattern = coarse.pattern();
  double trace = 0;
  for (std::size_t c = 0, column = group * modes; c < modes; ++c, ++column) {
    const std::span<const std::uint32_t> rows = pattern[column];
    const std::span<double> values = coarse.values().subspan(pattern.offsets[column], rows.size());
    std::ranges::fill(values, 0.0);
    for (const CoarseSums& shard : shards) {
      for (const CoarseSums::Place& place : shard.places(group)) {
        const std::size_t first =
            std::ranges::lower_bound(rows, place.row_group * modes) - rows.begin();
        for (std::size_t r = 0; r < std::min(modes, rows.size() - first); ++r)
          values[first + r] += shard.value(place, r, c);
      }
    }
    trace += values.back();
  }
  for (std::size_t column = group * modes; column < (group + 1) * modes; ++column) {
    coarse.values()[pattern.offsets[column + 1] - 1] +=
        trace > 0 ? coarse_ridge * trace / static_cast<double>(modes) : 1;
  }
}

}  // namespace

double* CoarseSums::new_block(std::uint32_t row_group, std::uint32_t column_group) {
  const std::size_t first = values_.size();
  places_[column_group].push_back({row_group, first});
  values_.resize(first + modes_ * modes_);
  return &values_[first];
}

CoarseCorrection::CoarseCorrection(const CoarseSpace& space, std::span<const double> d,
                                   std::size_t shards, int threads,
                                   const std::function<void(std::size_t, CoarseSums&)>& add_rows)
    : space_(space),
      threads_(threads),
      members_(kernels::group<std::uint32_t>(space.groups, d.size(), d.size(), threads,
                                             [&](std::size_t k, const auto& emit) {
                                               emit(space.group_of[k],
                                                    static_cast<std::uint32_t>(k));
                                             })),
      work_(space.groups * space.modes) {
  assert((space.modes == 1 || space.modes == 3 || space.modes == 6) &&
         space.group_of.size() == d.size());
  std::vector<CoarseSums> parts(shards, CoarseSums(CoarseSpace()));
  kernels::for_each_shard(shards, [&](std::size_t shard) {
    // On the thread's own stack, since neighbours in `parts` share cache lines.
    CoarseSums sums(space);
    add_rows(shard, sums);
    add_diagonal(space, d, kernels::even_part(d.size(), shard, shards), sums);
    parts[shard] = std::move(sums);
  });
  coarse_.emplace(pattern_of(parts, space), threads, Cholesky::Split::for_many_solves);
  kernels::for_each_index(
      space.groups, coarse_->values().size() / space.groups, threads,
      [&](std::size_t group) { set_columns(parts, group, space.modes, *coarse_); });
  has_factor_ = coarse_->factor();
}

template <std::size_t Modes>
void CoarseCorrection::precondition_with(std::span<const double> diagonal, std::span<double> r) {
  const double* shapes = space_.shapes.data();
  const std::size_t group_cost = space_.shapes.size() / space_.groups;
  kernels::for_each_index(space_.groups, group_cost, threads_, [&](std::size_t group) {
    std::array<double, Modes> sums{};
    for (const std::size_t k : members_[group]) {
      for (std::size_t m = 0; m < Modes; ++m) sums[m] += shapes[k * Modes + m] * r[k];
    }
    for (std::size_t m = 0; m < Modes; ++m) work_[group * Modes + m] = has_factor_ ? sums[m] : 0;
  });
  if (has_factor_) coarse_->solve(work_);
  kernels::for_each_index(r.size(), Modes, threads_, [&](std::size_t k) {
    const double* amounts = &work_[space_.group_of[k] * Modes];
    double sum = r[k] / diagonal[k];
    for (std::size_t m = 0; m < Modes; ++m) sum += shapes[k * Modes + m] * amounts[m];
    r[k] = sum;
  });
}

void CoarseCorrection::precondition(std::span<const double> diagonal, std::span<double> r) {
  if (space_.modes == 1) return precondition_with<1>(diagonal, r);
  space_.modes == 3 ? precondition_with<3>(diagonal, r) : precondition_with<6>(diagonal, r);
}

}  // namespace feasor::detail
