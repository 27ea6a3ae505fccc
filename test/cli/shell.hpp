#pragma once

#include <string>

#include "test/support/support.hpp"

namespace feasor::test {

struct Outcome {
  int exit_code = 0;
  std::string out;
  std::string err;

  /// Values from the JSON object on standard output, by pointer: "/violated/0/row".
  double number(const std::string& pointer) const;
  std::string text(const std::string& pointer) const;
};

/// A scratch folder in which shell lines run, with `feasor` the command under test.
class Shell : public Scratch {
 public:
  Outcome run(const std::string& line) const;
  /// Standard error, if the line exits with 2 and prints nothing else.
  doctest::String refusal(const std::string& line) const;
  void write_array(const std::string& name, const Rows& rows) const;
};

inline bool contains(const std::string& text, std::string_view part) {
  return text.find(part) != std::string::npos;
}

}  // namespace feasor::test
