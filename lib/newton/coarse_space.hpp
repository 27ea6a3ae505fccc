// A two-level preconditioner for conjugate gradients on M = diag(d) + JᵀJ. M's diagonal D removes
// errors that vary from one variable to the next, and a coarse space Z those that vary slowly:
//
//     B = D⁻¹ + Z·(ZᵀMZ)⁻¹·Zᵀ.
//
// The variables form small groups, and Z has a column for each group and each of a few modes, such
// as the rigid motions of the group's points. The steps then depend on the size of a group, and no
// longer on that of the mesh: Nicolaides, "Deflation of conjugate gradients with applications to
// boundary value problems".
#pragma once

#include <cassert>
#include <functional>

#include "kernels/grouping.hpp"
#include "lib/newton/cholesky.hpp"

namespace feasor::detail {

struct CoarseSpace {
  std::size_t groups = 0;
  std::size_t modes = 0;  ///< The rigid motions of a line, the plane or space: 1, 3 or 6.
  std::vector<std::uint32_t> group_of{};  ///< For each variable.
  std::vector<double> shapes{};           ///< For each variable, its entry in each mode.
};

/// One shard's part of ZᵀMZ, as the blocks on and above the diagonal. A group has few neighbours,
/// so its blocks are found by a scan.
class CoarseSums {
 public:
  /// Zᵀa, for a vector a that lies in one group.
  template <std::size_t Modes>
  struct Image {
    std::uint32_t group = 0;
    std::array<double, Modes> values{};
  };
  struct Place {
    std::uint32_t row_group = 0;
    std::size_t first = 0;
  };

  explicit CoarseSums(const CoarseSpace& space) : modes_(space.modes), places_(space.groups) {}

  /// Adds (Zᵀa)(Zᵀa)ᵀ for a row a of J that lies in one group.
  template <std::size_t Modes>
  void add_row(const Image<Modes>& image) {
    add_product(image, image);
  }

  /// The same for a row that is the sum of two such parts.
  template <std::size_t Modes>
  void add_row(Image<Modes> first, const Image<Modes>& second) {
    if (first.group == second.group) {
      for (std::size_t m = 0; m < Modes; ++m) first.values[m] += second.values[m];
    } else {
      add_row(second);
      first.group < second.group ? add_product(first, second) : add_product(second, first);
    }
    add_row(first);
  }

  /// By columns. It is made if it is new.
  double* block(std::uint32_t row_group, std::uint32_t column_group) {
    for (const Place& place : places_[column_group]) {
      if (place.row_group == row_group) return &values_[place.first];
    }
    return new_block(row_group, column_group);
  }

  std::span<const Place> places(std::size_t column_group) const { return places_[column_group]; }
  double value(const Place& place, std::size_t row, std::size_t column) const {
    return values_[place.first + column * modes_ + row];
  }

 private:
  template <std::size_t Modes>
  void add_product(const Image<Modes>& left, const Image<Modes>& right) {
    assert(Modes == modes_);
    double* sums = block(left.group, right.group);
    for (std::size_t c = 0; c < Modes; ++c) {
      for (std::size_t r = 0; r < Modes; ++r)
        sums[c * Modes + r] += right.values[c] * left.values[r];
    }
  }

  double* new_block(std::uint32_t row_group, std::uint32_t column_group);

  std::size_t modes_;
  std::vector<std::vector<Place>> places_;
  std::vector<double> values_;
};

class CoarseCorrection {
 public:
  /// Forms and factors ZᵀMZ. `add_rows(shard, sums)` adds that shard's rows of J. The space must
  /// outlive this.
  CoarseCorrection(const CoarseSpace& space, std::span<const double> d, std::size_t shards,
                   int threads, const std::function<void(std::size_t, CoarseSums&)>& add_rows);

  /// r ← B·r. If ZᵀMZ had no factor, B is D⁻¹ alone.
  void precondition(std::span<const double> diagonal, std::span<double> r);

 private:
  template <std::size_t Modes>
  void precondition_with(std::span<const double> diagonal, std::span<double> r);

  const CoarseSpace& space_;
  int threads_;
  kernels::Groups<std::uint32_t> members_;
  std::optional<Cholesky> coarse_;
  bool has_factor_ = false;
  std::vector<double> work_;
};

}  // namespace feasor::detail
