#include "lib/io/plain_entries.hpp"

#include <charconv>
#include <cmath>
#include <cstdint>

namespace feasor::detail {
namespace {

// Every loop here stops at the line feed, so none checks for the end of the text.
const char* skip_blanks(const char* at) {
  while (*at == ' ' || *at == '\t') ++at;
  return at;
}

bool scan_index(const char*& at, std::size_t size, std::int32_t& index) {
  const char* first = at;
  std::uint64_t value = 0;
  for (; *at >= '0' && *at <= '9'; ++at) value = 10 * value + (*at - '0');
  const char* last = at;
  at = skip_blanks(at);
  index = static_cast<std::int32_t>(value - 1);
  return last - first < 19 && value - 1 < size && (at != last || *at == '\n');
}

bool scan_value(const char*& at, const char* end, double& value) {
  const auto [stop, error] = std::from_chars(at, end, value);
  at = skip_blanks(stop);
  return error == std::errc() && !std::isnan(value);
}

}  // namespace

void PlainEntries::scan(const MatrixMarketHeader& header) {
  entries.clear();
  lines = 0;
  complete = false;
  const char* end = text.data() + text.size();
  for (const char* at = text.data(); at != end; ++at, ++lines) {
    at = skip_blanks(at);
    if (*at == '\n') continue;
    Triplet& entry = entries.emplace_back(Triplet{.value = 1});
    if (!header.array && !scan_index(at, header.rows, entry.row)) return;
    if (!header.array && !header.vector && !scan_index(at, header.cols, entry.col)) return;
    if (!header.pattern && !scan_value(at, end, entry.value)) return;
    if (*at != '\n') return;
  }
  complete = true;
}

}  // namespace feasor::detail
