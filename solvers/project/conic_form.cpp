#include "solvers/project/conic_form.hpp"

#include <cmath>

#include "kernels/vector.hpp"
#include "lib/linear/central_path.hpp"
#include "lib/sets/polyhedral.hpp"

namespace feasor::detail::project {

std::optional<ConicForm> ConicForm::of(const MappedSets& sets) {
  ConicForm form;
  for (const MappedSets::Block& block : sets.blocks()) {
    if (block.matrix_free) return std::nullopt;
    if (!block.set || dynamic_cast<const Polyhedral*>(block.set.get()) != nullptr ||
        block.rows.size() == 0)
      continue;
    const auto* set = dynamic_cast<const SecondOrder*>(block.set.get());
    if (set == nullptr) return std::nullopt;
    form.curved_.push_back({block.rows, set, set->cone_map(block.rows.size()),
                            1 / sets.row_sizes()[block.rows.begin]});
    if (form.curved_.back().map.empty()) return std::nullopt;
  }
  form.b = Csr(sets.cols());
  for (const CurvedBlock& block : form.curved_) {
    form.cones.push_back({form.b.rows(), form.b.rows() + block.map.size()});
    for (SecondOrder::Entry entry : block.map) {
      kernels::scale(block.factor, entry.factors);
      form.b.append_combination(sets.matrix(), block.rows.begin + entry.first,
                                std::span(entry.factors).first(entry.count));
      form.c.push_back(block.factor * entry.offset);
    }
  }
  form.linear_ = Polyhedron::of_linear_blocks(sets);
  const linear::Limits limits = linear::Limits::of(form.linear_);
  for (const linear::Limits::Side& side : limits.sides) {
    form.cones.push_back({form.b.rows(), form.b.rows() + 1});
    form.add_side({side.index, side.sign}, side.bound);
  }
  form.equations = {form.b.rows(), form.b.rows() + limits.equations.size()};
  for (const auto& [index, value] : limits.equations) form.add_side({index, 1}, value);
  return form;
}

void ConicForm::add_side(Side side, double bound) {
  if (side.index < b.cols) {
    b.add(side.index, side.sign);
    b.end_row();
  } else {
    b.append_row(linear_.a, side.index - b.cols, side.sign);
  }
  c.push_back(-side.sign * bound);
  sides_.push_back(side);
}

void ConicForm::lift(const MappedSets& sets, std::span<const double> lambda,
                     Iterate& iterate) const {
  std::vector<double> linear(b.cols + linear_.rows());
  const std::span<const double> of_sides = lambda.last(sides_.size());
  for (std::size_t k = 0; k < sides_.size(); ++k)
    linear[sides_[k].index] -= sides_[k].sign * of_sides[k];
  linear_.lift(sets, std::span(linear).subspan(b.cols), std::span(linear).first(b.cols), iterate);
  auto next = lambda.begin();
  for (const CurvedBlock& block : curved_) {
    const std::span<double> y = block.rows.of(iterate.y);
    for (const SecondOrder::Entry& entry : block.map) {
      for (std::size_t k = 0; k < entry.count; ++k)
        y[entry.first + k] -= block.factor * entry.factors[k] * *next;
      ++next;
    }
    if (kernels::max_abs(y) > 0) block.set->find_contact(y, block.rows.of(iterate.z));
  }
}

}  // namespace feasor::detail::project
