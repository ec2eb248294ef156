// A result's files in a folder of their own, as the command writes those of a pair.

#ifndef FACET_TESTS_CORE_OUTPUT_WRITE_RESULT_H_
#define FACET_TESTS_CORE_OUTPUT_WRITE_RESULT_H_

#include <filesystem>
#include <string>
#include <vector>

#include "core/base/status.h"
#include "core/output/result_files.h"

namespace facet {

// Returns the notes for the user.
inline absl::StatusOr<std::vector<std::string>> WriteResult(const std::filesystem::path& dir,
                                                            Result result,
                                                            const FileChoice& choice = {}) {
  result.width = result.field.width();
  result.height = result.field.height();
  result.component_count = result.field.component_count();
  const InputSet no_inputs;
  ResultFolder folder(dir, no_inputs);
  FACET_RETURN_IF_ERROR(folder.Open());
  FACET_ASSIGN_OR_RETURN(std::vector<std::string> notes, StageResult(folder, result, choice));
  FACET_RETURN_IF_ERROR(folder.Replace());
  return notes;
}

}  // namespace facet

#endif  // FACET_TESTS_CORE_OUTPUT_WRITE_RESULT_H_
