#pragma once

#include <string_view>

#include <feasor/export.hpp>

namespace feasor {

/// The linked library's version, as "major.minor.patch".
FEASOR_API std::string_view version();

}  // namespace feasor
