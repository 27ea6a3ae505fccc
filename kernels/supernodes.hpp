// The arithmetic of a sparse factor L·D·Lᵀ, where L has a unit diagonal. It is stored as panels:
// runs of columns with the same rows below them, each a dense block. Most panels of a very sparse
// factor have a few columns, where a call of the BLAS would cost more than its work.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/parallel.hpp"

namespace feasor::kernels {

inline constexpr std::size_t widest_panel = 128;
/// Vector loads may pass the end of the values, and of a workspace, by this many entries.
inline constexpr std::size_t panel_padding = 32;

struct Panel {
  double* column(std::size_t j) const { return values + j * height; }

  double* values = nullptr;
  const std::uint32_t* rows = nullptr;  ///< Rising. Its own columns come first.
  std::uint32_t width = 0;
  std::uint32_t height = 0;
};

/// The rows of an earlier panel, from `first` up to `end`, that are columns of a later one.
struct PanelUpdate {
  std::uint32_t source = 0;
  std::uint32_t first = 0;
  std::uint32_t end = 0;
};

/// An entry of the matrix, and its place in its panel's block.
struct PanelEntry {
  std::uint32_t source = 0;
  std::uint32_t place = 0;
};

struct PanelFactor {
  std::span<const Panel> panels;
  /// Panel p has those from `update_starts[p]` up to the next, and likewise its entries.
  const PanelUpdate* updates = nullptr;
  const std::size_t* update_starts = nullptr;
  const PanelEntry* entries = nullptr;
  const std::size_t* entry_starts = nullptr;
  const std::int8_t* signs = nullptr;  ///< That each pivot must have.
  double* pivots = nullptr;
  double* inverse_pivots = nullptr;
  std::uint32_t* places = nullptr;  ///< Of each row in the panel at hand.
};

/// Makes a panel the one at hand, and fills it from the matrix's values.
void load_panel(const PanelFactor& factor, std::size_t panel, const double* matrix);

/// Subtracts L·D·Lᵀ of some of the source's rows and the update's columns from the panel at hand.
void apply_update(const PanelFactor& factor, PanelUpdate update, Range rows, const Panel& target);

/// Finishes some rows of a panel that has had its updates. The rows of its own columns must come
/// first, in one call, which returns false at a pivot of the wrong sign.
bool finish_panel_rows(const PanelFactor& factor, const Panel& panel, Range rows);

/// All three steps, for some panels in turn.
bool factor_panels(const PanelFactor& factor, Range panels, const double* matrix);

/// x = L⁻¹x, and x = L⁻ᵀx. The workspace has the height of the tallest panel.
void solve_lower(std::span<const Panel> panels, double* x, double* work);
void solve_upper(std::span<const Panel> panels, double* x, double* work);

}  // namespace feasor::kernels
