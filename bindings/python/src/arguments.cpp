#include "bindings/python/src/arguments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nanobind/stl/string.h>

#include <cstring>

namespace feasor::python {
namespace {

// As letters of Python's module `struct`.
constexpr std::string_view real_types = "d", index_types = "ilq";

template <class T>
std::span<const T> entries(const Memory& memory) {
  return {static_cast<const T*>(memory.data), memory.size};
}

}  // namespace

void define(nb::module_& module, const char* name, Function function) {
  module.def(name, [function](nb::dict values) { return function(Arguments(std::move(values))); });
}

Arguments Arguments::nested(nb::handle object, const std::string& field) const {
  Arguments inner(nb::borrow<nb::dict>(helper("fields")(object, field)));
  inner.prefix_ = field + ".";
  inner.kept_ = kept_;
  return inner;
}

nb::handle Arguments::operator[](const char* key) const {
  PyObject* value = PyDict_GetItem(values_.ptr(), key_of(key).ptr());
  return value != nullptr ? value : Py_None;
}

void Arguments::refuse(const char* key, std::string_view rule) const {
  throw Error(
      fmt::format("{} is {}; it must be {}", name_of(key), nb::repr((*this)[key]).c_str(), rule),
      {{name_of(key)}});
}

Memory Arguments::keep(nb::object array) const {
  return memory_of(kept_->emplace_back(std::move(array)));
}

std::optional<Memory> Arguments::keep_if_plain(nb::handle value, int axes,
                                               std::string_view types) const {
  const std::optional<Memory> memory = Memory::of(value);
  if (!memory || memory->axes != axes || types.find(memory->type) == std::string_view::npos)
    return std::nullopt;
  kept_->push_back(nb::borrow(value));
  return memory;
}

VectorView Arguments::vector(const char* key) const {
  const nb::handle given = (*this)[key];
  if (given.is_none()) return {};
  if (const auto plain = keep_if_plain(given, 1, real_types)) return entries<double>(*plain);
  nb::object value = helper("vector")(given, name_of(key));
  if (PyFloat_Check(value.ptr())) return nb::cast<double>(value);
  return entries<double>(keep(std::move(value)));
}

std::span<const double> Arguments::array(nb::handle value, const char* name) const {
  const auto plain = keep_if_plain(value, 1, real_types);
  return entries<double>(plain ? *plain : keep(helper("array")(value, name_of(name))));
}

IndexView Arguments::indices(nb::handle value, const char* name) const {
  const auto plain = keep_if_plain(value, 1, index_types);
  const Memory memory = plain ? *plain : keep(helper("indices")(value, name_of(name)));
  if (memory.item_bytes == sizeof(std::int32_t)) return entries<std::int32_t>(memory);
  return entries<std::int64_t>(memory);
}

MatrixView Arguments::matrix(nb::handle value, const char* name) const {
  if (value.is_none()) return {};
  if (const auto plain = keep_if_plain(value, 2, real_types); plain && plain->rows > 0)
    return MatrixView::row_major(plain->rows, plain->size / plain->rows, entries<double>(*plain));
  const auto parts = nb::borrow<nb::tuple>(helper("to_parts")(value, name_of(name)));
  const auto layout = static_cast<Layout>(nb::cast<int>(parts[0]));
  const auto rows = nb::cast<std::size_t>(parts[1]);
  const auto cols = nb::cast<std::size_t>(parts[2]);
  const auto stride = nb::cast<std::size_t>(parts[3]);
  const std::span<const double> values = array(parts[4], name);
  if (layout == Layout::row_major) return MatrixView::row_major(rows, cols, values, stride);
  if (layout == Layout::column_major) return MatrixView::column_major(rows, cols, values, stride);
  return (layout == Layout::csr ? MatrixView::csr : MatrixView::csc)(
      rows, cols, indices(parts[5], name), indices(parts[6], name), values, 0);
}

nb::handle Arguments::list(const char* key) const {
  if (!nb::isinstance<nb::iterable>((*this)[key])) refuse(key, "a list");
  return (*this)[key];
}

std::vector<bool> Arguments::flags(const char* key) const {
  if (!has(key)) return {};
  const std::span bytes = entries<char>(keep(helper("flags")((*this)[key], name_of(key))));
  return {bytes.begin(), bytes.end()};
}

std::vector<std::string> Arguments::texts(const char* key) const {
  std::vector<std::string> all;
  if (!has(key)) return all;
  for (const nb::handle item : (*this)[key]) all.push_back(nb::cast<std::string>(nb::str(item)));
  return all;
}

std::filesystem::path Arguments::path(const char* key) const {
  if (!has(key)) return {};
  PyObject* encoded = nullptr;
  if (PyUnicode_FSConverter((*this)[key].ptr(), &encoded) == 0) throw nb::python_error();
  return nb::steal<nb::bytes>(encoded).c_str();
}

template <class T>
void Arguments::read_number(const char* key, T& target, const char* kind) const {
  const nb::handle value = (*this)[key];
  if (value.is_none()) return;
  // A cast to an integer would accept text, and cut off a fraction.
  const bool suits = std::is_integral_v<T> ? PyIndex_Check(value.ptr()) != 0 : true;
  if (!suits || !nb::try_cast(value, target)) refuse(key, kind);
}

void Arguments::read(const char* key, bool& target) const {
  if (has(key)) target = static_cast<bool>(nb::bool_((*this)[key]));
}
void Arguments::read(const char* key, int& target) const {
  read_number(key, target, "an integer below 2^31");
}
void Arguments::read(const char* key, std::int64_t& target) const {
  read_number(key, target, "an integer");
}
void Arguments::read(const char* key, std::uint64_t& target) const {
  read_number(key, target, "an integer that is not negative");
}
void Arguments::read(const char* key, double& target) const {
  read_number(key, target, "a number");
}

void Arguments::read(const char* key, Seconds& target) const {
  double seconds = target.count();
  read_number(key, seconds, "a number of seconds");
  target = Seconds(seconds);
}

void Arguments::read(const char* key, std::string& target) const {
  if (has(key) && !nb::try_cast((*this)[key], target)) refuse(key, "text");
}

void Arguments::read(const char* key, const fields::Choice& target) const {
  if (has(key) && !target.choose(get<std::string>(key)))
    refuse(key, fmt::format("one of {}", fmt::join(target.names(false), ", ")));
}

void Arguments::read_option(const char* name, const fields::Option& option) const {
  if (const char* dot = std::strchr(name, '.')) {
    const std::string outer(name, dot);
    if (has(outer.c_str()))
      nested((*this)[outer.c_str()], name_of(outer.c_str())).read_option(dot + 1, option);
    return;
  }
  const auto read_into = [&]<class Target>(const Target& target) {
    if constexpr (std::is_pointer_v<Target>) {
      read(name, *target);
    } else {
      read(name, target);
    }
  };
  std::visit(read_into, option.target);
}

void Arguments::read(const fields::Options& table) const {
  for (const fields::Option& option : table) read_option(option.name, option);
}

}  // namespace feasor::python
