#pragma once

#include <string>
#include <string_view>

#pragma GCC visibility push(default)
namespace feasor::summary {

/// Any bytes as text of HTML or SVG, also within double quotes. What is no character of those
/// becomes U+FFFD.
std::string escape_markup(std::string_view text);

}  // namespace feasor::summary
#pragma GCC visibility pop
