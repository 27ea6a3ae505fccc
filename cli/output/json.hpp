#pragma once

#include <concepts>
#include <cstdint>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <string_view>

#include "lib/fields/field.hpp"

namespace feasor::cli {

/// A JSON object that keeps its keys in order. It keeps nlohmann-json in one file.
class Json {
 public:
  Json();
  Json(Json&& other) noexcept;
  Json& operator=(Json&& other) noexcept;
  ~Json();

  /// A whole value is written as an integer, and one that is not finite as null.
  Json& number(const char* key, double value);
  Json& number(const char* key, std::integral auto value) {
    return number(key, static_cast<double>(value));
  }
  Json& text(const char* key, std::string_view value);
  Json& null(const char* key) { return number(key, infinity); }
  Json& boolean(const char* key, bool value);
  /// The numbers, truth values and texts of a record. Its lists need names, or go to files.
  Json& scalars(const fields::Record& record);
  /// Starts an empty list.
  Json& list(const char* key);
  Json& list(const char* key, std::span<const std::string> texts);
  /// Moves `item` to the end of a list.
  Json& append(const char* key, Json& item);
  Json& append(const char* key, Json&& item) { return append(key, item); }
  Json& append(const char* key, std::string_view text);
  Json& append(const char* key, double value);
  Json& object(const char* key, Json value);

  void print() const;

 private:
  std::unique_ptr<nlohmann::ordered_json> object_;
};

}  // namespace feasor::cli
