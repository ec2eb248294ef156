#include "client/cli/clip_folder.h"

#include <map>
#include <system_error>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "client/cli/pair_job.h"
#include "core/base/status.h"
#include "core/output/result_files.h"

namespace facet {
namespace {

namespace fs = std::filesystem;

bool IsStepName(const std::string& name) {
  size_t step = 0;
  return absl::SimpleAtoi(name, &step) && StepName(step) == name;
}

// Those that hold a result. `dir` itself does after a run on two frames.
std::vector<fs::path> ResultFolders(const fs::path& dir) {
  std::error_code ignored;
  std::vector<fs::path> folders = {dir};
  for (const fs::directory_entry& entry : fs::directory_iterator(dir, ignored)) {
    if (IsStepName(entry.path().filename())) folders.push_back(entry.path());
  }
  std::erase_if(folders, [&](const fs::path& folder) {
    return !fs::exists(folder / "regions.json", ignored);
  });
  return folders;
}

}  // namespace

std::string StepName(size_t step) { return absl::StrFormat("%06d", step); }

absl::Status RemoveEarlierResults(const fs::path& dir, const std::vector<std::string>& inputs) {
  std::error_code ignored;
  std::map<fs::path, std::vector<fs::path>> inputs_in;  // By folder.
  for (const std::string& input : inputs) {
    inputs_in[fs::canonical(input, ignored).parent_path()].emplace_back(input);
  }
  for (const fs::path& folder : ResultFolders(dir)) {
    {
      StagedFiles files(folder);
      for (const char* subfolder : {"", kReverseFolder}) {
        for (const fs::path& input : inputs_in[fs::canonical(folder / subfolder, ignored)])
          files.Spare(input);
        RemoveResult(files, subfolder);
      }
      FACET_RETURN_IF_ERROR(files.Commit());
    }
    // It fails unless the folder is empty now. A link is the user's own.
    if (folder != dir && !fs::is_symlink(folder, ignored)) fs::remove(folder, ignored);
  }
  return absl::OkStatus();
}

}  // namespace facet
