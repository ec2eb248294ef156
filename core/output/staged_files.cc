#include "core/output/staged_files.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <ranges>
#include <system_error>

#include "core/base/status.h"

namespace facet {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kStagePattern = ".facet-XXXXXX";
constexpr char kNewFiles[] = "new-files";

std::error_code LastError() { return {errno, std::generic_category()}; }

// By its name and by all that it holds, since the user may have a folder of a like name.
bool IsStage(const fs::path& path) {
  const std::string name = path.filename();
  std::error_code error;
  return name.size() == kStagePattern.size() && name.starts_with(".facet-") &&
         fs::is_directory(fs::symlink_status(path, error)) &&
         std::ranges::all_of(fs::directory_iterator(path, error), [](const fs::path& entry) {
           const std::string file = entry.filename();
           return file.starts_with("new-") || file.starts_with("old-");
         });
}

}  // namespace

FolderLock::~FolderLock() {
  for (const fs::path& folder : std::views::reverse(made_)) rmdir(folder.c_str());
  if (descriptor_ >= 0) close(descriptor_);
}

absl::Status FolderLock::Take(const fs::path& dir) {
  if (dir.empty()) return Unwritable("\"\"", "the path is empty");
  fs::path folder;
  for (const fs::path& part : dir) {
    folder /= part;
    std::error_code error;
    if (fs::create_directory(folder, error)) made_.push_back(folder);
    if (!error) continue;
    return Unwritable(dir, error == std::errc::file_exists ? folder.string() + " is not a folder"
                                                           : error.message());
  }
  descriptor_ = open(dir.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor_ < 0) return Unwritable(dir, std::generic_category().message(errno));

  // A file system without locks still takes results.
  const bool held = flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  // The last holder may have removed the folder since it was opened.
  struct stat opened = {};
  if (!held && fstat(descriptor_, &opened) == 0 && opened.st_nlink > 0) return absl::OkStatus();
  made_.clear();
  return BadInput("OUTPUT_BUSY", "another run of facet is writing to " + dir.string() +
                                     "; wait for it to end, or choose another output folder");
}

absl::Status WriteFailed(const fs::path& path, std::error_code error) {
  return Error(absl::StatusCode::kFailedPrecondition, "WRITE_FAILED",
               "cannot write " + path.string() + ": " + error.message() +
                   "; make room or choose another output folder");
}

absl::Status Unwritable(const fs::path& path, const std::string& cause) {
  return BadInput("OUTPUT_UNWRITABLE", "cannot write to " + path.string() + ": " + cause +
                                           "; choose another output folder");
}

std::error_code WriteFile(const fs::path& path, std::string_view bytes, const char* mode) {
  std::FILE* file = std::fopen(path.c_str(), mode);
  if (file == nullptr) return LastError();
  std::setvbuf(file, nullptr, _IONBF, 0);  // One write, so that a kill does not fall between two.
  std::error_code error;
  if (std::fwrite(bytes.data(), 1, bytes.size(), file) != bytes.size()) error = LastError();
  if (std::fclose(file) != 0 && !error) error = LastError();  // A full disk may show only here.
  return error;
}

void RemoveAbandonedStages(const fs::path& dir) {
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(dir, ignored)) {
    if (IsStage(entry.path())) fs::remove_all(entry.path(), ignored);
  }
}

void StagedFiles::Clear() {
  std::error_code ignored;
  if (!stage_.empty()) fs::remove_all(std::exchange(stage_, {}), ignored);
  added_.clear();
}

fs::path StagedFiles::PathOf(const std::string& name) const { return stage_ / kNewFiles / name; }

absl::StatusOr<fs::path> StagedFiles::Reserve(const std::string& name) {
  if (stage_.empty()) {
    std::string stage = base_ / kStagePattern;
    if (mkdtemp(stage.data()) == nullptr) return Unwritable(dir_, LastError().message());
    stage_ = stage;
  }
  std::error_code error;
  fs::create_directories(PathOf(name).parent_path(), error);
  if (error) return WriteFailed(dir_ / name, error);
  added_.push_back(name);
  return PathOf(name);
}

absl::Status StagedFiles::Add(const std::string& name, std::string_view bytes) {
  FACET_ASSIGN_OR_RETURN(const fs::path path, Reserve(name));
  const std::error_code error = WriteFile(path, bytes, "wbe");
  return error ? WriteFailed(dir_ / name, error) : absl::OkStatus();
}

absl::Status StagedFiles::Commit(const std::vector<std::string>& leaving) {
  std::error_code error;
  std::vector<std::pair<fs::path, fs::path>> moves;
  moves.reserve(leaving.size() + added_.size());
  for (const std::string& name : leaving)
    moves.emplace_back(dir_ / name, stage_ / ("old-" + std::to_string(moves.size())));
  for (const fs::path name : added_) {
    if (name.has_parent_path()) fs::create_directory(dir_ / name.parent_path(), error);
    moves.emplace_back(PathOf(name), dir_ / name);
  }
  for (size_t done = 0; done < moves.size(); ++done) {
    fs::rename(moves[done].first, moves[done].second, error);
    if (!error) continue;
    for (std::error_code ignored; done-- > 0;)
      fs::rename(moves[done].second, moves[done].first, ignored);
    return WriteFailed(dir_, error);
  }
  for (const fs::path name : leaving) {
    if (name.has_parent_path()) rmdir((dir_ / name.parent_path()).c_str());  // Only if empty.
  }
  Clear();
  return absl::OkStatus();
}

absl::Status StagedFiles::CommitAsFolder() {
  std::error_code error;
  fs::rename(stage_ / kNewFiles, dir_, error);
  Clear();
  return error ? WriteFailed(dir_, error) : absl::OkStatus();
}

}  // namespace facet
