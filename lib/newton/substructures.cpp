#include "lib/newton/substructures.hpp"

#include <cmath>

#include "kernels/stopping.hpp"
#include "kernels/vector.hpp"
#include "lib/dense/lapack.hpp"
#include "lib/dense/library_threads.hpp"
#include "lib/newton/cholesky.hpp"

namespace feasor::detail {
namespace {

// A triangle is squared in tiles of this size, each in a few milliseconds at most.
constexpr std::size_t square_tile = 256;

// Adds L·Lᵀ to the lower triangle of a matrix of the same shape. Returns false if the solve must
// stop.
bool add_square_of_triangle(DenseBlock l, double* sum) {
  const DenseBlock out{sum, l.rows, l.cols, l.stride};
  kernels::StopCheck check;
  for (std::size_t k = 0; k < l.cols; k += square_tile) {
    const kernels::Range inner{k, std::min(k + square_tile, l.cols)};
    for (std::size_t j = k; j < l.cols; j += square_tile) {
      const kernels::Range cols{j, std::min(j + square_tile, l.cols)};
      const kernels::Range rows{j, l.rows};
      const auto work = [&] {
        multiply_transposed(1, l.part(rows, inner), l.part(cols, inner), 1, out.part(rows, cols));
      };
      with_library_threads(1, std::cref(work));
      if (check.stops_after(static_cast<double>(2 * rows.size() * cols.size() * inner.size()) /
                            dense_speed))
        return false;
    }
  }
  return true;
}

// The place of a value in a rising list that has it.
std::size_t place_in(std::span<const std::uint32_t> list, std::uint32_t value) {
  return static_cast<std::size_t>(std::ranges::lower_bound(list, value) - list.begin());
}

}  // namespace

struct Substructures::Subdomain {
  Subdomain(const Triangle& whole, const Adjacency& graph, std::span<const std::uint32_t> labels,
            std::uint32_t label, std::span<const std::uint32_t> interface_columns) {
    constexpr std::uint32_t outside = ~std::uint32_t{0};
    std::vector<std::uint32_t> own_numbers(whole.size(), outside);
    for (std::size_t column = 0; column < whole.size(); ++column) {
      if (labels[column] != label) continue;
      own_numbers[column] = 0;
      for (const std::uint32_t other : graph[column]) own_numbers[other] = 0;
    }
    std::size_t most_entries = 0;
    for (std::uint32_t column = 0; column < whole.size(); ++column) {
      if (own_numbers[column] == outside) continue;
      own_numbers[column] = static_cast<std::uint32_t>(columns.size());
      columns.push_back(column);
      most_entries += whole[column].size();
      if (labels[column] == label) continue;
      last.push_back(own_numbers[column]);
      boundary.push_back(static_cast<std::uint32_t>(place_in(interface_columns, column)));
    }
    pattern.values.reserve(most_entries);
    sources.reserve(most_entries);
    for (const std::uint32_t column : columns) {
      for (std::size_t k = whole.offsets[column]; k < whole.offsets[column + 1]; ++k) {
        if (own_numbers[whole.values[k]] == outside) continue;
        pattern.values.push_back(own_numbers[whole.values[k]]);
        sources.push_back(k);
      }
      pattern.offsets.push_back(sources.size());
    }
    l.emplace(pattern, 1, last);
  }

