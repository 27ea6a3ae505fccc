#include "lib/optimize/anderson.hpp"

#include <algorithm>
#include <array>
#include <cassert>

#include "kernels/parallel.hpp"
#include "kernels/placement.hpp"
#include "kernels/vector.hpp"
#include "lib/dense/lapack.hpp"

namespace feasor::detail {
namespace {

constexpr std::size_t most_memory = 16;
// The changes grow nearly parallel, so the diagonal of ΔRᵀΔR gains this share. More would turn the
// step back into the plain one.
constexpr double gram_ridge = 1e-10;

struct Overlaps {
  std::array<double, most_memory> with_change{};
  std::array<double, most_memory> with_residual{};

  Overlaps& operator+=(const Overlaps& other) {
    kernels::add_scaled(1, other.with_change, with_change);
    kernels::add_scaled(1, other.with_residual, with_residual);
    return *this;
  }
};

// Pieces that stay in the level-1 cache while every stored vector passes by.
template <class Visit>
void for_each_piece(kernels::Range part, Visit visit) {
  constexpr std::size_t piece = 1024;
  for (std::size_t at = part.begin; at < part.end; at += piece) {
    visit(kernels::Range{at, std::min(at + piece, part.end)});
  }
}

}  // namespace

Anderson::Anderson(std::size_t size, std::size_t memory, int threads, Team& team)
    : memory_(std::clamp<std::size_t>(static_cast<std::size_t>(team.sum(static_cast<double>(size))),
                                      1, std::min(memory, most_memory))),
      threads_(threads),
      team_(team),
      last_image_(kernels::placed_zeros(size, threads)),
      last_residual_(kernels::placed_zeros(size, threads)),
      gram_(memory_ * memory_),
      factor_(gram_),
      weights_(memory_) {
  for (std::size_t k = 0; k < memory_; ++k) {
    image_changes_.push_back(kernels::placed_zeros(size, threads));
    residual_changes_.push_back(kernels::placed_zeros(size, threads));
  }
}

bool Anderson::extrapolate(std::span<const double> image, std::span<const double> residual,
                           std::span<double> next) {
  assert(image.size() == last_image_.size() && residual.size() == image.size());
  const std::size_t count = std::min(seen_, memory_);
  const std::size_t slot = (seen_++ + memory_ - 1) % memory_;
  const Overlaps overlaps =
      kernels::sum_over_parts(image.size(), 2 * memory_, threads_, [&](auto part) {
        Overlaps own;
        for_each_piece(part, [&](kernels::Range piece) {
          const auto change = piece.of(residual_changes_[slot]);
          kernels::combine(1, piece.of(image), -1, piece.of(last_image_),
                           piece.of(image_changes_[slot]));
          kernels::combine(1, piece.of(residual), -1, piece.of(last_residual_), change);
          std::ranges::copy(piece.of(image), piece.of(last_image_).begin());
          std::ranges::copy(piece.of(residual), piece.of(last_residual_).begin());
          for (std::size_t k = 0; k < count; ++k) {
            own.with_change[k] += kernels::dot(piece.of(residual_changes_[k]), change);
            own.with_residual[k] +=
                kernels::dot(piece.of(residual_changes_[k]), piece.of(residual));
          }
        });
        return own;
      });
  std::array<double, 2 * most_memory> sums{};
  std::ranges::copy(overlaps.with_residual,
                    std::ranges::copy(overlaps.with_change, sums.begin()).out);
  team_.sum(sums);
  for (std::size_t k = 0; k < count; ++k) {
    gram_[slot * memory_ + k] = gram_[k * memory_ + slot] = sums[k];
    weights_[k] = sums[most_memory + k];
  }
  for (std::size_t j = 0; j < count; ++j) {
    std::copy_n(&gram_[j * memory_], count, &factor_[j * count]);
    factor_[j * count + j] *= 1 + gram_ridge;
  }
  const bool solved = count > 0 && dense_cholesky(count, factor_);
  if (solved) dense_cholesky_solve(count, factor_, weights_);
  kernels::for_each_part(image.size(), memory_, threads_, [&](kernels::Range part) {
    for_each_piece(part, [&](kernels::Range piece) {
      std::ranges::copy(piece.of(image), piece.of(next).begin());
      for (std::size_t k = 0; solved && k < count; ++k) {
        kernels::add_scaled(-weights_[k], piece.of(image_changes_[k]), piece.of(next));
      }
    });
  });
  return solved;
}

}  // namespace feasor::detail
