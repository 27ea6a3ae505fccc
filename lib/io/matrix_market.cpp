#include <fmt/format.h>

#include <cmath>

#include <feasor/error.hpp>
#include <feasor/io.hpp>

#include "kernels/buffer.hpp"
#include "kernels/floating_point.hpp"
#include "kernels/parallel.hpp"
#include "lib/control/checks.hpp"
#include "lib/control/monitor.hpp"
#include "lib/io/matrix_market_parser.hpp"
#include "lib/io/output_file.hpp"
#include "lib/matrix/entries.hpp"

namespace feasor {
namespace {

using detail::MatrixMarketParser;

// Room for the declared entries, as far as a file of this size could hold them.
std::size_t plausible_entries(const std::filesystem::path& path, std::size_t declared) {
  std::error_code error;
  const std::size_t bytes = std::filesystem::file_size(path, error);
  return error ? 0 : std::min(declared, bytes / 2);
}

Matrix read_array(MatrixMarketParser& parser, std::size_t room, int threads) {
  const auto& header = parser.header();
  std::vector<double> stored;
  kernels::reserve_huge(stored, room);
  parser.read_all(threads, [&](std::span<const Triplet> piece) {
    for (const Triplet& entry : piece) stored.push_back(entry.value);
  });
  if (header.mirror == 0) return Matrix::from_columns(header.rows, header.cols, std::move(stored));
  const std::size_t order = header.rows;
  std::vector<double> full(order * order);
  auto value = stored.begin();
  for (std::size_t j = 0; j < order; ++j) {
    for (std::size_t i = header.mirror < 0 ? j + 1 : j; i < order; ++i) {
      full[i * order + j] = header.mirror * *value;
      full[j * order + i] = *value++;
    }
  }
  return Matrix::from_columns(order, order, std::move(full));
}

Matrix read_coordinates(MatrixMarketParser& parser, std::size_t room, int threads) {
  const auto& header = parser.header();
  std::vector<Triplet> entries;
  kernels::reserve_huge(entries, header.mirror == 0 ? room : 2 * room);
  parser.read_all(threads, [&](std::span<const Triplet> piece) {
    entries.insert(entries.end(), piece.begin(), piece.end());
    if (header.mirror == 0) return;
    for (const Triplet& entry : piece) {
      if (entry.row != entry.col)
        entries.push_back({entry.col, entry.row, header.mirror * entry.value});
    }
  });
  return Matrix::from_triplets(header.rows, header.cols, entries);
}

// An array's entries come by columns, and a symmetric one's from the diagonal down, or from below
// it.
Matrix read_own_rows(MatrixMarketParser& parser, kernels::Range own, int threads) {
  const auto& header = parser.header();
  const bool by_columns = header.array && header.mirror == 0;
  std::vector<double> values;
  std::vector<Triplet> entries;
  const auto keep = [&](std::size_t i, std::size_t j, double value) {
    if (i < own.begin || i >= own.end) return;
    if (by_columns) return kernels::push_huge(values, value);
    entries.push_back(
        {static_cast<std::int32_t>(i - own.begin), static_cast<std::int32_t>(j), value});
  };
  const auto top_of = [&](std::size_t col) {
    return header.mirror == 0 ? 0 : col + (header.mirror < 0 ? 1 : 0);
  };
  std::size_t col = 0;
  std::size_t row = top_of(col);
  parser.read_all(threads, [&](std::span<const Triplet> piece) {
    for (const Triplet& entry : piece) {
      const std::size_t i = header.array ? row : entry.row;
      const std::size_t j = header.array ? col : entry.col;
      keep(i, j, entry.value);
      if (header.mirror != 0 && i != j) keep(j, i, header.mirror * entry.value);
      if (++row == header.rows) row = top_of(++col);
    }
  });
  return by_columns ? Matrix::from_columns(own.size(), header.cols, std::move(values))
                    : Matrix::from_triplets(own.size(), header.cols, entries);
}

Matrix read_entries(MatrixMarketParser& parser, const std::filesystem::path& path,
                    const ReadOptions& options) {
  const int threads = detail::resolve_threads(options.threads);
  const std::size_t room = plausible_entries(path, parser.header().entries);
  return parser.header().array ? read_array(parser, room, threads)
                               : read_coordinates(parser, room, threads);
}

}  // namespace

Matrix read_matrix(const std::filesystem::path& path, const ReadOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  MatrixMarketParser parser(path);
  return read_entries(parser, path, options);
}

MatrixPart read_matrix_part(const std::filesystem::path& path, int part, int parts,
                            const ReadOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  detail::require(part >= 0 && part < parts, "part", part, "from 0 and below parts");
  MatrixMarketParser parser(path);
  const std::size_t rows = parser.header().rows;
  const kernels::Range own = kernels::even_part(rows, part, parts);
  return {read_own_rows(parser, own, detail::resolve_threads(options.threads)), own.begin, rows};
}

std::vector<double> read_vector(const std::filesystem::path& path, const ReadOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  MatrixMarketParser parser(path);
  const auto& header = parser.header();
  if (header.rows != 1 && header.cols != 1) {
    parser.lines().fail(
        fmt::format("expected a vector, but the size is {} by {}", header.rows, header.cols));
  }
  const Matrix matrix = read_entries(parser, path, options);
  std::vector<double> vector(header.rows * header.cols);
  detail::for_each_entry(
      matrix, [&](std::size_t i, std::size_t j, double value) { vector[i + j] = value; });
  return vector;
}

std::optional<std::size_t> find_line(const std::filesystem::path& path,
                                     std::optional<std::size_t> row,
                                     std::optional<std::size_t> col) {
  // A pipe cannot be read a second time.
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return std::nullopt;
  MatrixMarketParser parser(path);
  if (!row) return parser.lines().number();
  const bool mirrored = parser.header().mirror != 0;
  for (Triplet entry; parser.next(entry);) {
    const auto i = static_cast<std::size_t>(entry.row);
    const auto j = static_cast<std::size_t>(entry.col);
    if (col ? (i == row && j == col) || (mirrored && j == row && i == col) : i + j == row) {
      return parser.lines().number();
    }
  }
  return std::nullopt;
}

void write_matrix(const std::filesystem::path& path, const MatrixView& matrix) {
  if (!matrix.dense()) detail::check_structure(matrix, "matrix");
  detail::OutputFile file(path);
  fmt::memory_buffer text;
  const auto write_from = [&](std::size_t bytes) {
    if (text.size() < bytes) return;
    file.write({text.data(), text.size()});
    text.clear();
  };
  constexpr std::size_t batch = 1U << 16U;
  if (matrix.dense()) {
    file.write(fmt::format("%%MatrixMarket matrix array real general\n{} {}\n", matrix.rows(),
                           matrix.cols()));
    for (std::size_t j = 0; j < matrix.cols(); ++j) {
      detail::for_each_in_row(matrix.transposed(), j, [&](std::size_t /*row*/, double value) {
        fmt::format_to(fmt::appender(text), "{}\n", value);
        write_from(batch);
      });
    }
  } else {
    const IndexView offsets = matrix.offsets();
    file.write(fmt::format("%%MatrixMarket matrix coordinate real general\n{} {} {}\n",
                           matrix.rows(), matrix.cols(), offsets[offsets.size() - 1] - offsets[0]));
    detail::for_each_entry(matrix, [&](std::size_t i, std::size_t j, double value) {
      fmt::format_to(fmt::appender(text), "{} {} {}\n", i + 1, j + 1, value);
      write_from(batch);
    });
  }
  write_from(0);
  file.commit();
}

void write_vector(const std::filesystem::path& path, std::span<const double> vector) {
  write_matrix(path, MatrixView::column_major(vector.size(), 1, vector));
}

}  // namespace feasor
