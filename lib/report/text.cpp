#include "lib/report/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace feasor::summary {

void Text::add(std::string_view heading, std::string_view value) {
  lines_.append(heading).append(heading_width - std::min(heading.size(), heading_width), ' ');
  lines_.append(value).push_back('\n');
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

void add_effort(Text& text, std::int64_t iterations, double seconds, int threads, int ranks) {
  text.add("effort", fmt::format("{} in {:.3g} s on {}{}", counted(iterations, "iteration"),
                                 seconds, ranks > 0 ? counted(ranks, "rank") + " of " : "",
                                 counted(threads, "thread")));
}

}  // namespace feasor::summary