  // Leaves L_BB·L_BBᵀ − M_BB in the lower triangle of `update`.
  bool factor(std::span<const double> whole_values) {
    values.resize(sources.size());
    for (std::size_t k = 0; k < sources.size(); ++k) values[k] = whole_values[sources[k]];
    if (!l->factor(values)) return false;
    const std::size_t count = last.size();
    corner.resize(count * count);
    l->copy_corner(count, corner);
    update.assign(count * count, 0.0);
    if (!add_square_of_triangle({corner.data(), count, count, count}, update.data())) return false;
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t k = pattern.offsets[last[i]]; k < pattern.offsets[last[i] + 1]; ++k) {
        const std::size_t j = place_in(last, pattern.values[k]);
        if (last[j] == pattern.values[k]) update[j * count + i] -= values[k];
      }
    }
    return true;
  }

  std::size_t interior() const { return columns.size() - last.size(); }
  /// The part of the k-th right side that belongs to the boundary.
  std::span<double> tail(std::size_t k) {
    return std::span(sides).subspan(k * columns.size() + interior(), last.size());
  }

  // Solves L·y = (r_I, 0). The boundary's part of y is then replaced by L_BB·y_B = −L_BI·y_I, which
  // is what the interface's right side gains.
  void forward(std::span<const double> right_sides, std::size_t size) {
    const std::size_t count = right_sides.size() / size;
    sides.assign(count * columns.size(), 0.0);
    for (std::size_t k = 0; k < count; ++k) {
      for (std::size_t i = 0; i < interior(); ++i)
        sides[k * columns.size() + i] = right_sides[k * size + columns[l->order()[i]]];
    }
    l->solve_forward(sides);
    for (std::size_t k = 0; k < count; ++k) {
      const std::span<double> y = tail(k);
      for (std::size_t j = y.size(); j-- > 0;) {
        const std::span<const double> column = corner_column(j);
        kernels::add_scaled(y[j], column.subspan(1), y.subspan(j + 1));
        y[j] *= column[0];
      }
    }
  }

  // With x_B in the tails, solves Lᵀ·x = (y_I, L_BBᵀ·x_B).
  void backward(std::span<double> solutions, std::size_t size) {
    const std::size_t count = solutions.size() / size;
    for (std::size_t k = 0; k < count; ++k) {
      const std::span<double> x = tail(k);
      for (std::size_t j = 0; j < x.size(); ++j)
        x[j] = kernels::dot(corner_column(j), x.subspan(j));
    }
    l->solve_backward(sides);
    for (std::size_t k = 0; k < count; ++k) {
      for (std::size_t i = 0; i < interior(); ++i)
        solutions[k * size + columns[l->order()[i]]] = sides[k * columns.size() + i];
    }
  }

  // Of L_BB, from the diagonal down.
  std::span<const double> corner_column(std::size_t j) const {
    return std::span(corner).subspan(j * last.size() + j, last.size() - j);
  }

  std::vector<std::uint32_t> columns;   // I and B, rising, by their numbers in M.
  std::vector<std::uint32_t> last;      // B, by its numbers here,
  std::vector<std::uint32_t> boundary;  // and in the interface.
  Triangle pattern;
  kernels::Buffer<std::size_t> sources;  // Each entry's place in M.
  kernels::Buffer<double> values;
  std::optional<SparseFactor> l;
  std::vector<double> corner, update, sides;
};

Substructures::Substructures(const Triangle& pattern, const Adjacency& graph,
                             std::span<const std::uint32_t> labels, std::size_t parts, int threads)
    : size_(pattern.size()), threads_(threads), subdomains_(parts) {
  for (std::uint32_t column = 0; column < size_; ++column) {
    if (labels[column] == on_interface) interface_columns_.push_back(column);
  }
  kernels::for_each_shard(parts, [&](std::size_t k) {
    subdomains_[k] = std::make_unique<Subdomain>(pattern, graph, labels,
                                                 static_cast<std::uint32_t>(k), interface_columns_);
  });
  analyse_interface(pattern, labels);
}

Substructures::~Substructures() = default;

// The Schur complement has M's own entries, and a full block for each subdomain's boundary.
void Substructures::analyse_interface(const Triangle& pattern,
                                      std::span<const std::uint32_t> labels) {
  const auto for_each_own_entry = [&](std::size_t column, auto visit) {
    const std::uint32_t in_m = interface_columns_[column];
    for (std::size_t k = pattern.offsets[in_m]; k < pattern.offsets[in_m + 1]; ++k) {
      if (labels[pattern.values[k]] == on_interface)
        visit(k, static_cast<std::uint32_t>(place_in(interface_columns_, pattern.values[k])));
    }
  };
  std::vector<std::vector<std::uint32_t>> lists(interface_columns_.size());
  kernels::for_each_index(lists.size(), lists.size(), threads_, [&](std::size_t column) {
    std::vector<std::uint32_t>& rows = lists[column];
    for_each_own_entry(column, [&](std::size_t /*k*/, std::uint32_t row) { rows.push_back(row); });
    for (const auto& subdomain : subdomains_) {
      const std::vector<std::uint32_t>& boundary = subdomain->boundary;
      const auto end = std::ranges::upper_bound(boundary, column);
      if (end == boundary.begin() || end[-1] != column) continue;
      std::vector<std::uint32_t> both;
      std::set_union(rows.begin(), rows.end(), boundary.begin(), end, std::back_inserter(both));
      rows = std::move(both);
    }
  });
  Triangle schur;
  for (std::size_t column = 0; column < lists.size(); ++column) {
    for_each_own_entry(column, [&](std::size_t k, std::uint32_t row) {
      own_entries_.emplace_back(k, schur.values.size() + place_in(lists[column], row));
    });
    schur.values.insert(schur.values.end(), lists[column].begin(), lists[column].end());
    schur.offsets.push_back(schur.values.size());
  }
  schur_ = std::make_unique<Cholesky>(std::move(schur), threads_);
  if (!schur_->is_analysed()) throw AnalysisStopped();
}

