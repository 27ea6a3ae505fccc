#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include <feasor/error.hpp>
#include <feasor/matrix.hpp>
#include <feasor/vector.hpp>

namespace feasor::cli {

/// Owns what a command reads, and remembers where each field of the library's problem came from.
class Inputs {
 public:
  MatrixView matrix(const std::string& field, const std::string& path);

  /// `argument` is a number, a Matrix Market file, or empty for nothing.
  VectorView vector(const std::string& field, const std::string& argument, const std::string& flag);

  /// Notes that a field comes from a flag or from a file of another format.
  void note(const std::string& field, const std::string& origin) { origins_[field] = {origin}; }

  /// Calls `solve`, and puts the files and lines in front of any Error that it throws.
  template <class Solve>
  auto blaming_sources(Solve solve) const {
    try {
      return solve();
    } catch (const Error& error) {
      throw Error(locate(error.culprits()) + error.what());
    }
  }

 private:
  struct Origin {
    std::string name;
    bool matrix_market = false;
  };

  std::string locate(const std::vector<Culprit>& culprits) const;

  std::deque<Matrix> matrices_;
  std::deque<std::vector<double>> vectors_;
  std::map<std::string, Origin> origins_;
};

}  // namespace feasor::cli
