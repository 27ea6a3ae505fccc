#pragma once

/// Marks the names that the shared library exports.
#define FEASOR_API __attribute__((visibility("default")))
