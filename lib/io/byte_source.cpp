#include "lib/io/byte_source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include <feasor/error.hpp>

#include "lib/io/gunzip.hpp"
#include "lib/io/text.hpp"

namespace feasor::detail {
namespace {

using namespace std::string_view_literals;

class File final : public ByteSource {
 public:
  explicit File(const std::filesystem::path& path)
      : name_(path.string()), file_(std::fopen(path.c_str(), "rbe")) {
    if (!file_) fail();
  }

  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file_.get());
    if (std::ferror(file_.get()) != 0) fail();
    return count;
  }

 private:
  struct Close {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  [[noreturn]] void fail() const {
    throw Error(fmt::format("{}: cannot read: {}", name_, std::generic_category().message(errno)));
  }

  std::string name_;
  std::unique_ptr<std::FILE, Close> file_;
};

// Gives bytes that were read ahead, then the rest.
class Resumed final : public ByteSource {
 public:
  Resumed(std::string head, std::unique_ptr<ByteSource> rest)
      : head_(std::move(head)), rest_(std::move(rest)) {}

  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = head_.copy(buffer.data(), buffer.size());
    head_.erase(0, count);
    return count + (count < buffer.size() ? rest_->read(buffer.subspan(count)) : 0);
  }

 private:
  std::string head_;
  std::unique_ptr<ByteSource> rest_;
};

class Utf16 final : public ByteSource {
 public:
  Utf16(std::unique_ptr<ByteSource> source, bool big_endian)
      : source_(std::move(source)), high_byte_(big_endian ? 0 : 1) {}

  std::size_t read(std::span<char> buffer) override {
    while (decoded_.size() < buffer.size() && decode_more()) {
    }
    const std::size_t count = decoded_.copy(buffer.data(), buffer.size());
    decoded_.erase(0, count);
    return count;
  }

 private:
  bool decode_more() {
    std::array<char, 4096> raw{};
    const std::size_t count = source_->read(raw);
    for (std::size_t i = 0; i + 1 < count; i += 2) {
      const char32_t high = static_cast<unsigned char>(raw[i + high_byte_]);
      decode(high << 8U | static_cast<unsigned char>(raw[i + 1 - high_byte_]));
    }
    return count > 0;
  }

  void decode(char32_t unit) {
    const bool leading = unit >= 0xD800 && unit < 0xDC00;
    const bool trailing = unit >= 0xDC00 && unit < 0xE000;
    const char32_t pending = std::exchange(pending_, leading ? unit : 0);
    if (pending != 0 && trailing) {
      return append_utf8(decoded_, 0x10000 + ((pending - 0xD800) << 10U) + (unit - 0xDC00));
    }
    if (pending != 0 || trailing) append_utf8(decoded_, 0xFFFD);
    if (!leading && !trailing) append_utf8(decoded_, unit);
  }

  std::unique_ptr<ByteSource> source_;
  std::size_t high_byte_;
  char32_t pending_ = 0;
  std::string decoded_;
};

std::string read_head(ByteSource& source) {
  std::string head(512, '\0');
  head.resize(source.read(head));
  return head;
}

std::string_view advice_on_packing(std::string_view head) {
  if (head.size() > 262 && head.substr(257, 5) == "ustar" &&
      head.find('\0') != std::string_view::npos) {
    return "a tar archive; unpack it first (tar xf)";
  }
  if (head.starts_with("BZh") && head.size() > 10 && head.substr(4, 6) == "1AY&SY") {
    return "compressed with bzip2; decompress it first (bunzip2)";
  }
  if (head.starts_with("\3757zXZ\0"sv)) return "compressed with xz; decompress it first (unxz)";
  if (head.starts_with("\x28\xB5\x2F\xFD")) return "compressed with zstd; decompress it first";
  if (head.starts_with("PK\3\4")) return "a zip archive or a workbook; unpack or export it first";
  if (head.starts_with("\x1F\x8B")) return "compressed twice; decompress it first (gunzip)";
  if (head.starts_with("\xFF\xFE\0\0"sv) || head.starts_with("\0\0\xFE\xFF"sv)) {
    return "in UTF-32; save it as UTF-8";
  }
  return {};
}

}  // namespace

std::unique_ptr<ByteSource> open_text(const std::filesystem::path& path) {
  std::unique_ptr<ByteSource> file = std::make_unique<File>(path);
  std::string head = read_head(*file);
  if (head.starts_with("\x1F\x8B")) {
    file = gunzip(std::make_unique<Resumed>(head, std::move(file)), path.string());
    head = read_head(*file);
  }
  if (const std::string_view advice = advice_on_packing(head); !advice.empty()) {
    throw Error(fmt::format("{}: the file is {}", path.string(), advice));
  }
  // Without a mark, UTF-16 shows by the zero half of each ASCII character.
  const auto zero_half = [&](std::size_t at) {
    return head.size() >= 4 && head[at] == 0 && head[at + 2] == 0 && head[1 - at] != 0;
  };
  const bool marked = head.starts_with("\xFF\xFE") || head.starts_with("\xFE\xFF");
  const bool big_endian = head.starts_with("\xFE\xFF") || (!marked && zero_half(0));
  const bool utf16 = marked || big_endian || zero_half(1);
  if (marked) head.erase(0, 2);
  while (!utf16 && head.starts_with("\xEF\xBB\xBF")) head.erase(0, 3);
  auto text = std::make_unique<Resumed>(std::move(head), std::move(file));
  if (utf16) return std::make_unique<Utf16>(std::move(text), big_endian);
  return text;
}

}  // namespace feasor::detail
