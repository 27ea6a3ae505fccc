#include "lib/report/markup.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace feasor::summary {
namespace {

// The bytes of the character that begins `text`, or 0 if XML cannot hold it.
std::size_t character_length(std::string_view text) {
  const auto byte = [&](std::size_t i) -> unsigned {
    return i < text.size() ? static_cast<unsigned char>(text[i]) : 0;
  };
  if (byte(0) < 0x80) return byte(0) >= ' ' ? 1 : 0;
  std::size_t length = 1;
  unsigned code = 0;
  while (length < 4 && (byte(0) << length & 0x80U) != 0) {
    if ((byte(length) & 0xC0U) != 0x80) return 0;
    code = code << 6U | (byte(length++) & 0x3FU);
  }
  code |= (byte(0) & 0xFFU >> length) << 6 * (length - 1);
  constexpr std::array<unsigned, 5> least{0, 0x110000, 0x80, 0x800, 0x10000};
  const bool excluded = (code >= 0xD800 && code < 0xE000) || code == 0xFFFE || code == 0xFFFF;
  return code >= least[length] && code <= 0x10FFFF && !excluded ? length : 0;
}

}  // namespace

std::string escape_markup(std::string_view text) {
  std::string escaped;
  while (!text.empty()) {
    const std::size_t length = character_length(text);
    if (length == 0) {
      escaped += "\uFFFD";
    } else if (std::string_view("<>&\"").find(text[0]) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(text[0]));
    } else {
      escaped += text.substr(0, length);
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return escaped;
}

}  // namespace feasor::summary
