// What a feasor_record holds: copies of fields in C's types, and the C++ object that they show.
#pragma once

#include <feasor/feasor.h>

#include <any>
#include <memory>

#include <feasor/error.hpp>

#include "lib/fields/tables.hpp"

struct feasor_record {
  struct Field {
    std::string name, help;
    std::variant<std::vector<double>, std::vector<std::int32_t>, std::vector<std::int64_t>,
                 std::vector<std::string>, std::vector<feasor_record>>
        entries;
  };

  void add(const feasor::fields::Record& record);

  std::vector<Field> fields{};
  std::any object{};
};

namespace feasor::c {

/// Throws unless the record holds a T. `origin` names the function that gives one.
template <class T>
const T& object_of(const feasor_record* record, const char* field, const char* origin) {
  const T* object = record != nullptr ? std::any_cast<T>(&record->object) : nullptr;
  if (object == nullptr) throw Error(std::string(field) + " must come from " + origin);
  return *object;
}

/// Sets an enumeration of the table by name.
void choose(const fields::Options& table, std::string_view name, std::string_view value);

}  // namespace feasor::c
