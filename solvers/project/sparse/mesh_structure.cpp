#include "solvers/project/sparse/mesh_structure.hpp"

#include <cmath>

#include "kernels/vector.hpp"

namespace feasor::detail::project {
namespace {

// A row or a column is long if it has this many times the mean's entries, and this many more.
constexpr std::size_t long_line_ratio = 10;
constexpr std::size_t long_line_excess = 16;
// The flops of a factor in AMD's order over w³, as measured on square and cubic meshes.
constexpr double flops_per_cubed_width = 20;
// Multigrid forms the normal equations, if they take at most this many terms for each entry of A,
// and this many for a row.
constexpr std::size_t most_terms_per_entry = 16;
constexpr std::size_t most_terms_per_row = 400;
// v is smooth if ‖Aᵀv‖² is below this share of the sum of its squared terms.
constexpr double smooth_share = 0.15;

std::size_t length_of(const kernels::Block& a, std::size_t i) {
  return a.offsets[i + 1] - a.offsets[i];
}

std::size_t longest_usual(std::size_t entries, std::size_t lines) {
  return long_line_ratio * entries / std::max<std::size_t>(lines, 1) + long_line_excess;
}

std::size_t longest_usual(const kernels::Block& a) {
  return longest_usual(a.offsets[a.rows], a.rows);
}

// The offsets need not be sound.
bool are_even(IndexView offsets, std::size_t entries, int threads) {
  const std::size_t longest = longest_usual(entries, offsets.size() - 1);
  return kernels::sum_over_indices(offsets.size() - 1, 1, threads, [&](std::size_t i) {
           const auto length =
               static_cast<std::size_t>(offsets[i + 1]) - static_cast<std::size_t>(offsets[i]);
           return length > longest ? std::size_t{1} : 0;
         }) == 0;
}

struct Cancellation {
  void operator+=(const Cancellation& other) {
    left += other.left;
    terms += other.terms;
  }

  double left = 0;
  double terms = 0;
};

// Each column counts alike, whatever its units.
bool cancels(const TwoWayMatrix& a, std::span<const double> v, int threads) {
  const auto test_column = [&](std::size_t j) {
    double sum = 0;
    double squares = 0;
    a.by_columns().for_each_in_row(j, [&](std::size_t i, double value) {
      sum += value * v[i];
      squares += value * v[i] * value * v[i];
    });
    return squares == 0 ? Cancellation() : Cancellation{sum * sum / squares, 1};
  };
  const Cancellation all = kernels::sum_over_indices(a.cols(), 8, threads, test_column);
  return all.left < smooth_share * all.terms;
}

// Where rows have signs and units of their own, a column with two entries gives the ratio of
// theirs.
void spread_along_pairs(const TwoWayMatrix& a, Entries scales, std::span<double> v) {
  const std::size_t longest = longest_usual(a.by_rows());
  const auto is_usual = [&](std::size_t i) { return length_of(a.by_rows(), i) <= longest; };
  std::ranges::fill(v, 0.0);
  std::vector<std::size_t> queue;
  const auto reach_through = [&](std::size_t i, std::size_t j, double own) {
    std::size_t others = 0;
    std::pair<std::size_t, double> partner;
    a.by_columns().for_each_in_row(j, [&](std::size_t k, double value) {
      if (k == i || value == 0 || !is_usual(k)) return;
      ++others;
      partner = {k, value};
    });
    if (others != 1 || v[partner.first] != 0) return;
    v[partner.first] = -v[i] * own / partner.second;
    if (v[partner.first] != 0) queue.push_back(partner.first);
  };
  for (std::size_t seed = 0, next = 0; seed < v.size(); ++seed) {
    if (v[seed] != 0 || !is_usual(seed)) continue;
    v[seed] = scales[seed];
    for (queue.push_back(seed); next < queue.size(); ++next) {
      const std::size_t i = queue[next];
      a.by_rows().for_each_in_row(i, [&](std::size_t j, double own) { reach_through(i, j, own); });
    }
  }
}

}  // namespace

bool has_even_lines(const MatrixView& a, int threads) {
  return are_even(a.offsets(), stored_entries(a), threads);
}

bool has_even_lines(const TwoWayMatrix& a, int threads) {
  return are_even(std::span(a.by_rows().offsets, a.rows() + 1), a.entries(), threads) &&
         are_even(std::span(a.by_columns().offsets, a.cols() + 1), a.entries(), threads);
}

std::size_t count_normal_terms(const TwoWayMatrix& a, int threads) {
  return kernels::sum_over_indices(a.cols(), 1, threads, [&](std::size_t j) {
    return length_of(a.by_columns(), j) * length_of(a.by_columns(), j);
  });
}

// Long rows and columns are passed over, since an ordering puts them last.
double estimate_factor_flops(const TwoWayMatrix& a, double enough) {
  const double of_dense = std::pow(static_cast<double>(std::min(a.rows(), a.cols())), 3) / 3;
  const double wide_enough = std::cbrt(std::min(enough, of_dense) / flops_per_cubed_width);
  double widest = 0;
  const std::size_t longest_row = longest_usual(a.by_rows());
  const std::size_t longest_column = longest_usual(a.by_columns());
  std::vector<bool> has_row(a.rows()), has_column(a.cols());
  std::vector<std::size_t> level, next;
  const auto reach = [&](std::size_t i, double /*value*/) {
    if (has_row[i] || length_of(a.by_rows(), i) > longest_row) return;
    has_row[i] = true;
    next.push_back(i);
  };
  const auto cross = [&](std::size_t j, double /*value*/) {
    if (has_column[j] || length_of(a.by_columns(), j) > longest_column) return;
    has_column[j] = true;
    a.by_columns().for_each_in_row(j, reach);
  };
  for (std::size_t seed = 0; seed < a.rows(); ++seed) {
    for (reach(seed, 0); !next.empty();) {
      level.swap(next);
      next.clear();
      for (const std::size_t i : level) {
        a.by_rows().for_each_in_row(i, cross);
        widest = std::max(widest, static_cast<double>(next.size()));
        if (widest >= wide_enough) return std::min(enough, of_dense);
      }
    }
  }
  return flops_per_cubed_width * std::pow(widest, 3);
}

void find_smooth_vector(const TwoWayMatrix& a, Entries scales, int threads,
                        kernels::Buffer<double>& v) {
  const kernels::Block& rows = a.by_rows();
  v.clear();
  if (count_normal_terms(a, threads) >
      std::min(most_terms_per_entry * rows.offsets[rows.rows], most_terms_per_row * rows.rows))
    return;
  v.resize(rows.rows);
  const std::size_t longest = longest_usual(rows);
  kernels::for_each_index(v.size(), 1, threads,
                          [&](std::size_t i) { v[i] = length_of(rows, i) <= longest ? 1 : 0; });
  if (!cancels(a, v, threads)) {
    spread_along_pairs(a, scales, v);
    if (!cancels(a, v, threads)) return v.clear();
  }
  const double largest = kernels::max_over_parts(v.size(), 2, threads, [&](kernels::Range part) {
    double most = 0;
    for (std::size_t i = part.begin; i < part.end; ++i)
      most = std::max(most, std::abs(v[i]) / scales[i]);
    return most;
  });
  kernels::for_each_index(v.size(), 2, threads,
                          [&](std::size_t i) { v[i] = v[i] != 0 ? v[i] / largest : scales[i]; });
}

}  // namespace feasor::detail::project
