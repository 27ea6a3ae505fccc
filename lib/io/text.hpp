// Words and numbers in text files. Nothing here depends on the locale.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace feasor::detail {

inline bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v'; }

/// Removes and returns the first word of `text`, which is empty if there is none.
inline std::string_view take_word(std::string_view& text) {
  const char* begin = text.data();
  const char* last = begin + text.size();
  while (begin != last && is_blank(*begin)) ++begin;
  const char* end = begin;
  while (end != last && (*end > ' ' || !is_blank(*end))) ++end;
  text = {end, last};
  return {begin, end};
}

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
void append_utf8(std::string& text, char32_t code);

/// `text` if it is UTF-8, and otherwise its reading as Windows-1252, which covers Latin-1.
std::string to_utf8(std::string_view text);

/// A piece of a file for an error message: quoted, shortened, and safe to print.
std::string quote(std::string_view text);

struct ParsedReal {
  double value = 0;
  const char* fault = nullptr;  ///< Completes a sentence about the word: "is not a number".
};

/// Reads a whole word. It takes a plus sign, Fortran's D exponent and infinities, and rounds an
/// underflow to zero. NaN and overflow are faults.
ParsedReal parse_real(std::string_view word);

std::optional<std::int64_t> parse_integer(std::string_view word);

}  // namespace feasor::detail
