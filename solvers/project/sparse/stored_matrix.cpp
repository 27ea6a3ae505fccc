#include "solvers/project/sparse/stored_matrix.hpp"

#include <cmath>

namespace feasor::detail::project {
namespace {

template <class Body>
void share_by_entries(const kernels::Block& a, int threads, const Body& body) {
  const std::size_t shards = kernels::shards_for(a.offsets[a.rows], threads);
  kernels::for_each_shard(shards, [&](std::size_t shard) {
    body(part_by_work({a.offsets, a.rows + 1}, shard, shards));
  });
}

void multiply_block(const kernels::Block& a, const double* x, double* out, int threads) {
  share_by_entries(a, threads, [&](kernels::Range part) { kernels::multiply(a, part, x, out); });
}

void multiply_block_with_terms(const kernels::Block& a, const double* x, double* out, double* terms,
                               int threads) {
  share_by_entries(a, threads, [=](kernels::Range part) {
    for (std::size_t i = part.begin; i < part.end; ++i) {
      double sum = 0;
      double sizes = 0;
      for (std::size_t k = a.offsets[i]; k < a.offsets[i + 1]; ++k) {
        const double term = a.values[k] * x[a.long_indices[k]];
        sum += term;
        sizes += std::abs(term);
      }
      out[i] = sum;
      terms[i] = sizes;
    }
  });
}

}  // namespace

void TwoWayMatrix::multiply(In x, Out out) {
  multiply_block(by_rows_, x.data(), out.data(), threads_);
}

void TwoWayMatrix::multiply_transposed(In y, Out out) {
  multiply_block(by_columns_, y.data(), out.data(), threads_);
}

void TwoWayMatrix::multiply_with_terms(In x, Out out, Out terms) {
  multiply_block_with_terms(by_rows_, x.data(), out.data(), terms.data(), threads_);
}

void TwoWayMatrix::multiply_transposed_with_terms(In y, Out out, Out terms) {
  multiply_block_with_terms(by_columns_, y.data(), out.data(), terms.data(), threads_);
}

void TwoWayMatrix::sum_squares(Entries factors, Out out) {
  share_by_entries(by_rows_, threads_, [=, a = by_rows_](kernels::Range part) {
    for (std::size_t i = part.begin; i < part.end; ++i) {
      double sum = 0;
      for (std::size_t k = a.offsets[i]; k < a.offsets[i + 1]; ++k)
        sum += a.values[k] * a.values[k] * factors[a.long_indices[k]];
      out[i] = sum;
    }
  });
}

StoredMatrix::StoredMatrix(const MatrixView& a, int threads, Values values)
    : TwoWayMatrix({}, {}, threads), copy_(a.cols()) {
  const bool is_sorted = check_matrix(a, "a", threads);
  if (is_sorted && a.layout() == Layout::csr && a.base() == 0 && a.offsets()[0] == 0 &&
      a.indices().width() == sizeof(std::uint32_t)) {
    copy_.offsets.resize(a.rows() + 1);
    kernels::for_each_index(a.rows() + 1, 1, threads, [&](std::size_t i) {
      copy_.offsets[i] = static_cast<std::size_t>(a.offsets()[i]);
    });
    by_rows_ = copy_.block();
    by_rows_.values = a.values().data();
    by_rows_.long_indices = static_cast<const std::uint32_t*>(a.indices().data());
  } else {
    copy_.append(RowReader(a, "a", threads), threads);
    by_rows_ = copy_.block();
  }
  columns_.emplace(transpose(by_rows_, threads, values == Values::changing ? &sources_ : nullptr),
                   threads);
  by_columns_ = columns_->rows().block();
}

void StoredMatrix::update_columns() { columns_->set_values_from(by_rows_.values, sources_); }

}  // namespace feasor::detail::project
