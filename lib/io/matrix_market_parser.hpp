#pragma once

#include <array>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <span>

#include <feasor/matrix.hpp>

#include "lib/io/line_reader.hpp"
#include "lib/io/plain_entries.hpp"

namespace feasor::detail {

/// Streams the entries of a Matrix Market file as they are stored, and checks each.
class MatrixMarketParser {
 public:
  /// Reads as far as the size line.
  explicit MatrixMarketParser(const std::filesystem::path& path);

  const MatrixMarketHeader& header() const { return header_; }
  const LineReader& lines() const { return lines_; }

  /// Gives the next entry, with zero-based indices. Returns false at the end of the file.
  bool next(Triplet& entry);

  /// Hands all entries to `take`, in the file's order and on the calling thread. Use it in place of
  /// `next`; an array's entries may lack their indices.
  void read_all(int threads, const std::function<void(std::span<const Triplet>)>& take);

 private:
  using Words = std::array<std::string_view, 3>;

  void read_banner();
  void read_sizes();
  bool next_content(std::string_view& line);
  Words split(std::string_view line, std::size_t count, std::string_view expected) const;
  std::size_t size(std::string_view word) const;
  std::int32_t index(std::string_view word, std::size_t size, std::string_view axis) const;
  Triplet read_entry(std::string_view line);
  Triplet parse(std::string_view line) const;
  bool admit(const PlainEntries& piece);
  void read_by_lines(PlainEntries& piece);
  void place_in_array(Triplet& entry);
  void check_symmetry(const Triplet& entry);

  LineReader lines_;
  MatrixMarketHeader header_;
  std::size_t read_ = 0;
  Triplet array_position_;
  int stored_triangle_ = 0;
};

}  // namespace feasor::detail
