#include "lib/io/line_reader.hpp"

#include <fmt/core.h>

#include <cstring>

#include <feasor/error.hpp>

#include "lib/io/text.hpp"

namespace feasor::detail {
namespace {

constexpr std::size_t chunk = std::size_t{1} << 18U;
constexpr std::size_t longest_line = std::size_t{64} << 20U;

}  // namespace

LineReader::LineReader(const std::filesystem::path& path)
    : name_(path.string()), source_(open_text(path)), buffer_(chunk) {}

bool LineReader::next(std::string_view& line) {
  std::size_t length = std::string_view::npos;
  do {
    length = std::string_view(buffer_.data() + begin_, end_ - begin_).find('\n');
  } while (length == std::string_view::npos && refill());
  if (begin_ == end_) return false;
  line = {buffer_.data() + begin_, std::min(length, end_ - begin_)};
  begin_ = std::min(begin_ + line.size() + 1, end_);
  ++number_;
  // DOS editors end a file with Ctrl-Z.
  if (line.ends_with('\x1A')) line.remove_suffix(1);
  return true;
}

bool LineReader::refill() {
  const std::size_t kept = end_ - begin_;
  if (kept >= longest_line) {
    ++number_;
    fail("the line is longer than the limit of 64 MiB");
  }
  std::memmove(buffer_.data(), buffer_.data() + begin_, kept);
  if (kept > buffer_.size() / 2) buffer_.resize(2 * buffer_.size());
  const std::size_t count = source_->read(std::span(buffer_).subspan(kept));
  begin_ = 0;
  end_ = kept + count;
  unify_line_ends(kept);
  return count > 0;
}

void LineReader::unify_line_ends(std::size_t from) {
  if (!after_return_ && std::memchr(buffer_.data() + from, '\r', end_ - from) == nullptr) return;
  std::size_t to = from;
  for (; from < end_; ++from) {
    const char c = buffer_[from];
    if (c != '\n' || !after_return_) buffer_[to++] = c == '\r' ? '\n' : c;
    after_return_ = c == '\r';
  }
  end_ = to;
}

void LineReader::fail(std::string_view cause) const {
  throw Error(fmt::format("{}:{}: {}", name_, std::max<std::size_t>(number_, 1), cause));
}

double LineReader::real(std::string_view word) const {
  const ParsedReal parsed = parse_real(word);
  if (parsed.fault != nullptr) fail(fmt::format("{} {}", quote(word), parsed.fault));
  return parsed.value;
}

}  // namespace feasor::detail
