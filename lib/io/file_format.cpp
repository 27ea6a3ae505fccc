#include <feasor/io.hpp>

#include "lib/io/byte_source.hpp"
#include "lib/io/text.hpp"

namespace feasor {
namespace {

FileFormat format_by_content(const std::filesystem::path& path) {
  std::string head(4096, '\0');
  head.resize(detail::open_text(path)->read(head));
  head.erase(0, head.find_first_not_of(" \t\r\n"));
  head = detail::lower_case(head);
  if (head.starts_with('%')) return FileFormat::matrix_market;
  if (head.starts_with('{')) return FileFormat::problem_json;
  for (const char* opening : {"*", "name", "rows", "objsen"}) {
    if (head.starts_with(opening)) return FileFormat::mps;
  }
  return FileFormat::unknown;
}

}  // namespace

FileFormat detect_format(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_other(path, error)) {
    if (const FileFormat format = format_by_content(path); format != FileFormat::unknown)
      return format;
  }
  const auto name = path.extension() == ".gz" ? path.stem() : path;
  const std::string extension = detail::lower_case(name.extension().string());
  if (extension == ".mtx") return FileFormat::matrix_market;
  if (extension == ".mps") return FileFormat::mps;
  return extension == ".json" ? FileFormat::problem_json : FileFormat::unknown;
}

}  // namespace feasor
