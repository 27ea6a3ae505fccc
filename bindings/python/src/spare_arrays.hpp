// The memory of results that Python has let go of, for the next results of the same sizes. In a
// loop, fresh pages would cost a tenth of a warm projection. Use it only with the interpreter's
// lock.
#pragma once

#include <nanobind/ndarray.h>

#include <algorithm>
#include <memory>

#include "bindings/python/src/values.hpp"

namespace feasor::python {

class SpareArrays {
 public:
  /// A new NumPy array with any entries, and its memory.
  std::pair<nb::object, std::span<double>> take(std::size_t size) {
    auto loan = std::make_unique<Loan>(Loan{{}, spare_});
    const auto found = std::ranges::find(*spare_, size, &Memory::size);
    if (found != spare_->end()) {
      loan->memory = std::move(*found);
      spare_->erase(found);
    }
    loan->memory.resize(size);
    const std::span<double> entries = loan->memory;
    const nb::capsule owner(loan.release(), give_back);
    return {nb::ndarray<nb::numpy, double>(entries.data(), {size}, owner).cast(), entries};
  }

 private:
  using Memory = std::vector<double>;
  struct Loan {
    Memory memory;
    std::weak_ptr<std::vector<Memory>> lender;
  };
  // Those of one result.
  static constexpr std::size_t most_spare = 3;

  static void give_back(void* pointer) noexcept {
    const std::unique_ptr<Loan> loan(static_cast<Loan*>(pointer));
    const auto spare = loan->lender.lock();
    if (spare && spare->size() < most_spare) spare->push_back(std::move(loan->memory));
  }

  std::shared_ptr<std::vector<Memory>> spare_ = std::make_shared<std::vector<Memory>>();
};

}  // namespace feasor::python
