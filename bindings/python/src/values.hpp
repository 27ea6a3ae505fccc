// From the library's values to Python's. Every array is a new one, which nothing else refers to.
#pragma once

#include <nanobind/nanobind.h>

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <feasor/matrix.hpp>
#include <feasor/vector.hpp>

#include "lib/fields/tables.hpp"

namespace feasor::python {

namespace nb = nanobind;

/// Imports what the conversions need. Call it once, when the module is loaded.
void import_helpers();
/// The interned string of a name, made once. Python finds such a key by its address.
nb::handle key_of(std::string_view name);
/// A function of feasor/_arrays.py.
nb::object helper(const char* name);

/// Where the entries of a NumPy array lie. They stay there for as long as the array lives.
struct Memory {
  /// There is none unless `value` is exactly a NumPy array, aligned and contiguous by rows.
  static std::optional<Memory> of(nb::handle value);

  void* data = nullptr;
  std::size_t size = 0;
  std::size_t item_bytes = 0;
  std::size_t rows = 0;  ///< The length of the first axis.
  int axes = 0;
  char type = 0;  ///< The letter of Python's module `struct`, or 0 if it is not a native type.
};

/// The same, for an array that is known to have one.
Memory memory_of(nb::handle array);

nb::object to_python(std::span<const double> values);
/// Below this many entries a copy is quicker than handing over the memory.
inline constexpr std::size_t least_moved = 8192;
/// A long vector keeps its memory, which the array then owns.
nb::object move_to_python(std::vector<double> values);
nb::object table_to_python(std::span<const double> values, std::size_t columns);
nb::object to_python(std::span<const std::size_t> indices);
nb::object to_python(const std::vector<bool>& flags);
nb::object to_python(std::string_view text);
nb::object to_python(const std::vector<std::string>& texts);
nb::object indices_to_python(const IndexView& view, int base = 0);
/// A NumPy array if it is dense, and otherwise one of SciPy's.
nb::object matrix_to_python(const MatrixView& matrix);
/// None, a number or an array.
nb::object vector_to_python(const VectorView& vector);

/// The fields of a Python dataclass, by name.
class Fields {
 public:
  template <class T>
  Fields& set(const char* name, const T& value) {
    if constexpr (std::is_arithmetic_v<T> || std::is_base_of_v<nb::handle, T>) {
      dict[key_of(name)] = value;
    } else {
      dict[key_of(name)] = to_python(value);
    }
    return *this;
  }
  template <class T>
  Fields& set(const char* name, const std::optional<T>& value) {
    return value ? set(name, *value) : set(name, nb::object(nb::none()));
  }

  /// All fields of a result, whose arrays it may take over.
  Fields& take(fields::Record record);

  nb::dict dict;
};

/// The list of `convert(item)`.
template <class Items, class Convert>
nb::list list_of(const Items& items, Convert convert) {
  nb::list list;
  for (const auto& item : items) list.append(convert(item));
  return list;
}

}  // namespace feasor::python
