#pragma once

#include <string>
#include <string_view>

namespace feasor::detail {

/// Whether this build has utf8proc. Without it, `folded` only lowers the case of ASCII.
bool knows_unicode();

/// The same for texts that differ only in letter case or in Unicode form, such as é as one code
/// point and as two: NFKC_Casefold.
std::string folded(std::string_view text);

}  // namespace feasor::detail
