#include "lib/io/gunzip.hpp"

#ifdef FEASOR_WITH_ISAL
#include <isa-l/igzip_lib.h>
#else
#include <zlib.h>
#endif

#include <cstdint>
#include <cstring>
#include <utility>
#include <vector>

#include <feasor/error.hpp>

namespace feasor::detail {
namespace {

constexpr std::size_t most_expansion = 250;
constexpr std::size_t always_allowed = std::size_t{64} << 20U;

enum class Step { more, member_ended, damaged };

// Both libraries name the four fields of their streams alike.
#ifdef FEASOR_WITH_ISAL
struct Inflater : inflate_state {
  Inflater() : inflate_state() { isal_inflate_init(this); }
  void begin_member() {
    isal_inflate_reset(this);
    crc_flag = ISAL_GZIP;
  }
  Step step() {
    if (isal_inflate(this) != ISAL_DECOMP_OK) return Step::damaged;
    return block_state == ISAL_BLOCK_FINISH ? Step::member_ended : Step::more;
  }
};
#else
struct Inflater : z_stream {
  Inflater() : z_stream() {
    if (inflateInit2(this, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;
  ~Inflater() { inflateEnd(this); }
  void begin_member() { inflateReset(this); }
  Step step() {
    const int code = inflate(this, Z_NO_FLUSH);
    if (code == Z_MEM_ERROR) throw std::bad_alloc();
    if (code == Z_STREAM_END) return Step::member_ended;
    return code == Z_OK || code == Z_BUF_ERROR ? Step::more : Step::damaged;
  }
};
#endif

class Gunzip final : public ByteSource {
 public:
  Gunzip(std::unique_ptr<ByteSource> source, std::string name)
      : source_(std::move(source)), name_(std::move(name)), input_(std::size_t{1} << 18U) {
    stream_.next_in = input_.data();
  }

  std::size_t read(std::span<char> buffer) override {
    stream_.next_out = reinterpret_cast<std::uint8_t*>(buffer.data());
    stream_.avail_out = static_cast<std::uint32_t>(buffer.size());
    while (stream_.avail_out > 0) {
      top_up();
      if (!in_member_) {
        if (!find_member()) break;
        stream_.begin_member();
      }
      const std::size_t before = stream_.avail_in + stream_.avail_out;
      const Step step = stream_.step();
      in_member_ = step == Step::more;
      if (step == Step::damaged) fail("damaged");
      if (in_member_ && stream_.avail_in + stream_.avail_out == before) fail("cut short");
    }
    const std::size_t count = buffer.size() - stream_.avail_out;
    expanded_ += count;
    if (expanded_ > always_allowed && expanded_ > most_expansion * compressed_) {
      fail("past the limit of 250-fold expansion; if that is meant, decompress it first (gunzip)");
    }
    return count;
  }

 private:
  // Whether another member follows. Zeros are padding, as tapes add it. Anything else would be
  // lost.
  bool find_member() {
    while (stream_.avail_in > 0 && stream_.next_in[0] == 0) {
      ++stream_.next_in;
      --stream_.avail_in;
      top_up();
    }
    if (stream_.avail_in == 0) return false;
    if (stream_.avail_in < 2 || stream_.next_in[0] != 0x1F || stream_.next_in[1] != 0x8B) {
      fail("followed by bytes that are not compressed; to append text, pipe it through gzip");
    }
    return true;
  }

  // Refills early, so that a member's header is never split between two reads.
  void top_up() {
    const std::size_t kept = stream_.avail_in;
    if (kept >= input_.size() / 2 || drained_) return;
    std::memmove(input_.data(), stream_.next_in, kept);
    const std::span room(reinterpret_cast<char*>(input_.data()) + kept, input_.size() - kept);
    const std::size_t count = source_->read(room);
    compressed_ += count;
    drained_ = count < room.size();
    stream_.next_in = input_.data();
    stream_.avail_in = static_cast<std::uint32_t>(kept + count);
  }

  [[noreturn]] void fail(const char* cause) const {
    throw Error(name_ + ": cannot read: the gzip stream is " + cause);
  }

  std::unique_ptr<ByteSource> source_;
  std::string name_;
  std::vector<std::uint8_t> input_;
  Inflater stream_;
  std::size_t compressed_ = 0;
  std::size_t expanded_ = 0;
  bool in_member_ = false;
  bool drained_ = false;
};

}  // namespace

std::unique_ptr<ByteSource> gunzip(std::unique_ptr<ByteSource> source, std::string name) {
  return std::make_unique<Gunzip>(std::move(source), std::move(name));
}

}  // namespace feasor::detail
