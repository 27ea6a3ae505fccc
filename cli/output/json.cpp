#include "cli/output/json.hpp"

#include <cmath>
#include <cstdio>
#include <nlohmann/json.hpp>

namespace feasor::cli {

using nlohmann::ordered_json;

Json::Json() : object_(std::make_unique<ordered_json>(ordered_json::object())) {}
Json::Json(Json&& other) noexcept = default;
Json& Json::operator=(Json&& other) noexcept = default;
Json::~Json() = default;

Json& Json::number(const char* key, double value) {
  if (std::abs(value) <= 0x1p53 && value == std::floor(value)) {
    (*object_)[key] = static_cast<std::int64_t>(value);
  } else {
    (*object_)[key] = value;
  }
  return *this;
}

Json& Json::text(const char* key, std::string_view value) {
  (*object_)[key] = value;
  return *this;
}

Json& Json::boolean(const char* key, bool value) {
  (*object_)[key] = value;
  return *this;
}

Json& Json::scalars(const fields::Record& record) {
  for (const auto& [key, value, help] : record) {
    if (const auto* truth = std::get_if<bool>(&value)) boolean(key, *truth);
    if (const auto* whole = std::get_if<std::int64_t>(&value)) number(key, *whole);
    if (const auto* real = std::get_if<double>(&value)) number(key, *real);
    if (const auto* words = std::get_if<std::string_view>(&value)) text(key, *words);
  }
  return *this;
}

Json& Json::list(const char* key) {
  (*object_)[key] = ordered_json::array();
  return *this;
}

Json& Json::list(const char* key, std::span<const std::string> texts) {
  (*object_)[key] = texts;
  return *this;
}

Json& Json::append(const char* key, Json& item) {
  (*object_)[key].push_back(std::move(*item.object_));
  return *this;
}

Json& Json::append(const char* key, std::string_view text) {
  (*object_)[key].push_back(text);
  return *this;
}

Json& Json::append(const char* key, double value) {
  (*object_)[key].push_back(value);
  return *this;
}

Json& Json::object(const char* key, Json value) {
  (*object_)[key] = std::move(*value.object_);
  return *this;
}

void Json::print() const {
  std::puts(object_->dump(-1, ' ', false, ordered_json::error_handler_t::replace).c_str());
}

}  // namespace feasor::cli
