#include "lib/sets/product.hpp"

#include <fmt/format.h>

#include "kernels/parallel.hpp"
#include "lib/control/checks.hpp"

namespace feasor {
namespace detail {
namespace {

// The multiply-adds of projecting an entry of a small set, for the parallel loop.
constexpr std::size_t member_entry_cost = 16;

}  // namespace

ProductSet::ProductSet(SetPtr member, std::size_t size) : member_(std::move(member)), size_(size) {
  if (!member_) throw Error("member is null", {{"member"}});
  require(size > 0, "size", 0, "at least 1");
  if (const auto dimension = member_->dimension())
    require_extent({*dimension, "member"}, {size, "each factor"});
}

std::size_t ProductSet::count_members(std::size_t length) const {
  if (length % size_ != 0) {
    throw Error(fmt::format("a product of sets of size {} cannot have {} entries", size_, length),
                {{"size"}});
  }
  return length / size_;
}

void ProductSet::project_in_parallel(std::span<double> point, int threads) const {
  kernels::for_each_index(
      count_members(point.size()), member_entry_cost * size_, threads,
      [&](std::size_t k) { member_->project(point.subspan(k * size_, size_)); });
}

}  // namespace detail

SetPtr sets::product(SetPtr member, std::size_t size) {
  return std::make_shared<detail::ProductSet>(std::move(member), size);
}

}  // namespace feasor
