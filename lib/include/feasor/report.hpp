/// @file
/// A result as the lines that the command prints. They are for display, and their wording may
/// change. Advice in them names options as Python does.
#pragma once

#include <string>

#include <feasor/composite.hpp>
#include <feasor/conflict.hpp>
#include <feasor/feasible.hpp>
#include <feasor/localize.hpp>
#include <feasor/maxfs.hpp>
#include <feasor/minimize.hpp>
#include <feasor/model.hpp>
#include <feasor/network_files.hpp>
#include <feasor/project.hpp>

namespace feasor {

FEASOR_API std::string summarize(const ProjectResult& result);
FEASOR_API std::string summarize(const FeasibleResult& result);
FEASOR_API std::string summarize(const MinimizeResult& result);
FEASOR_API std::string summarize(const CompositeResult& result);
FEASOR_API std::string summarize(const SgpResult& result);

/// The next three take the problem and the options that gave the result. Rows, columns and nodes
/// are numbered from 0, unless the model or the network that the problem came from gives their
/// names.
FEASOR_API std::string summarize(const ConflictResult& result, const ConflictProblem& problem,
                                 const ConflictOptions& options = {},
                                 const LinearModel* model = nullptr);
FEASOR_API std::string summarize(const MaxfsResult& result, const MaxfsProblem& problem,
                                 const MaxfsOptions& options = {},
                                 const LinearModel* model = nullptr);
FEASOR_API std::string summarize(const LocalizeResult& result, const LocalizeProblem& problem,
                                 const LocalizeOptions& options = {},
                                 const Network* network = nullptr);

/// The same as one self-contained HTML page, with a picture and a table that can be searched.
FEASOR_API std::string report_page(const ConflictResult& result, const ConflictProblem& problem,
                                   const ConflictOptions& options = {},
                                   const LinearModel* model = nullptr);
FEASOR_API std::string report_page(const MaxfsResult& result, const MaxfsProblem& problem,
                                   const MaxfsOptions& options = {},
                                   const LinearModel* model = nullptr);

}  // namespace feasor
