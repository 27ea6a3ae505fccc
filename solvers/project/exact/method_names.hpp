// What a result's `method` shows. The tests take these too, so they may be reworded.
#pragma once

#include <string_view>

namespace feasor::detail::project {

inline constexpr std::string_view newton_name = "newton";
inline constexpr std::string_view iterated_name = "inexact newton";
inline constexpr std::string_view linear_path_name = "interior point";
inline constexpr std::string_view conic_path_name = "conic interior point";
inline constexpr std::string_view augmented_name = "augmented Lagrangian";

}  // namespace feasor::detail::project
