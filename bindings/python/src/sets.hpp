// Python's sets, functions and operators as the library's. A built-in one is known by its `_kind`,
// and any other is called back with the interpreter's lock, from whichever thread needs it.
#pragma once

#include <feasor/constraint.hpp>
#include <feasor/convex.hpp>
#include <feasor/minimize.hpp>
#include <feasor/project.hpp>

#include "bindings/python/src/arguments.hpp"

namespace feasor::python {

/// None gives a null pointer.
SetPtr to_set(nb::handle object, const std::string& field);
std::vector<SetPtr> to_sets(const Arguments& arguments, const char* key);
ConvexFunctionPtr to_convex_function(nb::handle object, const std::string& field);
/// Null unless the object has `rmatvec`.
OperatorPtr to_operator(nb::handle object);
std::shared_ptr<const BregmanCore> to_core(nb::handle object);

Preconditioner to_preconditioner(nb::handle object);

/// From the list under "constraints".
std::vector<Constraint> to_constraints(const Arguments& arguments);

/// Wraps a set that only the library knows, such as one from a file.
nb::object set_to_python(SetPtr set);

/// Copies the array that a user's function has returned, and checks its length.
void take_returned(nb::handle returned, const char* function, std::span<double> out);

}  // namespace feasor::python
