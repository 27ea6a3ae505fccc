#include "lib/io/unicode.hpp"

#ifdef FEASOR_WITH_UTF8PROC
#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#endif

#include "lib/io/text.hpp"

namespace feasor::detail {

#ifdef FEASOR_WITH_UTF8PROC
bool knows_unicode() { return true; }

std::string folded(std::string_view text) {
  if (std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; })) return lower_case(text);
  const std::string terminated(text);
  const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> result(
      utf8proc_NFKC_Casefold(reinterpret_cast<const utf8proc_uint8_t*>(terminated.c_str())),
      &std::free);
  return result ? reinterpret_cast<const char*>(result.get()) : lower_case(text);
}
#else
bool knows_unicode() { return false; }

std::string folded(std::string_view text) { return lower_case(text); }
#endif

}  // namespace feasor::detail
