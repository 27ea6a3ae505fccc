#include "lib/newton/coarse_space.hpp"

#include <cassert>

namespace feasor::detail {
namespace {

// A group's modes may be dependent, as a lone point's rotation is. This share of the mean of its
// diagonal keeps ZᵀMZ definite.
constexpr double coarse_ridge = 1e-9;

// The rigid motions of the plane, which is the usual case.
constexpr std::size_t plane_modes = 3;

using ModeVector = std::array<double, CoarseSpace::most_modes>;

// The blocks of ZᵀMZ on and above the diagonal, as one shard has summed them. A group has few
// neighbours, so its blocks are found by a scan.
class BlockSums {
 public:
  struct Place {
    std::uint32_t row_group = 0;
    std::size_t first = 0;
  };

  explicit BlockSums(const CoarseSpace& space) : space_(&space), places_(space.groups) {}

  // Adds w·(Zᵀa)(Zᵀa)ᵀ for these rows a of J. Unless `Modes` is 0, it is the number of modes, which
  // unrolls the loops.
  template <std::size_t Modes>
  void add_rows(const Csr& j, kernels::Range rows, std::span<const double> w) {
    for (std::size_t i = rows.begin; i < rows.end; ++i) {
      if (w[i] > 0) add_row<Modes>(j, i, w[i]);
    }
  }

  template <std::size_t Modes>
  void add_row(const Csr& j, std::size_t row, double weight) {
    const std::size_t modes = Modes > 0 ? Modes : space_->modes;
    images_.clear();
    j.for_each_in_row(row, [&](std::size_t column, double value) {
      const std::uint32_t group = space_->group_of[column];
      const auto known = std::ranges::find(images_, group, &Image::group);
      Image* image = known != images_.end() ? &*known : &images_.emplace_back(Image{group, {}});
      for (std::size_t m = 0; m < modes; ++m)
        image->values[m] += value * space_->shapes[column * modes + m];
    });
    for (const Image& left : images_) {
      for (const Image& right : images_) {
        if (left.group <= right.group)
          add<Modes>(left.group, right.group, weight, left.values.data(), right.values.data());
      }
    }
  }

  template <std::size_t Modes = 0>
  void add(std::uint32_t row_group, std::uint32_t column_group, double weight, const double* left,
           const double* right) {
    const std::size_t modes = Modes > 0 ? Modes : space_->modes;
    std::vector<Place>& places = places_[column_group];
    auto place = std::ranges::find(places, row_group, &Place::row_group);
    if (place == places.end()) {
      place = places.insert(place, {row_group, values_.size()});
      values_.resize(values_.size() + modes * modes);
    }
    double* block = &values_[place->first];
    for (std::size_t c = 0; c < modes; ++c) {
      for (std::size_t r = 0; r < modes; ++r) block[c * modes + r] += weight * right[c] * left[r];
    }
  }

  std::span<const Place> places(std::size_t column_group) const { return places_[column_group]; }
  double value(const Place& place, std::size_t row, std::size_t column) const {
    return values_[place.first + column * space_->modes + row];
  }

 private:
  struct Image {
    std::uint32_t group = 0;
    ModeVector values{};
  };

  const CoarseSpace* space_;
  std::vector<std::vector<Place>> places_;
  std::vector<double> values_;
  std::vector<Image> images_;
};

Triangle pattern_of(std::span<const BlockSums> shards, const CoarseSpace& space) {
  Triangle pattern;
  std::vector<std::uint32_t> groups;
  for (std::size_t group = 0; group < space.groups; ++group) {
    groups.assign(1, static_cast<std::uint32_t>(group));
    for (const BlockSums& shard : shards) {
      for (const BlockSums::Place& place : shard.places(group)) groups.push_back(place.row_group);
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

void set_columns(std::span<const BlockSums> shards, std::size_t group, std::size_t modes,
                 Cholesky& coarse) {
  const Triangle& pattern = coarse.pattern();
  double trace = 0;
  for (std::size_t c = 0, column = group * modes; c < modes; ++c, ++column) {
    const std::span<const std::uint32_t> rows = pattern[column];
    const std::span<double> values = coarse.values().subspan(pattern.offsets[column], rows.size());
    std::ranges::fill(values, 0.0);
    for (const BlockSums& shard : shards) {
      for (const BlockSums::Place& place : shard.places(group)) {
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

CoarseCorrection::CoarseCorrection(const CoarseSpace& space, const Csr& j,
                                   std::span<const double> d, std::span<const double> w,
                                   int threads)
    : space_(space),
      threads_(threads),
      members_(kernels::group<std::uint32_t>(space.groups, j.cols, j.cols, threads,
                                             [&](std::size_t k, const auto& emit) {
                                               emit(space.group_of[k],
                                                    static_cast<std::uint32_t>(k));
                                             })),
      work_(space.groups * space.modes) {
  assert(space.modes <= CoarseSpace::most_modes && space.group_of.size() == j.cols);
  std::vector<BlockSums> shards(kernels::shards_for(j.nonzeros(), threads), BlockSums(space));
  kernels::for_each_shard(shards.size(), [&](std::size_t s) {
    // On the thread's own stack, since neighbours in `shards` share cache lines.
    BlockSums sums(space);
    const kernels::Range rows = part_by_work(j.offsets, s, shards.size());
    space.modes == plane_modes ? sums.add_rows<plane_modes>(j, rows, w)
                               : sums.add_rows<0>(j, rows, w);
    const kernels::Range columns = kernels::even_part(j.cols, s, shards.size());
    for (std::size_t k = columns.begin; k < columns.end; ++k) {
      const double* shape = &space.shapes[k * space.modes];
      sums.add(space.group_of[k], space.group_of[k], d[k], shape, shape);
    }
    shards[s] = std::move(sums);
  });
  coarse_.emplace(pattern_of(shards, space), threads, Cholesky::Split::for_many_solves);
  kernels::for_each_index(
      space.groups, coarse_->values().size() / space.groups, threads,
      [&](std::size_t group) { set_columns(shards, group, space.modes, *coarse_); });
  has_factor_ = coarse_->factor();
}

void CoarseCorrection::precondition(std::span<const double> diagonal, std::span<double> r) {
  const std::size_t modes = space_.modes;
  kernels::for_each_index(space_.groups, space_.shapes.size() / space_.groups, threads_,
                          [&](std::size_t group) {
                            ModeVector sums{};
                            for (const std::size_t k : members_[group]) {
                              for (std::size_t m = 0; m < modes; ++m)
                                sums[m] += space_.shapes[k * modes + m] * r[k];
                            }
                            for (std::size_t m = 0; m < modes; ++m)
                              work_[group * modes + m] = has_factor_ ? sums[m] : 0;
                          });
  if (has_factor_) coarse_->solve(work_);
  kernels::for_each_index(r.size(), modes, threads_, [&](std::size_t k) {
    double sum = r[k] / diagonal[k];
    for (std::size_t m = 0; m < modes; ++m)
      sum += space_.shapes[k * modes + m] * work_[space_.group_of[k] * modes + m];
    r[k] = sum;
  });
}

}  // namespace feasor::detail
