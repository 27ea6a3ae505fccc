// Each family declares its options and the fields of its result once, in a table. The command's
// flags and JSON, Python's conversions, and the records of C and Fortran all come from those.
//
// Callbacks and arrays among the options are in no table, since each front end has its own form of
// them. These names are exported for the front ends, and are no public interface.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include <feasor/control.hpp>

namespace feasor::fields {

struct Enumerator {
  template <class Enum>
  constexpr Enumerator(std::string_view given_name, Enum given_value)
      : name(given_name), value(static_cast<int>(given_value)) {}

  std::string_view name;
  int value;
};

/// An enumeration, which is read and written by the names of its enumerators.
class FEASOR_API Choice {
 public:
  /// Both must outlive it.
  template <class Enum>
  Choice(Enum& target, std::span<const Enumerator> enumerators)
      : target_(&target), enumerators_(enumerators) {
    static_assert(std::is_same_v<std::underlying_type_t<Enum>, int>);
  }

  std::string_view name() const;
  /// It takes the command's spelling too. Returns false, and changes nothing, for an unknown name.
  bool choose(std::string_view name) const;
  /// As the library spells them, "automatic" and "lpa_i", or as the command does, "auto" and
  /// "lpa-i".
  std::vector<std::string> names(bool for_shell) const;

 private:
  void* target_;
  std::span<const Enumerator> enumerators_;
};

/// It refers to a member of an options struct.
struct FEASOR_API Option {
  /// The command's: "--", and the name with hyphens, unless `own_flag` is given.
  std::string flag() const;

  const char* name;  ///< With dots for a member of a member.
  std::variant<bool*, int*, std::int64_t*, std::uint64_t*, double*, Seconds*, std::optional<int>*,
               std::optional<std::uint64_t>*, std::optional<double>*, Choice>
      target;
  const char* help;
  const char* method = nullptr;  ///< If given, only methods whose names begin so read it.
  const char* own_flag = nullptr;
};
using Options = std::vector<Option>;

/// Indices count from 0 here, and from 1 in Fortran.
struct Index {
  std::size_t value = 0;
};
using Indices = std::vector<std::size_t>;
using Names = std::vector<std::string_view>;

struct Field;
using Record = std::vector<Field>;

/// A pointer refers to an array of the result, which a front end may take over.
struct Field {
  const char* name;
  std::variant<std::monostate, bool, std::int64_t, double, std::string_view, Index,
               std::vector<double>*, std::vector<double>, Indices, Names, Record,
               std::vector<Record>>
      value;
  const char* help;
};

inline std::int64_t count(std::size_t value) { return static_cast<std::int64_t>(value); }

inline Names views_of(const std::vector<std::string>& texts) {
  return {texts.begin(), texts.end()};
}

/// One member of each item.
template <class Item, class Member>
std::vector<Member> each(const std::vector<Item>& items, Member Item::*member) {
  std::vector<Member> values;
  values.reserve(items.size());
  for (const Item& item : items) values.push_back(item.*member);
  return values;
}

/// A family's own options, and then those that all share.
template <class AnyOptions>
Options with_limits(AnyOptions& options, Options table) {
  constexpr const char* stops = "Stop then, with the best point so far";
  table.push_back({"time_limit", &options.time_limit, stops});
  table.push_back({"max_iterations", &options.max_iterations, stops});
  table.push_back({"threads", &options.threads, "Threads to use (default: OpenMP's number)"});
  if constexpr (requires { options.seed; })
    table.push_back({"seed", &options.seed, "Seed of all random choices (default 0)"});
  return table;
}

inline Option tolerance(double& target, const char* help) {
  return {"tolerance", &target, help, nullptr, "--tol"};
}

/// The fields that all results share, and then a family's own.
template <class Result>
Record with_effort(const Result& result, std::initializer_list<Field> own) {
  Record record{{"status", to_string(result.status), "How the run ended"},
                {"iterations", result.iterations, "Over all stages and starts"},
                {"seconds", result.seconds, "Of the set-up and the solve"},
                {"threads", std::int64_t{result.threads}, "The threads used"}};
  record.insert(record.end(), own);
  return record;
}

inline Field max_violation(double value) {
  return {"max_violation", value, "The most by which x misses a row or a set, in their own units"};
}

}  // namespace feasor::fields
