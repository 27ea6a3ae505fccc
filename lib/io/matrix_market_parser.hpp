#pragma once

#include <array>
#include <cstddef>
#include <filesystem>

#include <feasor/matrix.hpp>

#include "lib/io/line_reader.hpp"

namespace feasor::detail {

/// Streams the entries of a Matrix Market file as they are stored, and checks each.
class MatrixMarketParser {
 public:
  struct Header {
    std::size_t rows = 0;
    std::size_t cols = 0;
    std::size_t entries = 0;  ///< As claimed; nothing may be allocated on this word alone.
    bool vector = false;
    bool array = false;
    bool pattern = false;
    int mirror = 0;  ///< aⱼᵢ = mirror·aᵢⱼ, or 0 for a general matrix.
  };

  /// Reads as far as the size line.
  explicit MatrixMarketParser(const std::filesystem::path& path);

  const Header& header() const { return header_; }
  const LineReader& lines() const { return lines_; }

  /// Gives the next entry, with zero-based indices. Returns false at the end of the file.
  bool next(Triplet& entry);

 private:
  using Words = std::array<std::string_view, 3>;

  void read_banner();
  void read_sizes();
  bool next_content(std::string_view& line);
  Words split(std::string_view line, std::size_t count, std::string_view expected) const;
  std::size_t size(std::string_view word) const;
  std::int32_t index(std::string_view word, std::size_t size, std::string_view axis) const;
  bool read_plain(std::string_view line, Triplet& entry) const;
  Triplet read_carefully(std::string_view line) const;
  void place_in_array(Triplet& entry);
  void check_symmetry(const Triplet& entry);

  LineReader lines_;
  Header header_;
  std::size_t read_ = 0;
  Triplet array_position_;
  int stored_triangle_ = 0;
};

}  // namespace feasor::detail
