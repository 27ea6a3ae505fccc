#pragma once

namespace feasor::cli {

inline constexpr int exit_answer = 0;
inline constexpr int exit_no_answer = 1;
inline constexpr int exit_bad_input = 2;

}  // namespace feasor::cli
