#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <feasor/io.hpp>

#include "test/support/support.hpp"

namespace feasor::test {

TEST_CASE("a write keeps links and modes, and a failed one changes nothing") {
  namespace fs = std::filesystem;
  const Scratch scratch;
  fs::permissions(scratch.write("real", "old"), fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink("real", scratch / "link");
  check_writable(scratch / "link");
  CHECK_EQ(scratch.read("real"), "old");
  write_text(scratch / "link", "new");
  CHECK_EQ(scratch.read("real"), "new");
  CHECK_EQ(fs::status(scratch / "real").permissions(),
           fs::perms::owner_read | fs::perms::owner_write);
  CHECK_ERROR(check_writable(scratch / "no/folder"), "cannot write: No such file");
  CHECK_ERROR(check_writable(scratch / ""), "Is a directory");
  CHECK_ERROR(write_text("/dev/full", "text"), "No space left");
  CHECK_EQ(scratch.files(), 2);
}

TEST_CASE_FIXTURE(Scratch, "a write reaches every hard link, with a longer or a shorter text") {
  std::filesystem::create_hard_link(write("first", "old text"), *this / "second");
  check_writable(*this / "first");
  CHECK_EQ(read("second"), "old text");
  for (const std::string& text : {std::string(300'000, 'x'), std::string("new"), std::string()}) {
    write_text(*this / "first", text);
    CHECK_EQ(read("second"), text);
  }
  CHECK_EQ(files(), 2);
}

// Only root may give a file away, and not every file system has attributes. Whatever the file has
// come to have, it must keep.
TEST_CASE_FIXTURE(Scratch, "a write keeps the owner, the group and the attributes") {
  const std::filesystem::path path = write("file", "old");
  const bool given_away = chown(path.c_str(), 1234, 5678) == 0;
  const bool marked = setxattr(path.c_str(), "user.mark", "yes", 3, 0) == 0;
  write_text(path, "new");
  struct stat after {};
  REQUIRE_EQ(stat(path.c_str(), &after), 0);
  CHECK_EQ(after.st_uid, given_away ? 1234 : geteuid());
  CHECK_EQ(after.st_gid == 5678, given_away);
  CHECK_EQ(getxattr(path.c_str(), "user.mark", nullptr, 0), marked ? 3 : -1);
  CHECK_EQ(read("file"), "new");
}

}  // namespace feasor::test
