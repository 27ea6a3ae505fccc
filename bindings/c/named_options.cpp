// A family's options, set and read by name.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <limits>

#include <feasor/generate.hpp>
#include <feasor/report.hpp>

#include "bindings/c/call.hpp"

namespace feasor::c {
namespace {

struct Family {
  std::string_view name;
  std::any (*defaults)();
  /// It is empty if the object is another family's.
  fields::Options (*table)(std::any& object);
};

template <class Options>
constexpr Family family_named(std::string_view name) {
  return {name, [] { return std::any(Options()); },
          [](std::any& object) {
            auto* options = std::any_cast<Options>(&object);
            return options != nullptr ? fields::options_of(*options) : fields::Options();
          }};
}

constexpr std::array families{
    family_named<CompositeOptions>("composite"), family_named<ConflictOptions>("conflict"),
    family_named<FeasibleOptions>("feasible"),   family_named<LocalizeOptions>("localize"),
    family_named<MaxfsOptions>("maxfs"),         family_named<MinimizeOptions>("minimize"),
    family_named<ProjectOptions>("project"),     family_named<SgpOptions>("sgp"),
    family_named<MaxfsRecipe>("generate_maxfs"), family_named<NetworkRecipe>("generate_network")};

fields::Options table_of(feasor_record* record) {
  require_array(record, 1, "options");
  for (const Family& family : families) {
    if (fields::Options table = family.table(record->object); !table.empty()) return table;
  }
  throw Error("options must come from feasor_default_options");
}

const fields::Option& option_named(const fields::Options& table, std::string_view name) {
  const auto found = std::ranges::find(table, name, &fields::Option::name);
  if (found != table.end()) return *found;
  throw Error(fmt::format("there is no option '{}': the options are {}", name,
                          fmt::join(fields::each(table, &fields::Option::name), ", ")));
}

template <class Target>
fields::Field field_of(const fields::Option& option, const Target& target) {
  if constexpr (std::is_same_v<Target, fields::Choice>) {
    return {option.name, target.name(), option.help};
  } else if constexpr (std::is_same_v<Target, Seconds*>) {
    return {option.name, target->count(), option.help};
  } else if constexpr (requires { target->has_value(); }) {
    if (target->has_value()) return field_of(option, &target->value());
    return {option.name, std::monostate(), option.help};
  } else {
    return {option.name, static_cast<double>(*target), option.help};
  }
}

void show_options(feasor_record& record) {
  fields::Record shown;
  for (const fields::Option& option : table_of(&record))
    shown.push_back(
        std::visit([&](const auto& target) { return field_of(option, target); }, option.target));
  record.fields.clear();
  record.add(shown);
}

// The largest 64-bit integer, which is no limit, has been read as the next double above it.
template <class T>
void assign(const char* name, double value, T* target) {
  if constexpr (std::is_integral_v<T>) {
    const auto least = static_cast<double>(std::numeric_limits<T>::min());
    const auto most = static_cast<double>(std::numeric_limits<T>::max());
    if (!(value >= least && value <= most && value == std::floor(value)))
      throw Error(fmt::format("{} is {}, but must be a whole number from {} to {}", name, value,
                              least, most));
    *target = value == most ? std::numeric_limits<T>::max() : static_cast<T>(value);
  } else if constexpr (requires { target->has_value(); }) {
    typename T::value_type inner{};
    assign(name, value, &inner);
    *target = inner;
  } else {
    if (std::isnan(value)) throw Error(fmt::format("{} is nan, but must be a number", name));
    *target = T(value);
  }
}

void assign(const char* name, double /*value*/, const fields::Choice& /*target*/) {
  throw Error(fmt::format("{} takes a text, not a number", name));
}

}  // namespace

void choose(const fields::Options& table, std::string_view name, std::string_view value) {
  const auto* choice = std::get_if<fields::Choice>(&option_named(table, name).target);
  if (choice == nullptr) throw Error(fmt::format("{} takes a number, not a text", name));
  if (choice->choose(value)) return;
  throw Error(fmt::format("{} is '{}', but must be one of {}", name, value,
                          fmt::join(choice->names(true), ", ")));
}

}  // namespace feasor::c

int feasor_default_options(const char* family, feasor_record** options, feasor_result* result) {
  using namespace feasor::c;
  return new_record(options, result, [&](feasor_record& record) {
    const std::string_view name = text_of(family, "family");
    const auto* found = std::ranges::find(families, name, &Family::name);
    if (found == families.end())
      throw feasor::Error(
          fmt::format("family is '{}', but must be a solver's name, such as maxfs", name));
    record.object = found->defaults();
    show_options(record);
  });
}

int feasor_set_number(feasor_record* options, const char* name, double value,
                      feasor_result* result) {
  using namespace feasor::c;
  return guarded(nullptr, nullptr, result, [&](Call& /*call*/) {
    const feasor::fields::Options table = table_of(options);
    const feasor::fields::Option& option = option_named(table, text_of(name, "name"));
    std::visit([&](const auto& target) { assign(option.name, value, target); }, option.target);
    show_options(*options);
  });
}

int feasor_set_text(feasor_record* options, const char* name, const char* value,
                    feasor_result* result) {
  using namespace feasor::c;
  return guarded(nullptr, nullptr, result, [&](Call& /*call*/) {
    choose(table_of(options), text_of(name, "name"), text_of(value, "value"));
    show_options(*options);
  });
}
