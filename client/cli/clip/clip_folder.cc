#include "client/cli/clip/clip_folder.h"

#include <unistd.h>

#include <system_error>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "core/base/status.h"

namespace facet {
namespace {

namespace fs = std::filesystem;

bool IsStepName(const std::string& name) {
  size_t step = 0;
  return absl::SimpleAtoi(name, &step) && StepName(step) == name;
}

// Those that hold anything.
std::vector<fs::path> StepFolders(const fs::path& dir) {
  std::error_code error;
  std::vector<fs::path> folders;
  for (const fs::directory_entry& entry : fs::directory_iterator(dir, error)) {
    if (IsStepName(entry.path().filename()) && entry.is_directory(error) &&
        !fs::is_empty(entry, error) && !error) {
      folders.push_back(entry.path());
    }
  }
  return folders;
}

}  // namespace

std::string StepName(size_t step) { return absl::StrFormat("%06d", step); }

absl::Status CheckSteps(const ResultFolder& clip, const InputSet& inputs, size_t steps,
                        const std::vector<std::string>& names) {
  FACET_RETURN_IF_ERROR(clip.Check({}));
  for (size_t step = 0; step < steps; ++step) {
    ResultFolder folder(clip.dir() / StepName(step), inputs);
    std::error_code ignored;
    if (!fs::exists(fs::symlink_status(folder.dir(), ignored))) continue;
    FACET_RETURN_IF_ERROR(folder.Open());
    FACET_RETURN_IF_ERROR(folder.Check(names));
  }
  return absl::OkStatus();
}

absl::Status RemoveEarlierResults(ResultFolder& clip, const InputSet& inputs) {
  FACET_RETURN_IF_ERROR(clip.Replace());  // It holds a result itself after a run on two frames.
  for (const fs::path& dir : StepFolders(clip.dir())) {
    ResultFolder folder(dir, inputs);
    FACET_RETURN_IF_ERROR(folder.Open());
    FACET_RETURN_IF_ERROR(folder.Replace());
    rmdir(dir.c_str());  // It fails for a link, and unless the folder is empty now.
  }
  return absl::OkStatus();
}

}  // namespace facet
