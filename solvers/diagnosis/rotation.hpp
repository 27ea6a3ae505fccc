// In a conflict, a point that violates one row alone shows that the row is needed. Mending it often
// breaks just one other row, which is then needed too: Belov and Marques-Silva, "Accelerating MUS
// extraction with recursive model rotation". The jump search walks on among such points. And with
// the integers fixed, the row has an LP conflict, of which any other row may be the one to give
// way.
#pragma once

#include "solvers/diagnosis/state.hpp"

namespace feasor::detail::diagnosis {

/// Starts from the best point, and returns needed rows that are not yet known. `stream` varies the
/// random choices.
std::vector<std::size_t> find_needed_rows(State& conflict, std::vector<char> is_known,
                                          std::uint64_t stream);

}  // namespace feasor::detail::diagnosis
