#include "lib/io/model/lp_lexer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include <feasor/error.hpp>

#include "lib/io/text.hpp"

namespace feasor::detail {
namespace {

// Enough tokens for their names' prefetches to arrive, and few enough to stay in the cache.
constexpr std::size_t tokens_in_batch = 96;
// Brackets in a name close within this many bytes. The cap keeps the scan linear.
constexpr std::ptrdiff_t longest_subscript = 255;
// Gurobi and SCIP open a file with these comments. They put blanks around every operator, and write
// names as they are, signs and all.
constexpr std::array vendor_marks{"\\ LP format - for model browsing", "\\ SCIP STATISTICS"};
constexpr std::size_t most_hyphenated_words = 300;

constexpr std::array<bool, 256> name_bytes = [] {
  std::array<bool, 256> table{};
  for (std::size_t byte = '!'; byte < table.size(); ++byte) table[byte] = true;
  for (const char reserved : std::string_view("+-*^<>=:[]\\\x7F")) table[reserved] = false;
  return table;
}();

// Every loop below stops at a line feed, so none checks for the end of the text.
bool in_name(char c) { return name_bytes[static_cast<unsigned char>(c)]; }
bool is_visible(char c) { return static_cast<unsigned char>(c) > ' '; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Gurobi writes names such as flow[a,-1]. A bracket without a partner is no part of a name.
const char* end_of_name(const char* at) {
  for (;; ++at) {
    while (in_name(*at)) ++at;
    if (*at != '[') return at;
    const char* close = at;
    for (int depth = 1; depth > 0;) {
      if (!is_visible(*++close) || close - at > longest_subscript) return at;
      if (*close == '[') ++depth;
      if (*close == ']') --depth;
    }
    at = close;
  }
}

// The first word of a line is a row's name if it ends in a colon, even one such as 12-a.
const char* end_of_label(const char* at) {
  while (is_visible(*at) && *at != ':' && *at != '\\') ++at;
  return *at == ':' ? at : nullptr;
}

}  // namespace

void LpLexer::refill() {
  tokens_.erase(tokens_.begin(), tokens_.begin() + static_cast<std::ptrdiff_t>(next_));
  next_ = 0;
  while (tokens_.size() < tokens_in_batch) {
    if (at_ != end_) {
      scan_token();
    } else if (tokens_.size() > lookahead) {
      return;
    } else if (drained_) {
      tokens_.push_back({.line = line_of_last_token_, .opens_line = true});
    } else {
      fetch_text();
    }
  }
}

void LpLexer::fetch_text() {
  std::vector<char> carried;
  for (const LpToken& token : tokens_)
    carried.insert(carried.end(), token.text.begin(), token.text.end());
  const char* copy = carried.data();
  for (LpToken& token : tokens_)
    token.text = {std::exchange(copy, copy + token.text.size()), token.text.size()};
  carried_ = std::move(carried);

  lines_.skip(fetched_, line_ - 1 - lines_.number());
  std::string_view text = lines_.peek();
  fetched_ = text.size();
  if (text.empty()) {
    drained_ = true;
    if (lines_.next(text)) text = last_line_ = std::string(text) + '\n';
  }
  at_ = line_start_ = text.data();
  end_ = at_ + text.size();
}

void LpLexer::scan_comment() {
  const std::string_view comment = trim({at_, std::find(at_, end_, '\n')});
  if (comment == lp_range_mark)
    tokens_.push_back({lp_range_mark, 0, line_, 0, LpToken::Kind::range_mark, true});
  const std::size_t colon = comment.find(':');
  if (line_of_last_token_ == 0 && colon != std::string_view::npos &&
      lower_case(trim(comment.substr(1, colon - 1))) == "problem name")
    problem_name_ = to_utf8(trim(comment.substr(colon + 1)));
  if (line_of_last_token_ == 0 && comment.starts_with(lp_constant_mark))
    constant_name_ = comment.substr(lp_constant_mark.size());
  for (const std::string_view mark : vendor_marks)
    names_hold_signs_ =
        names_hold_signs_ || (line_of_last_token_ == 0 && comment.starts_with(mark));
  at_ += comment.size();
}

// This, `scan_number` and `scan_name` return the token's end.
const char* LpLexer::scan_operator(LpToken& token) {
  const char first = at_[0];
  const char second = at_[1];
  token.kind = LpToken::Kind::symbol;
  if (first == '-' && second == '>') return at_ + 2;
  if (first == '<' && second == '-' && at_[2] == '>') return at_ + 3;
  if (first == '+' || first == '-') {
    token.kind = LpToken::Kind::sign;
    token.value = first == '+' ? 1 : -1;
  } else if (first == '<' || first == '>' || first == '=') {
    const bool pair = second == '=' || (first == '=' && (second == '<' || second == '>'));
    const char direction = first == '=' && pair ? second : first;
    token.kind = LpToken::Kind::sense;
    token.value = static_cast<int>(direction == '>') - static_cast<int>(direction == '<');
    return at_ + (pair ? 2 : 1);
  } else if (!is_visible(first) || first == '\x7F') {
    throw Error(fmt::format("{}:{}: the byte {:#04x} has no place in an LP file", lines_.name(),
                            line_, static_cast<int>(first)));
  }
  return at_ + 1;
}

const char* LpLexer::scan_number(LpToken& token) {
  token.kind = LpToken::Kind::number;
  auto [stop, error] = std::from_chars(at_, end_, token.value);
  const bool has_comma = stop[0] == ',' && is_digit(stop[1]);
  if (error == std::errc() && !has_comma) return stop;
  if (has_comma) stop = end_of_name(stop);
  const ParsedReal parsed = parse_real({at_, stop});
  if (parsed.fault != nullptr)
    throw Error(
        fmt::format("{}:{}: {} {}", lines_.name(), line_, quote({at_, stop}), parsed.fault));
  token.value = parsed.value;
  return stop;
}

const char* LpLexer::scan_name() {
  const char* const stop = end_of_name(at_);
  const auto joins = [&](const char* at) {
    return names_hold_signs_ ? (*at == '-' && at[1] != '>') || *at == '+'
                             : *at == '-' && in_name(at[1]);
  };
  const bool opens_word = at_ == line_start_ || !is_visible(at_[-1]);
  if (!joins(stop) || !(opens_word || names_hold_signs_)) return stop;
  const char* last_part = stop;
  const char* end = stop;
  while (joins(end)) end = end_of_name(last_part = end + 1);
  if (names_hold_signs_) return end;
  if (is_visible(*end)) return stop;
  end_of_hyphenated_ = end;
  if (hyphenated_.size() < most_hyphenated_words)
    hyphenated_.try_emplace({at_, end}, Hyphenated{line_, {last_part, end}});
  return stop;
}

void LpLexer::scan_token() {
  // DOS editors end a file with Ctrl-Z.
  while (is_blank(*at_) || *at_ == '\x1A') ++at_;
  if (*at_ == '\n') {
    line_start_ = ++at_;
    ++line_;
    return;
  }
  if (*at_ == '\\') return scan_comment();
  const bool divides = *at_ == '/' && !tokens_.empty() && tokens_.back().is("]");
  LpToken& token = tokens_.emplace_back();
  token.line = line_;
  token.opens_line = std::exchange(line_of_last_token_, line_) != line_;
  token.indented = at_ != line_start_;
  token.kind = LpToken::Kind::name;
  const char* stop = token.opens_line && in_name(*at_) ? end_of_label(at_) : nullptr;
  if (stop == nullptr && (is_digit(at_[0]) || (at_[0] == '.' && is_digit(at_[1])))) {
    stop = scan_number(token);
  } else if (stop == nullptr) {
    stop = in_name(*at_) && !divides ? scan_name() : scan_operator(token);
  }
  token.text = {std::exchange(at_, stop), stop};
  token.hyphenated = end_of_hyphenated_ != nullptr;
  if (token.hyphenated && at_ >= end_of_hyphenated_) end_of_hyphenated_ = nullptr;
  if (token.kind == LpToken::Kind::name)
    columns_.prefetch(token.hash = NameIndex::hash_of(token.text));
}

}  // namespace feasor::detail
