#include "solvers/localize/model/truss.hpp"

#include <Eigen/Core>
#include <cassert>

namespace feasor::detail::localize {
namespace {

// A solve gets this many steps for each √n. In the plane, a factorization costs about as much.
constexpr double factor_steps_per_root = 4;
// Forming and factoring the coarse matrix costs some twenty steps, partly on one thread. So an old
// one serves until the solves have taken this many more steps than its first did.
constexpr int extra_steps_for_new_coarse = 30;

}  // namespace

template <std::size_t Width>
Truss<Width>::Truss(std::size_t points, kernels::Buffer<Bar> bars, std::vector<std::size_t> held,
                    CoarseSpace modes, int threads)
    : threads_(threads),
      bars_(std::move(bars)),
      held_(std::move(held)),
      modes_(std::move(modes)),
      gradients_(Width * points, threads) {
  for (const std::size_t k : held_)
    std::fill_n(modes_.shapes.data() + k * modes_.modes, modes_.modes, 0.0);
  cut_into_parts();
  sums_ = ShardSums(windows_);
}

// Each shard sums into a window of its own. Where the numbering makes those wide, there are fewer.
template <std::size_t Width>
void Truss<Width>::cut_into_parts() {
  const std::size_t work = 4 * Width * bars_.size();
  for (std::size_t shards = kernels::shards_for(work, threads_);; shards /= 2) {
    parts_.resize(shards);
    windows_.resize(shards);
    kernels::for_each_shard(shards, [&](std::size_t shard) {
      parts_[shard] = kernels::even_part(bars_.size(), shard, shards);
      Node low = ground;
      Node high = 0;
      for (const Bar& bar : parts_[shard].of(bars_)) {
        assert(bar.first != ground || bar.second == ground);
        low = std::min({low, bar.first, bar.second});
        for (const Node end : {bar.first, bar.second})
          high = std::max(high, end != ground ? end : 0);
      }
      windows_[shard] =
          low != ground ? kernels::Range{low * Width, (high + 1) * Width} : kernels::Range{};
    });
    if (!ShardSums::too_wide(windows_, work)) return;
  }
}

template <std::size_t Width>
void Truss<Width>::add_forces(kernels::Range part, const double* x, double* forces) const {
  using Vector = Eigen::Matrix<double, Width, 1>;
  const Bar* bar = bars_.data() + part.begin;
  const Bar* const end = bars_.data() + part.end;
  while (bar != end) {
    const Node first = bar->first;
    if (first == ground) {
      ++bar;
      continue;
    }
    const Vector own = Vector::Map(x + first * Width);
    Vector total = Vector::Zero();
    for (; bar != end && bar->first == first; ++bar) {
      const Vector g = Eigen::Matrix<float, Width, 1>::Map(bar->g.data()).template cast<double>();
      if (bar->second == ground) {
        total += g.dot(own) * g;
        continue;
      }
      const Vector force = g.dot(own - Vector::Map(x + bar->second * Width)) * g;
      total += force;
      Vector::Map(forces + bar->second * Width) -= force;
    }
    Vector::Map(forces + first * Width) += total;
  }
}

template <std::size_t Width>
void Truss<Width>::multiply(std::span<const double> d, std::span<const double> x,
                            std::span<double> out) {
  kernels::for_each_shard(parts_.size(), [&](std::size_t shard) {
    add_forces(parts_[shard], x.data(), sums_.open(shard, out));
  });
  sums_.close(out);
  kernels::for_each_index(x.size(), 1, threads_, [&](std::size_t k) { out[k] += d[k] * x[k]; });
  for (const std::size_t k : held_) out[k] = 0;
}

template <std::size_t Width>
void Truss<Width>::add_coarse_rows(kernels::Range part, CoarseSums& sums) const {
  constexpr std::size_t modes = Width * (Width + 1) / 2;
  const auto image = [&](const Bar& bar, std::size_t end, double sign) {
    CoarseSums::Image<modes> result{modes_.group_of[end * Width]};
    const double* shapes = &modes_.shapes[end * Width * modes];
    for (std::size_t a = 0; a < Width; ++a) {
      for (std::size_t m = 0; m < modes; ++m)
        result.values[m] += sign * bar.g[a] * shapes[a * modes + m];
    }
    return result;
  };
  for (const Bar& bar : part.of(bars_)) {
    if (bar.second != ground) {
      sums.add_row(image(bar, bar.first, 1), image(bar, bar.second, -1));
    } else if (bar.first != ground) {
      sums.add_row(image(bar, bar.first, 1));
    }
  }
}

template <std::size_t Width>
bool Truss<Width>::has_stale_preconditioner() const {
  return coarse_ && extra_steps_ >= extra_steps_for_new_coarse;
}

template <std::size_t Width>
bool Truss<Width>::solve(std::span<const double> d, std::span<const double> diagonal,
                         std::span<double> b, double forcing) {
  const bool renews = modes_.groups > 0 && (!coarse_ || has_stale_preconditioner());
  if (renews) {
    coarse_.emplace(modes_, d, parts_.size(), threads_, [&](std::size_t shard, CoarseSums& sums) {
      add_coarse_rows(parts_[shard], sums);
    });
  }
  for (const std::size_t k : held_) b[k] = 0;
  const double accuracy = forcing * kernels::norm(b, threads_);
  const auto [steps, residual] = gradients_.solve(
      b, accuracy, static_cast<int>(factor_steps_per_root * std::sqrt(b.size())),
      [&](std::span<const double> x, std::span<double> out) { multiply(d, x, out); },
      [&](std::span<double> r) {
        if (coarse_) return coarse_->precondition(diagonal, r);
        for (std::size_t k = 0; k < r.size(); ++k) r[k] /= diagonal[k];
      });
  if (renews) steps_when_new_ = steps;
  extra_steps_ = renews ? 0 : extra_steps_ + std::max(steps - steps_when_new_, 0);
  return residual <= accuracy;
}

template class Truss<2>;
template class Truss<3>;

}  // namespace feasor::detail::localize
