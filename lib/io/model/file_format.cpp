#include <feasor/io.hpp>
#include <feasor/model.hpp>

#include "lib/io/model/lp_words.hpp"
#include "lib/io/model/readers.hpp"
#include "lib/io/text.hpp"

namespace feasor {
namespace {

// The format must show within this many bytes.
constexpr std::size_t head_bytes = 4096;

FileFormat format_by_content(detail::LineReader& lines) {
  std::string head = detail::lower_case(lines.head().substr(0, head_bytes));
  head.erase(0, head.find_first_not_of(" \t\n"));
  if (head.starts_with('%')) return FileFormat::matrix_market;
  if (head.starts_with('{')) return FileFormat::problem_json;
  for (const char* opening : {"*", "name", "rows", "objsen"}) {
    if (head.starts_with(opening)) return FileFormat::mps;
  }
  std::string_view line = std::string_view(head).substr(0, head.find_first_of(":\\\n"));
  const std::string_view first = detail::take_word(line);
  const auto heading = detail::lp_heading(first, detail::take_word(line));
  const bool opens_lp = heading && heading->section <= detail::LpSection::rows;
  return opens_lp || head.starts_with('\\') ? FileFormat::lp : FileFormat::unknown;
}

FileFormat format_by_name(const std::filesystem::path& path) {
  const auto name = path.extension() == ".gz" ? path.stem() : path;
  const std::string extension = detail::lower_case(name.extension().string());
  if (extension == ".mtx") return FileFormat::matrix_market;
  if (extension == ".mps") return FileFormat::mps;
  if (extension == ".lp") return FileFormat::lp;
  return extension == ".json" ? FileFormat::problem_json : FileFormat::unknown;
}

}  // namespace

FileFormat detect_format(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_other(path, error)) {
    detail::LineReader lines(path);
    if (const FileFormat format = format_by_content(lines); format != FileFormat::unknown)
      return format;
  }
  return format_by_name(path);
}

// A pipe can be opened only once, so the reader that looks at its start goes on to read it.
LinearModel read_model(const std::filesystem::path& path) {
  detail::LineReader lines(path);
  FileFormat format = format_by_content(lines);
  if (format == FileFormat::unknown) format = format_by_name(path);
  return format == FileFormat::lp ? detail::read_lp_lines(lines) : detail::read_mps_lines(lines);
}

std::vector<std::string> write_model(const std::filesystem::path& path, const LinearModel& model) {
  if (format_by_name(path) == FileFormat::lp) return write_lp(path, model);
  std::vector<std::string> warnings;
  write_mps(path, model, warnings);
  return warnings;
}

}  // namespace feasor
