#include "core/output/result_folder.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <ranges>
#include <set>
#include <system_error>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/output/file_list.h"

namespace facet {
namespace {

namespace fs = std::filesystem;

constexpr char kStepKind[] = "step ";

// A link counts, wherever it leads.
bool Exists(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

absl::Status InTheWay(const fs::path& path, const std::string& cause) {
  return BadInput("OUTPUT_EXISTS", path.string() + " is in the way, and " + cause +
                                       "; move or delete it, or choose another output folder");
}

// Of whatever has the name of a step.
std::set<size_t> StepNumbersIn(const fs::path& dir) {
  std::error_code ignored;
  std::set<size_t> numbers;
  for (const fs::directory_entry& entry : fs::directory_iterator(dir, ignored)) {
    const std::string name = entry.path().filename();
    if (size_t step = 0; absl::SimpleAtoi(name, &step) && StepName(step) == name)
      numbers.insert(step);
  }
  return numbers;
}

// Whether it is the step that a killed clip was making or deleting: the one after the last.
bool IsUnfinishedStep(const fs::path& dir) {
  size_t step = 0;
  std::error_code ignored;
  return absl::SimpleAtoi(dir.filename().string(), &step) &&
         fs::is_directory(fs::symlink_status(dir, ignored)) && !Exists(dir / kRegionsFile) &&
         !Exists(dir / kBatchStampFile) && FileList::Read(dir).kind.empty() &&
         (step == 0 || IsStep(dir.parent_path() / StepName(step - 1)));
}

}  // namespace

std::string StepName(size_t step) { return absl::StrFormat("%06d", step); }

bool IsStep(const fs::path& dir) {
  std::error_code ignored;
  if (!fs::is_directory(fs::symlink_status(dir, ignored))) return false;
  const std::string name = dir.filename();
  if (const std::string kind = FileList::Read(dir).kind; !kind.empty())
    return kind == kStepKind + name;
  // Version 0.1 did not mark its steps, but only their regions have tracks, if they have any.
  if (name.size() != StepName(0).size() || Exists(dir / kBatchStampFile)) return false;
  const std::string regions = ReadPlainFile(dir / kRegionsFile);
  return absl::StrContains(regions, R"("track_id": )") ||
         absl::StrContains(regions, "\n \"regions\": []");
}

InputSet::InputSet(const std::vector<std::string>& paths) {
  for (const std::string& path : paths) {
    struct stat file = {};
    if (stat(path.c_str(), &file) == 0) paths_.try_emplace({file.st_dev, file.st_ino}, path);
  }
}

std::optional<std::string> InputSet::Find(const fs::path& file) const {
  struct stat found = {};
  if (stat(file.c_str(), &found) != 0) return std::nullopt;
  const auto input = paths_.find({found.st_dev, found.st_ino});
  if (input == paths_.end()) return std::nullopt;
  return input->second;
}

ResultFolder::ResultFolder(const ResultFolder& clip, const std::string& step)
    : dir_(clip.dir_ / step), base_(clip.dir_), inputs_(clip.inputs_), kind_(kStepKind + step) {}

absl::Status ResultFolder::Open() {
  if (is_step()) {
    if (!Exists(dir_)) return absl::OkStatus();  // It will appear whole.
    if (std::error_code ignored; fs::is_symlink(dir_, ignored)) return InTheWay(dir_, "is a link");
    if (!IsStep(dir_) && !IsUnfinishedStep(dir_) && !EarlierFiles().files.empty())
      return InTheWay(dir_, "holds a result that is not that step of a clip");
  }
  FACET_RETURN_IF_ERROR(lock_.Take(dir_));
  RemoveAbandonedStages(dir_);
  return absl::OkStatus();
}

absl::Status ResultFolder::Check(const std::vector<std::string>& names) const {
  FACET_RETURN_IF_ERROR(StagedFiles(dir_, dir_).Reserve(kFileListName).status());
  const FileList earlier = EarlierFiles();
  for (const std::string& name : names) FACET_RETURN_IF_ERROR(CheckName(name, earlier));
  return absl::OkStatus();
}

absl::Status ResultFolder::CheckSteps(std::optional<size_t> count,
                                      const std::vector<std::string>& names) const {
  for (const size_t number : StepNumbersIn(dir_)) {
    ResultFolder step = Step(number);
    if (count ? number >= *count : number > 0 && !IsStep(step.dir_)) continue;
    FACET_RETURN_IF_ERROR(step.Open());
    if (Exists(step.dir_)) FACET_RETURN_IF_ERROR(step.Check(names));
  }
  return absl::OkStatus();
}

absl::Status ResultFolder::Add(const std::string& name, std::string_view bytes) {
  added_[name] = Checksum(bytes);
  added_bytes_ += std::ssize(bytes);
  return files_.Add(name, bytes);
}

absl::StatusOr<fs::path> ResultFolder::Reserve(const std::string& name) {
  added_[name] = "";
  return files_.Reserve(name);
}

absl::Status ResultFolder::Give(const std::string& name, std::string_view bytes) {
  if (ReadPlainFile(dir_ / name) == bytes) return absl::OkStatus();
  FACET_RETURN_IF_ERROR(CheckName(name, {}));
  return files_.Add(name, bytes);
}

FileList ResultFolder::EarlierFiles() const {
  FileList list = FileList::Read(dir_);
  // There may be no list, or a release that keeps none may have written here since.
  if (!list.Holds(dir_, kRegionsFile)) ListUnlistedResult(dir_, list);
  // No work of the user's is in an emptied file, or in a stamp.
  for (auto& [name, checksums] : list.files) {
    std::error_code ignored;
    if (fs::file_size(dir_ / name, ignored) == 0) checksums = {Checksum("")};
  }
  if (const std::string stamp = ChecksumOfFile(dir_ / kBatchStampFile); !stamp.empty())
    list.files[kBatchStampFile] = {stamp};
  return list;
}

absl::Status ResultFolder::CheckName(const std::string& name, const FileList& earlier) const {
  const fs::path path = dir_ / name;
  if (IsBehindLink(dir_, name)) return InTheWay(path.parent_path(), "is a link");
  std::error_code error;
  const fs::file_status status = fs::symlink_status(path, error);
  if (error == std::errc::no_such_file_or_directory) return absl::OkStatus();
  if (error) return Unwritable(path, error.message());
  if (fs::is_directory(status)) return Unwritable(path, "a folder has that name");
  if (const std::optional<std::string> input = inputs_.Find(path)) {
    return BadInput("OUTPUT_IS_INPUT", "writing " + path.string() + " would replace the input " +
                                           *input + "; choose another output folder");
  }
  if (earlier.Holds(dir_, name)) return absl::OkStatus();
  if (!earlier.files.contains(name)) return InTheWay(path, "is not part of an earlier result");
  // Nothing is lost with a file that was cut off, if the new one starts with all that it holds.
  const std::string rest = added_.contains(name) ? ReadPlainFile(path) : "";
  return !rest.empty() && ReadPlainFile(files_.PathOf(name)).starts_with(rest)
             ? absl::OkStatus()
             : InTheWay(path, "has changed since facet wrote it");
}

absl::Status ResultFolder::RemoveSteps() const {
  const std::set<size_t> numbers = StepNumbersIn(dir_);
  for (const size_t number : std::views::reverse(numbers)) {
    ResultFolder step = Step(number);
    if (!IsStep(step.dir_) && !IsUnfinishedStep(step.dir_)) continue;
    FACET_RETURN_IF_ERROR(step.Open());
    FACET_RETURN_IF_ERROR(step.Replace());
    rmdir(step.dir_.c_str());  // It fails if the user has files there.
  }
  return absl::OkStatus();
}

absl::Status ResultFolder::Save(const FileList& list) const {
  StagedFiles file(dir_, base_);
  FACET_RETURN_IF_ERROR(file.Add(kFileListName, list.Text()));
  return file.Commit();
}

absl::Status ResultFolder::Commit(bool whole) {
  // Asked again, since the user may have saved a file here during the solve.
  const FileList earlier = EarlierFiles();
  FileList after = {kind_};
  FileList meanwhile = {kind_, earlier.files};
  for (auto& [name, checksum] : added_) {
    FACET_RETURN_IF_ERROR(CheckName(name, earlier));
    if (checksum.empty()) checksum = ChecksumOfFile(files_.PathOf(name));
    after.files[name] = {checksum};
    meanwhile.files[name].insert(checksum);
  }
  std::vector<std::string> leaving;
  for (const auto& [name, checksums] : earlier.files) {
    if (!whole || inputs_.Find(dir_ / name)) {
      after.files.try_emplace(name, checksums);
    } else if (added_.contains(name) ? Exists(dir_ / name) : earlier.Holds(dir_, name)) {
      leaving.push_back(name);
    }
  }
  added_.clear();
  std::ranges::stable_partition(
      leaving, [](const std::string& name) { return name.ends_with(kRegionsFile); });

  const bool has_work = !meanwhile.files.empty();
  if (has_work) FACET_RETURN_IF_ERROR(files_.Add(kFileListName, after.Text()));
  if (whole && !is_step()) FACET_RETURN_IF_ERROR(RemoveSteps());
  if (has_work) {
    if (whole && !Exists(dir_)) return files_.CommitAsFolder();
    FACET_RETURN_IF_ERROR(Save(meanwhile));
    FACET_RETURN_IF_ERROR(files_.Commit(leaving));
  }
  if (after.files.empty()) unlink((dir_ / kFileListName).c_str());
  return absl::OkStatus();
}

absl::Status ResultFolder::Append(const std::string& name, std::string_view bytes) {
  const auto [file, is_new] = growing_.try_emplace(name);
  if (!is_new && bytes.empty()) return absl::OkStatus();
  const fs::path path = dir_ / name;
  if (is_new) FACET_RETURN_IF_ERROR(CheckName(name, {}));
  const RunningChecksum before = file->second;
  const RunningChecksum after = before.After(bytes);
  FileList list = {kind_, FileList::Read(dir_).files};
  list.files[name] = {before.Text(), after.Text()};
  FACET_RETURN_IF_ERROR(Save(list));
  if (const std::error_code error = WriteFile(path, bytes, "abe")) {
    std::error_code ignored;
    fs::resize_file(path, before.size, ignored);
    return WriteFailed(path, error);
  }
  file->second = after;
  return absl::OkStatus();
}

}  // namespace facet
