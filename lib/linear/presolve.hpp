// Structure that can be used whichever rows are dropped. Nothing here removes a row or tightens a
// bound for good, since the row that implied it may be the one to go.
#pragma once

#include "lib/linear/certificate.hpp"

namespace feasor::detail::linear {

/// A row is `factor` times a column, a row that stands for its duplicates, or nothing at all, once
/// the fixed columns are left out. Each row still keeps its own range.
struct RowImage {
  enum class Kind { column, row, constant };
  Kind kind = Kind::constant;
  std::size_t index = 0;
  double factor = 0;
};

/// Finds the singleton and duplicate rows. Any other row is its own image.
std::vector<RowImage> find_row_images(const Polyhedron& polyhedron, int threads = 1);

/// Rows and columns that share no entry with the rest, rising. Fixed columns belong to none.
struct Component {
  std::vector<std::size_t> rows{}, columns{};
  std::size_t nonzeros = 0;
};

/// The components that hold one of the `wanted` rows.
std::vector<Component> find_components(const System& system, std::span<const std::size_t> wanted);

/// The polyhedron of one component, with the fixed columns that it touches. `columns` receives the
/// number of each of its columns in the whole.
Polyhedron extract(const Polyhedron& whole, const Component& component,
                   std::vector<std::size_t>& columns);

/// The same for some rows, with all the columns that they touch.
Polyhedron restrict_to(const Polyhedron& whole, std::span<const std::size_t> rows,
                       std::vector<std::size_t>& columns);

/// What becomes of a row that takes part in a conflict: it is set aside, or it may serve again.
enum class RowUse : char { ignored, once, reusable };

struct Propagation {
  std::vector<Certificate> conflicts{};  ///< Proven. They share only rows that are `reusable`.
  Bounds implied{};                      ///< By the rows outside the conflicts.
};

/// Bound propagation (Savelsbergh, "Preprocessing and probing techniques for mixed integer
/// programming problems"), breadth first, so that short contradictions come first. Each derived
/// bound keeps its reason, from which a contradiction is turned into multipliers. Its rows are then
/// left out, unless lasting. The work is at most a few dozen passes over the matrix. It ends
/// early with `enough` conflicts.
Propagation propagate(const System& system, std::vector<RowUse> uses, double tolerance,
                      const std::function<bool()>& go_on, std::size_t enough = ~std::size_t{0});

}  // namespace feasor::detail::linear
