#include <feasor/io.hpp>
#include <feasor/mps.hpp>
#include <feasor/network_files.hpp>
#include <feasor/problem_file.hpp>

#include "lib/io/text.hpp"
#include "test/support/support.hpp"

namespace feasor::test {
namespace {

// The ways to save a Latin-1 text.
std::vector<std::pair<std::string, std::string>> savings(std::string_view latin) {
  std::string crlf, little = "\xFF\xFE", big = "\xFE\xFF";
  for (const char c : latin) crlf += c == '\n' ? "\r\n" : std::string(1, c);
  for (const char c : crlf) {
    little += {c, 0};
    big += {0, c};
  }
  return {{"Latin-1", std::string(latin)},
          {"UTF-8", detail::to_utf8(latin)},
          {"CRLF", crlf},
          {"BOM", "\xEF\xBB\xBF" + detail::to_utf8(crlf)},
          {"UTF-16LE", little},
          {"UTF-16BE", big}};
}

}  // namespace

TEST_CASE_FIXTURE(Scratch, "every reader gives one result in every encoding") {
  const std::string name = "Zo\xEB";
  const std::vector<std::string> names{"Zoë"};
  const auto for_each_saving = [&](const std::string& text, const auto& check) {
    for (const auto& saving : savings(text)) {
      INFO(saving.first);
      check(write("file", saving.second));
    }
  };
  const std::string vector =
      "%%MatrixMarket matrix array real general\n% " + name + "\n2 1\n1\n2\n";
  for_each_saving(vector, [](const auto& path) { CHECK_EQ(read_vector(path), Vector{1, 2}); });

  for_each_saving("NAME\nROWS\n L " + name + "\nCOLUMNS\n x " + name + " 2\nENDATA\n",
                  [&](const auto& path) {
                    CHECK_EQ(detect_format(path), FileFormat::mps);
                    CHECK_EQ(read_mps(path).row_names, names);
                  });

  const auto anchors = write("anchors", "id,x,y\nZoë,0,0\n");
  for_each_saving("i,j,distance\n" + name + ",b,2\n", [&](const auto& path) {
    CHECK_EQ(read_network(path, anchors).ids, std::vector<std::string>{"Zoë", "b"});
  });

  write("Zoë", vector);
  for_each_saving("{\"point\":\n\"" + name + "\"}\n",
                  [](const auto& path) { CHECK_EQ(read_problem(path).point.value_or(1, 0), 2); });
}

}  // namespace feasor::test
