#include "bindings/python/src/values.hpp"

#include <nanobind/ndarray.h>

#include <algorithm>
#include <cassert>
#include <cstring>
#include <stdexcept>
#include <unordered_map>

namespace feasor::python {
namespace {

// They are never released, since the interpreter may be gone when the program's statics end.
nb::handle helpers, array_type, new_array;
// Most lists of a result are empty, and a copy of one of these is the quickest to make.
nb::handle no_reals, no_indices, no_flags;

template <class T>
nb::object array_of(std::span<const T> values, nb::handle empty) {
  if (values.empty()) return empty.attr(key_of("copy"))();
  nb::object array = new_array(values.size(), nb::getattr(empty, key_of("dtype")));
  const Memory memory = memory_of(array);
  assert(memory.item_bytes == sizeof(T));
  std::memcpy(memory.data, values.data(), values.size_bytes());
  return array;
}

}  // namespace

void import_helpers() {
  const nb::module_ numpy = nb::module_::import_("numpy");
  helpers = nb::module_::import_("feasor._arrays").release();
  new_array = nb::getattr(numpy, "empty").release();
  array_type = nb::getattr(numpy, "ndarray").release();
  no_reals = new_array(0, "float64").release();
  no_indices = new_array(0, "intp").release();
  no_flags = new_array(0, "bool").release();
}

nb::handle key_of(std::string_view name) {
  // The interpreter's lock guards the table, and each string owns the text of its entry.
  static std::unordered_map<std::string_view, nb::handle> keys;
  if (const auto found = keys.find(name); found != keys.end()) return found->second;
  PyObject* key = to_python(name).release().ptr();
  PyUnicode_InternInPlace(&key);
  keys.emplace(PyUnicode_AsUTF8(key), key);
  return key;
}

nb::object helper(const char* name) { return nb::getattr(helpers, key_of(name)); }

std::optional<Memory> Memory::of(nb::handle value) {
  if (!value.type().is(array_type)) return std::nullopt;
  Py_buffer view;
  if (PyObject_GetBuffer(value.ptr(), &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) != 0) {
    PyErr_Clear();
    return std::nullopt;
  }
  // NumPy puts a sign before the letter if the entries are unaligned or have their bytes swapped.
  const bool is_native = std::strlen(view.format) == 1;
  const Memory memory{
      .data = view.buf,
      .size = static_cast<std::size_t>(view.len / std::max<Py_ssize_t>(view.itemsize, 1)),
      .item_bytes = static_cast<std::size_t>(view.itemsize),
      .rows = view.ndim > 0 ? static_cast<std::size_t>(*view.shape) : 1,
      .axes = view.ndim,
      .type = is_native ? *view.format : '\0'};
  PyBuffer_Release(&view);
  return memory;
}

Memory memory_of(nb::handle array) {
  const std::optional<Memory> memory = Memory::of(array);
  if (!memory) throw std::logic_error("an array that should be contiguous is not");
  return *memory;
}

nb::object to_python(std::span<const double> values) { return array_of(values, no_reals); }

nb::object move_to_python(std::vector<double> values) {
  if (values.size() < least_moved) return to_python(values);
  auto* held = new std::vector<double>(std::move(values));
  const nb::capsule owner(
      held, [](void* pointer) noexcept { delete static_cast<std::vector<double>*>(pointer); });
  return nb::ndarray<nb::numpy, double>(held->data(), {held->size()}, owner).cast();
}

nb::object table_to_python(std::span<const double> values, std::size_t columns) {
  nb::object table = new_array(nb::make_tuple(values.size() / columns, columns));
  std::ranges::copy(values, static_cast<double*>(memory_of(table).data));
  return table;
}

nb::object to_python(std::span<const std::size_t> indices) { return array_of(indices, no_indices); }

nb::object to_python(const std::vector<bool>& flags) {
  const std::vector<char> bytes(flags.begin(), flags.end());
  return array_of(std::span(bytes), no_flags);
}

// A message may quote bytes of a file that are not UTF-8.
nb::object to_python(std::string_view text) {
  PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace");
  if (decoded == nullptr) throw nb::python_error();
  return nb::steal(decoded);
}

nb::object to_python(const std::vector<std::string>& texts) {
  return list_of(texts, [](std::string_view text) { return to_python(text); });
}

nb::object indices_to_python(const IndexView& view, int base) {
  std::vector<std::size_t> indices(view.size());
  for (std::size_t k = 0; k < indices.size(); ++k)
    indices[k] = static_cast<std::size_t>(view[k] - base);
  return to_python(indices);
}

nb::object matrix_to_python(const MatrixView& matrix) {
  return helper("from_parts")(static_cast<int>(matrix.layout()), matrix.rows(), matrix.cols(),
                              matrix.stride(), to_python(matrix.values()),
                              indices_to_python(matrix.offsets(), matrix.base()),
                              indices_to_python(matrix.indices(), matrix.base()));
}

nb::object vector_to_python(const VectorView& vector) {
  if (!vector.has_value()) return nb::none();
  if (!vector.size()) return nb::float_(vector.value_or(0, 0));
  std::vector<double> values(*vector.size());
  for (std::size_t k = 0; k < values.size(); ++k) values[k] = vector.value_or(k, 0);
  return to_python(values);
}

Fields& Fields::take(fields::Record record) {
  const auto as_dict = [](const fields::Record& inner) { return Fields().take(inner).dict; };
  for (fields::Field& field : record) {
    const auto store = [&]<class Value>(Value& value) {
      if constexpr (std::is_same_v<Value, std::monostate>) {
        set(field.name, nb::object(nb::none()));
      } else if constexpr (std::is_same_v<Value, fields::Index>) {
        set(field.name, value.value);
      } else if constexpr (std::is_pointer_v<Value>) {
        set(field.name, move_to_python(std::move(*value)));
      } else if constexpr (std::is_same_v<Value, fields::Names>) {
        set(field.name, list_of(value, [](std::string_view name) { return to_python(name); }));
      } else if constexpr (std::is_same_v<Value, fields::Record>) {
        set(field.name, as_dict(value));
      } else if constexpr (std::is_same_v<Value, std::vector<fields::Record>>) {
        set(field.name, list_of(value, as_dict));
      } else {
        set(field.name, value);
      }
    };
    std::visit(store, field.value);
  }
  return *this;
}

}  // namespace feasor::python
