#include "lib/io/model/lp_words.hpp"

#include <algorithm>
#include <array>

namespace feasor::detail {
namespace {

// CPLEX's limit on a name. One that is cut leaves room for a suffix that makes it unique.
constexpr std::size_t longest_lp_name = 255;
constexpr std::size_t cut_lp_name = 240;

struct Keyword {
  std::string_view first;
  LpSection section;
  std::string_view second{};
};

// Lazy constraints and user cuts must hold like any other row.
constexpr std::array keywords{Keyword{"min", LpSection::minimize},
                              Keyword{"minimize", LpSection::minimize},
                              Keyword{"minimise", LpSection::minimize},
                              Keyword{"minimum", LpSection::minimize},
                              Keyword{"max", LpSection::maximize},
                              Keyword{"maximize", LpSection::maximize},
                              Keyword{"maximise", LpSection::maximize},
                              Keyword{"maximum", LpSection::maximize},
                              Keyword{"subject", LpSection::rows, "to"},
                              Keyword{"such", LpSection::rows, "that"},
                              Keyword{"st", LpSection::rows},
                              Keyword{"st.", LpSection::rows},
                              Keyword{"s.t.", LpSection::rows},
                              Keyword{"lazy", LpSection::rows, "constraints"},
                              Keyword{"user", LpSection::rows, "cuts"},
                              Keyword{"bound", LpSection::bounds},
                              Keyword{"bounds", LpSection::bounds},
                              Keyword{"general", LpSection::unsupported, "constraints"},
                              Keyword{"pwlobj", LpSection::unsupported},
                              Keyword{"gen", LpSection::generals},
                              Keyword{"general", LpSection::generals},
                              Keyword{"generals", LpSection::generals},
                              Keyword{"int", LpSection::generals},
                              Keyword{"integer", LpSection::generals},
                              Keyword{"integers", LpSection::generals},
                              Keyword{"bin", LpSection::binaries},
                              Keyword{"binary", LpSection::binaries},
                              Keyword{"binaries", LpSection::binaries},
                              Keyword{"semi", LpSection::semicontinuous},
                              Keyword{"semi-continuous", LpSection::semicontinuous},
                              Keyword{"semis", LpSection::semicontinuous},
                              Keyword{"sos", LpSection::ordered_sets},
                              Keyword{"end", LpSection::end}};

// After a coefficient, CPLEX takes E or e1 for its exponent. HiGHS takes any inf… or nan… for a
// number.
bool begins_like_a_number(std::string_view name) {
  const bool is_exponent = equals_in_any_case(name.substr(0, 1), "e") &&
                           (name.size() == 1 || (name[1] >= '0' && name[1] <= '9'));
  return is_exponent || equals_in_any_case(name.substr(0, 3), "inf") ||
         equals_in_any_case(name.substr(0, 3), "nan");
}

bool is_reserved(std::string_view name) {
  return begins_like_a_number(name) || equals_in_any_case(name, "free") ||
         std::ranges::any_of(keywords, [&](const Keyword& keyword) {
           return equals_in_any_case(name, keyword.first);
         });
}

}  // namespace

bool equals_in_any_case(std::string_view word, std::string_view lower) {
  return std::ranges::equal(word, lower, {},
                            [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; });
}

bool is_lp_infinity(std::string_view word) {
  return equals_in_any_case(word, "inf") || equals_in_any_case(word, "infinity");
}

std::optional<LpHeading> lp_heading(std::string_view first, std::string_view second,
                                    std::string_view third) {
  for (const Keyword& keyword : keywords) {
    if (!equals_in_any_case(first, keyword.first)) continue;
    if (keyword.first == "semi" && second == "-" && equals_in_any_case(third, "continuous"))
      return LpHeading{keyword.section, 3};
    if (keyword.second.empty()) return LpHeading{keyword.section, 1};
    if (equals_in_any_case(second, keyword.second)) return LpHeading{keyword.section, 2};
  }
  return std::nullopt;
}

std::string fit_for_lp(std::string_view name) {
  std::string fit(name);
  for (char& c : fit) {
    const bool unfit = static_cast<unsigned char>(c) <= ' ' ||
                       std::string_view("+-*/^<>=:|\\\x7F").find(c) != std::string_view::npos;
    if (unfit) c = '_';
    if (c == '[') c = '(';
    if (c == ']') c = ')';
  }
  if (fit.empty() || std::string_view("0123456789.,;").find(fit[0]) != std::string_view::npos ||
      is_reserved(fit))
    fit.insert(0, "_");
  if (fit.size() <= longest_lp_name) return fit;
  std::size_t length = cut_lp_name;
  while (length > 1 && (static_cast<unsigned char>(fit[length]) & 0xC0U) == 0x80) --length;
  fit.resize(length);  // Between two characters of UTF-8.
  return fit;
}

}  // namespace feasor::detail