double Substructures::flops() const {
  double sum = schur_->flops();
  for (const auto& subdomain : subdomains_)
    sum += subdomain->l->flops() + std::pow(subdomain->last.size(), 3);
  return sum;
}

double Substructures::nonzeros() const {
  double sum = schur_->factor_nonzeros();
  for (const auto& subdomain : subdomains_)
    sum += subdomain->l->nonzeros() + std::pow(subdomain->last.size(), 2);
  return sum;
}

double Substructures::joining_flops() const {
  double sum = schur_->flops();
  for (const auto& subdomain : subdomains_) sum += 4 * std::pow(subdomain->last.size(), 3) / 3;
  return sum;
}

double Substructures::joining_nonzeros() const { return schur_->factor_nonzeros(); }

double Substructures::critical_flops() const {
  double most = 0;
  for (const auto& subdomain : subdomains_)
    most = std::max(most, subdomain->l->flops() + std::pow(subdomain->last.size(), 3));
  return most + schur_->flops();
}

bool Substructures::factor(std::span<const double> values) {
  std::vector<char> factored(subdomains_.size());
  kernels::for_each_shard(subdomains_.size(), [&](std::size_t k) {
    factored[k] = subdomains_[k]->factor(values) ? 1 : 0;
  });
  if (std::ranges::count(factored, 0) > 0) return false;
  const Triangle& pattern = schur_->pattern();
  const std::span<double> schur = schur_->values();
  kernels::fill(schur, 0, threads_);
  for (const auto& [from, to] : own_entries_) schur[to] = values[from];
  const std::size_t column_cost = 1 + schur.size() / (pattern.size() + 1);
  kernels::for_each_index(pattern.size(), column_cost, threads_, [&](std::size_t column) {
    for (const auto& subdomain : subdomains_) {
      const std::vector<std::uint32_t>& boundary = subdomain->boundary;
      const std::size_t i = place_in(boundary, static_cast<std::uint32_t>(column));
      if (i == boundary.size() || boundary[i] != column) continue;
      for (std::size_t j = 0, at = pattern.offsets[column]; j <= i; ++j) {
        while (pattern.values[at] != boundary[j]) ++at;
        schur[at] += subdomain->update[j * boundary.size() + i];
      }
    }
  });
  return schur_->factor();
}

void Substructures::solve(std::span<double> right_sides) {
  const std::size_t count = right_sides.size() / size_;
  const std::size_t width = interface_columns_.size();
  // Calls `visit(in the subdomain, in the interface)` for each value on a subdomain's boundary.
  const auto for_each_shared = [&](Subdomain& subdomain, auto visit) {
    for (std::size_t k = 0; k < count; ++k) {
      for (std::size_t i = 0; i < subdomain.boundary.size(); ++i)
        visit(subdomain.tail(k)[i], interface_sides_[k * width + subdomain.boundary[i]]);
    }
  };
  const auto in_whole = [&](std::size_t at) -> double& {
    return right_sides[at / width * size_ + interface_columns_[at % width]];
  };
  kernels::for_each_shard(subdomains_.size(),
                          [&](std::size_t k) { subdomains_[k]->forward(right_sides, size_); });
  interface_sides_.resize(count * width);
  for (std::size_t at = 0; at < interface_sides_.size(); ++at) interface_sides_[at] = in_whole(at);
  for (const auto& subdomain : subdomains_)
    for_each_shared(*subdomain, [](double own, double& shared) { shared += own; });
  schur_->solve(interface_sides_);
  for (std::size_t at = 0; at < interface_sides_.size(); ++at) in_whole(at) = interface_sides_[at];
  kernels::for_each_shard(subdomains_.size(), [&](std::size_t k) {
    for_each_shared(*subdomains_[k], [](double& own, double shared) { own = shared; });
    subdomains_[k]->backward(right_sides, size_);
  });
}

}  // namespace feasor::detail
