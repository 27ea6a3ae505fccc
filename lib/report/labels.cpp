#include "lib/report/labels.hpp"

#include <fnmatch.h>

#include <feasor/error.hpp>

namespace feasor::summary {

std::vector<std::size_t> Labels::find(const std::string& pattern) const {
  // Names such as flow[3,4] are common, so a bracket stands for itself if that matches anything.
  std::string literal_brackets;
  for (const char c : pattern)
    literal_brackets += c == '[' ? std::string("\\[") : std::string(1, c);
  std::vector<std::size_t> found;
  for (const std::string& reading : {literal_brackets, pattern}) {
    for (std::size_t index = 0; index < count_; ++index) {
      const std::string name = (*this)[index];
      if (name == pattern) return {index};
      if (fnmatch(reading.c_str(), name.c_str(), 0) == 0) found.push_back(index);
    }
    if (!found.empty()) break;
  }
  return found;
}

std::vector<std::size_t> Labels::matching(const std::string& pattern, const std::string& flag,
                                          const char* kind) const {
  std::vector<std::size_t> found = find(pattern);
  if (!found.empty()) return found;
  throw Error(flag + ": no " + kind + " matches '" + pattern +
              "'; a pattern must match a whole name, as in 'demand*'");
}

}  // namespace feasor::summary
