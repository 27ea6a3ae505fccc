#pragma once

#include <string>

#include "lib/io/byte_source.hpp"

namespace feasor::detail {

/// The contents of a gzip stream, of one member or several. `name` is for error messages.
std::unique_ptr<ByteSource> gunzip(std::unique_ptr<ByteSource> source, std::string name);

}  // namespace feasor::detail
