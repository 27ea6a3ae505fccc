#include <fmt/format.h>

#include <algorithm>

#include <feasor/control.hpp>
#include <feasor/set.hpp>

#include "kernels/vector.hpp"
#include "lib/control/checks.hpp"
#include "lib/control/scratch.hpp"

namespace feasor {
namespace {

class Union final : public Set {
 public:
  explicit Union(std::vector<SetPtr> members) : members_(std::move(members)) {
    detail::LengthClaims claims;
    for (std::size_t k = 0; k < members_.size(); ++k) {
      const std::string field = fmt::format("members[{}]", k);
      if (!members_[k]) throw Error(field + " is null", {{field}});
      claims.add(members_[k]->dimension(), field);
    }
    if (claims.agreed) dimension_ = claims.agreed->size;
  }

  void project(std::span<double> point) const override {
    // A member may be a union too, so the memory is taken out while in use.
    std::vector<double> memory = std::move(detail::scratch<Union, std::vector<double>>(1)[0]);
    const std::size_t size = point.size();
    memory.resize(3 * size);
    const std::span<double> given(memory.data(), size);
    const std::span<double> candidate(given.data() + size, size);
    const std::span<double> offset(candidate.data() + size, size);
    std::ranges::copy(point, given.begin());
    double least = infinity;
    for (const SetPtr& member : members_) {
      std::ranges::copy(given, candidate.begin());
      member->project(candidate);
      kernels::combine(1, candidate, -1, given, offset);
      const double distance = kernels::norm(offset);
      if (distance >= least && &member != members_.data()) continue;
      least = distance;
      std::ranges::copy(candidate, point.begin());
    }
    detail::scratch<Union, std::vector<double>>(1)[0] = std::move(memory);
  }

  bool convex() const override { return members_.size() == 1 && members_[0]->convex(); }
  std::optional<std::size_t> dimension() const override { return dimension_; }

 private:
  std::vector<SetPtr> members_;
  std::optional<std::size_t> dimension_;
};

}  // namespace

SetPtr sets::union_of(std::vector<SetPtr> members) {
  if (members.empty()) throw Error("a union needs at least one set", {{"members"}});
  return std::make_shared<Union>(std::move(members));
}

}  // namespace feasor
