// The tokens of an LP file. Whether a word is a keyword depends on where it stands, so here all
// words are names.
#pragma once

#include <map>

#include "lib/io/line_reader.hpp"
#include "lib/io/names.hpp"

namespace feasor::detail {

/// The comment that precedes the second of the two rows in which a range is written.
inline constexpr std::string_view lp_range_mark = "\\ the same row, bounded from above";
/// The comment that names the column whose cost is the objective's constant.
inline constexpr std::string_view lp_constant_mark = "\\ the objective's constant is the cost of ";

struct LpToken {
  enum class Kind : char {
    name,
    number,
    sign,    ///< `value` is ±1.
    sense,   ///< `value` is −1 for ≤, 0 for = and +1 for ≥.
    symbol,  ///< One of : [ ] * ^ / -> <->
    range_mark,
    end,
  };

  bool is(std::string_view symbol) const { return kind == Kind::symbol && text == symbol; }

  std::string_view text{};
  double value = 0;
  std::size_t line = 0;
  NameIndex::Hash hash = 0;
  Kind kind = Kind::end;
  bool opens_line = false;
  bool indented = false;  ///< It does not stand in the first column.
  /// It is a part of a word such as a-b, which stands between blanks and may be meant as one name.
  bool hyphenated = false;
};

class LpLexer {
 public:
  /// Names are scanned well before they are used, and prefetched from `columns` meanwhile.
  LpLexer(LineReader& lines, const NameIndex& columns) : lines_(lines), columns_(columns) {}

  static constexpr std::size_t lookahead = 4;

  /// A token up to `lookahead` ahead. It and its text are valid until the next `skip`.
  const LpToken& operator[](std::size_t ahead) const { return tokens_[next_ + ahead]; }
  /// Passes `count` tokens. Call it with 0 before the first is read.
  void skip(std::size_t count = 1) {
    next_ += count;
    if (next_ + lookahead >= tokens_.size()) refill();
  }

  /// From a comment such as "\Problem name: plan" before the first token.
  const std::string& problem_name() const { return problem_name_; }
  /// Likewise from `lp_constant_mark`, or empty.
  const std::string& constant_name() const { return constant_name_; }

  /// A hyphenated word, the line where it is first seen, and the name or number after its last
  /// hyphen.
  struct Hyphenated {
    std::size_t line = 0;
    std::string last_part{};
  };
  /// The first few hundred.
  const std::map<std::string, Hyphenated, std::less<>>& hyphenated_words() const {
    return hyphenated_;
  }

 private:
  void refill();
  void fetch_text();
  void scan_token();
  void scan_comment();
  const char* scan_operator(LpToken& token);
  const char* scan_number(LpToken& token);
  const char* scan_name();

  LineReader& lines_;
  const NameIndex& columns_;
  std::vector<LpToken> tokens_;
  std::size_t next_ = 0;
  const char* at_ = nullptr;  // The text that is left: whole lines, each with its line feed.
  const char* end_ = nullptr;
  const char* line_start_ = nullptr;
  std::size_t fetched_ = 0;
  std::size_t line_ = 1;
  std::size_t line_of_last_token_ = 0;
  bool drained_ = false;
  std::vector<char> carried_;  // The text of tokens that have outlived their block.
  std::string last_line_, problem_name_, constant_name_;
  bool names_hold_signs_ = false;
  std::map<std::string, Hyphenated, std::less<>> hyphenated_;
  const char* end_of_hyphenated_ = nullptr;  // While such a word is scanned.
};

}  // namespace feasor::detail
