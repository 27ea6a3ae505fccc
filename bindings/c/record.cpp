// Fields by name.
#include "bindings/c/record.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace feasor::c {
namespace {

using Entries = decltype(feasor_record::Field::entries);

feasor_record copy_of(const fields::Record& record) {
  feasor_record copy;
  copy.add(record);
  return copy;
}

template <class Value>
Entries entries_of(const Value& value) {
  if constexpr (std::is_same_v<Value, std::monostate>) {
    return {};
  } else if constexpr (std::is_arithmetic_v<Value>) {
    return std::vector{static_cast<double>(value)};
  } else if constexpr (std::is_pointer_v<Value>) {
    return *value;
  } else if constexpr (std::is_same_v<Value, std::string_view>) {
    return std::vector{std::string(value)};
  } else if constexpr (std::is_same_v<Value, fields::Index>) {
    return std::vector{fields::count(value.value)};
  } else if constexpr (std::is_same_v<Value, fields::Indices>) {
    return std::vector<std::int64_t>(value.begin(), value.end());
  } else if constexpr (std::is_same_v<Value, fields::Names>) {
    return std::vector<std::string>(value.begin(), value.end());
  } else if constexpr (std::is_same_v<Value, fields::Record>) {
    return std::vector<feasor_record>(1, copy_of(value));
  } else if constexpr (std::is_same_v<Value, std::vector<fields::Record>>) {
    std::vector<feasor_record> items(value.size());
    std::ranges::transform(value, items.begin(), copy_of);
    return items;
  } else {
    return value;
  }
}

const feasor_record::Field* find_field(const feasor_record* record, const char* name) {
  if (record == nullptr || name == nullptr) return nullptr;
  const auto found = std::ranges::find(record->fields, name, &feasor_record::Field::name);
  return found != record->fields.end() ? &*found : nullptr;
}

template <class T>
const T* find_entry(const feasor_record* record, const char* name, std::int64_t k = 0) {
  const feasor_record::Field* field = find_field(record, name);
  const auto* entries = field != nullptr ? std::get_if<std::vector<T>>(&field->entries) : nullptr;
  return entries != nullptr && k >= 0 && k < std::ssize(*entries) ? entries->data() + k : nullptr;
}

}  // namespace
}  // namespace feasor::c

void feasor_record::add(const feasor::fields::Record& record) {
  const auto convert = [](const auto& value) { return feasor::c::entries_of(value); };
  for (const auto& [name, value, help] : record)
    fields.push_back({name, help, std::visit(convert, value)});
}

void feasor_free_record(feasor_record* record) { delete record; }

const char* feasor_field_name(const feasor_record* record, std::int64_t k) {
  if (record == nullptr || k < 0 || k >= std::ssize(record->fields)) return nullptr;
  return record->fields[k].name.c_str();
}

const char* feasor_field_help(const feasor_record* record, const char* name) {
  const feasor_record::Field* field = feasor::c::find_field(record, name);
  return field != nullptr ? field->help.c_str() : nullptr;
}

std::int64_t feasor_get_size(const feasor_record* record, const char* name) {
  const feasor_record::Field* field = feasor::c::find_field(record, name);
  const auto size = [](const auto& entries) { return std::ssize(entries); };
  return field != nullptr ? std::visit(size, field->entries) : -1;
}

double feasor_get_number(const feasor_record* record, const char* name) {
  const double* numbers = feasor_get_numbers(record, name);
  return numbers != nullptr ? *numbers : std::nan("");
}

const double* feasor_get_numbers(const feasor_record* record, const char* name) {
  return feasor::c::find_entry<double>(record, name);
}

const std::int32_t* feasor_get_flags(const feasor_record* record, const char* name) {
  return feasor::c::find_entry<std::int32_t>(record, name);
}

const std::int64_t* feasor_get_indices(const feasor_record* record, const char* name) {
  return feasor::c::find_entry<std::int64_t>(record, name);
}

const char* feasor_get_text(const feasor_record* record, const char* name, std::int64_t k) {
  const auto* text = feasor::c::find_entry<std::string>(record, name, k);
  return text != nullptr ? text->c_str() : nullptr;
}

const feasor_record* feasor_get_item(const feasor_record* record, const char* name,
                                     std::int64_t k) {
  return feasor::c::find_entry<feasor_record>(record, name, k);
}
