// PETSc's objects and arrays, tied to scopes, and its error codes as exceptions.
#pragma once

#include <petscksp.h>

#include <span>
#include <string>
#include <type_traits>
#include <utility>

#include <feasor/error.hpp>

namespace feasor::petsc {

static_assert(std::is_same_v<PetscScalar, double>, "feasor needs a PETSc of real doubles");

inline void check(PetscErrorCode code) {
  if (code == 0) return;
  const char* text = nullptr;
  static_cast<void>(PetscErrorMessage(code, &text, nullptr));
  throw Error(std::string("PETSc failed: ") + (text != nullptr ? text : "unknown error"));
}

template <class Object>
PetscObject as_object(Object object) {
  return reinterpret_cast<PetscObject>(object);
}

template <class Object>
class Owned {
 public:
  Owned() = default;
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() { release(); }

  operator Object() const { return object_; }  // NOLINT(google-explicit-constructor)
  /// For a call that makes a new one.
  Object* renew() {
    release();
    return &object_;
  }
  void share(Object object) {
    check(PetscObjectReference(as_object(object)));
    *renew() = object;
  }

 private:
  // After PetscFinalize there is nothing left to destroy.
  void release() {
    PetscObject object = as_object(std::exchange(object_, nullptr));
    if (object != nullptr && PetscFinalizeCalled == PETSC_FALSE)
      static_cast<void>(PetscObjectDestroy(&object));
  }

  Object object_ = nullptr;
};

/// While it lives, the vector's entries are those of this array.
class Placed {
 public:
  Placed(Vec vector, std::span<const double> entries)
      : vector_(vector), is_empty_(entries.empty()) {
    if (!is_empty_) check(VecPlaceArray(vector, entries.data()));
  }
  Placed(const Placed&) = delete;
  Placed& operator=(const Placed&) = delete;
  ~Placed() {
    if (!is_empty_) static_cast<void>(VecResetArray(vector_));
  }

  operator Vec() const { return vector_; }  // NOLINT(google-explicit-constructor)

 private:
  Vec vector_;
  bool is_empty_;
};

/// This rank's entries of a vector, or none for null. T is const if they are only read.
template <class T>
class LocalEntries {
 public:
  explicit LocalEntries(Vec vector) : vector_(vector) {
    if (vector == nullptr) return;
    check(VecGetLocalSize(vector, &size_));
    if constexpr (std::is_const_v<T>) {
      check(VecGetArrayRead(vector, &data_));
    } else {
      check(VecGetArray(vector, &data_));
    }
  }
  LocalEntries(const LocalEntries&) = delete;
  LocalEntries& operator=(const LocalEntries&) = delete;
  ~LocalEntries() {
    if (vector_ == nullptr) return;
    if constexpr (std::is_const_v<T>) {
      static_cast<void>(VecRestoreArrayRead(vector_, &data_));
    } else {
      static_cast<void>(VecRestoreArray(vector_, &data_));
    }
  }

  bool is_given() const { return vector_ != nullptr; }
  std::span<T> span() const { return {data_, static_cast<std::size_t>(size_)}; }

 private:
  Vec vector_;
  T* data_ = nullptr;
  PetscInt size_ = 0;
};

}  // namespace feasor::petsc
