// The lines of the MPS sections that go beyond linear rows, each given as its words.
#pragma once

#include <span>

#include "lib/io/line_reader.hpp"
#include "lib/io/model/model_builder.hpp"

namespace feasor::detail {

using Words = std::span<const std::string_view>;

/// "column column value". QMATRIX lists both triangles of Q, and QUADOBJ and QSECTION one.
void read_quadratic_line(Words words, bool both_triangles, std::optional<std::size_t> row,
                         const LineReader& lines, ModelBuilder& builder);

/// "S1 [SOS] [name] [priority]" opens a set, and "[set] column [weight]" adds to it.
void read_ordered_set_line(Words words, const LineReader& lines, ModelBuilder& builder);

/// "IF row column value", with the number of that row.
void read_indicator_line(Words words, std::size_t row, const LineReader& lines,
                         ModelBuilder& builder);

}  // namespace feasor::detail
