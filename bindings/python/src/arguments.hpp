// From Python's values to the library's. Each function of the module takes its arguments as one
// dict, in which None or a missing key leaves the library's default.
#pragma once

#include <filesystem>
#include <initializer_list>
#include <memory>

#include <feasor/control.hpp>
#include <feasor/error.hpp>

#include "bindings/python/src/lock.hpp"
#include "bindings/python/src/values.hpp"

namespace feasor::python {

/// It keeps alive every array that it has made a view of. Use it, and destroy it, only while the
/// interpreter's lock is held.
class Arguments {
 public:
  explicit Arguments(nb::dict values = {}) : values_(std::move(values)) {}

  /// The fields of a dataclass. Errors name them as `field.name`, and their arrays are kept here.
  Arguments nested(nb::handle object, const std::string& field) const;
  /// Calls `visit(Arguments&)` for each dataclass of a list.
  template <class Visit>
  void for_each(const char* key, Visit visit) const {
    if (!has(key)) return;
    std::size_t index = 0;
    for (const nb::handle item : list(key)) {
      Arguments fields = nested(item, name_of(key) + "[" + std::to_string(index++) + "]");
      visit(fields);
    }
  }

  nb::handle operator[](const char* key) const;
  bool has(const char* key) const { return !(*this)[key].is_none(); }
  std::string name_of(const char* key) const { return prefix_ + key; }

  VectorView vector(const char* key) const;
  /// The same, but never one number for all entries.
  std::span<const double> array(const char* key) const { return array((*this)[key], key); }
  MatrixView matrix(const char* key) const { return matrix((*this)[key], key); }
  IndexView indices(const char* key) const {
    return has(key) ? indices((*this)[key], key) : IndexView();
  }
  /// The argument, which must be one that Python can iterate over.
  nb::handle list(const char* key) const;
  std::vector<bool> flags(const char* key) const;
  std::vector<std::string> texts(const char* key) const;
  std::filesystem::path path(const char* key) const;

  /// For a value that a user's function has returned.
  std::span<const double> array(nb::handle value, const char* name) const;
  MatrixView matrix(nb::handle value, const char* name) const;
  /// Lets go of the arrays so far.
  void forget() { kept_->clear(); }

  /// Each leaves its target as it is if the argument is None.
  void read(const char* key, bool& target) const;
  void read(const char* key, int& target) const;
  void read(const char* key, std::int64_t& target) const;
  void read(const char* key, std::uint64_t& target) const;
  void read(const char* key, double& target) const;
  void read(const char* key, Seconds& target) const;
  void read(const char* key, std::string& target) const;
  template <class T>
  void read(const char* key, std::optional<T>& target) const {
    if (has(key)) read(key, target.emplace());
  }
  void read(const char* key, const fields::Choice& target) const;
  template <class Enum>
  void read(const char* key, Enum& target, std::initializer_list<fields::Enumerator> names) const {
    read(key, fields::Choice(target, {names.begin(), names.size()}));
  }
  /// Every option of a family's table. A name with dots is a field of a dataclass.
  void read(const fields::Options& table) const;

  /// The same as `read`, for a default of zero.
  template <class T>
  T get(const char* key) const {
    T value{};
    read(key, value);
    return value;
  }

 private:
  template <class T>
  void read_number(const char* key, T& target, const char* kind) const;
  void read_option(const char* name, const fields::Option& option) const;
  [[noreturn]] void refuse(const char* key, std::string_view rule) const;
  Memory keep(nb::object array) const;
  /// The usual case: an array that needs no conversion, and so no call of Python.
  std::optional<Memory> keep_if_plain(nb::handle value, int axes, std::string_view types) const;
  IndexView indices(nb::handle value, const char* name) const;

  nb::dict values_;
  std::string prefix_;
  std::shared_ptr<std::vector<nb::object>> kept_ = std::make_shared<std::vector<nb::object>>();
};

/// Adds a function to the module.
using Function = nb::object (*)(const Arguments&);
void define(nb::module_& module, const char* name, Function function);

void define_sets(nb::module_& module);
void define_linear(nb::module_& module);
void define_project(nb::module_& module);
void define_continuous(nb::module_& module);
void define_localize(nb::module_& module);
void define_files(nb::module_& module);

}  // namespace feasor::python
