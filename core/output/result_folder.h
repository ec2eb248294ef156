// A folder that gets a result, and in which nothing of the user's is lost.

#ifndef FACET_CORE_OUTPUT_RESULT_FOLDER_H_
#define FACET_CORE_OUTPUT_RESULT_FOLDER_H_

#include <sys/types.h>

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "core/output/file_list.h"
#include "core/output/staged_files.h"

namespace facet {

// The files that a run reads, known by identity so that no link or spelling of a path hides one.
class InputSet {
 public:
  InputSet() = default;
  // Paths that are empty or lead nowhere are passed over.
  explicit InputSet(const std::vector<std::string>& paths);

  // The path by which the run knows this file, if it reads it.
  std::optional<std::string> Find(const std::filesystem::path& file) const;

 private:
  std::map<std::pair<dev_t, ino_t>, std::string> paths_;
};

// The name of a clip's step and of its folder, such as "000012".
std::string StepName(size_t step);

// Whether a clip wrote this folder, under the name that it has. A link is no step.
bool IsStep(const std::filesystem::path& dir);

// A file is replaced or deleted only if the folder's list shows that an earlier run wrote it, it
// has not been changed since, and this run does not read it. The list covers whatever a kill may
// leave, and regions.json is there only while the rest of its result is.
//
//   ResultFolder folder(dir, inputs);
//   FACET_RETURN_IF_ERROR(folder.Open());
//   FACET_RETURN_IF_ERROR(folder.Check({"a.png"}));  // Then solve.
//   FACET_RETURN_IF_ERROR(folder.Add("a.png", bytes));
//   return folder.Replace();
class ResultFolder {
 public:
  // `inputs` must outlive it.
  ResultFolder(const std::filesystem::path& dir, const InputSet& inputs)
      : dir_(dir), base_(dir), inputs_(inputs) {}

  // A step of the clip in this folder, which is open. Its files wait here, so that a reader may
  // move the step away at any moment.
  ResultFolder Step(size_t step) const { return {*this, StepName(step)}; }

  const std::filesystem::path& dir() const { return dir_; }

  // Call it before a check or a commit. Keeps other writers out from now on, and clears what a
  // killed one left.
  absl::Status Open();

  // Finds out before a long solve whether files of these names could be written. Fails with
  // OUTPUT_UNWRITABLE, OUTPUT_IS_INPUT or OUTPUT_EXISTS, as the commit would.
  absl::Status Check(const std::vector<std::string>& names) const;
  // The same for a clip's steps. Without their `count`, for the first and those of an earlier clip.
  absl::Status CheckSteps(std::optional<size_t> count, const std::vector<std::string>& names) const;

  // As those of StagedFiles.
  absl::Status Add(const std::string& name, std::string_view bytes);
  absl::StatusOr<std::filesystem::path> Reserve(const std::string& name);

  int64_t added_bytes() const { return added_bytes_; }  // By Add.

  // Adds a file that will be the user's, so that no later result deletes it. Fails at once if a
  // file of that name holds anything else.
  absl::Status Give(const std::string& name, std::string_view bytes);

  // The added files take the place of the whole earlier run, with its steps if it was a clip, or
  // only of its files of the same names.
  absl::Status Replace() { return Commit(/*whole=*/true); }
  absl::Status Amend() { return Commit(/*whole=*/false); }

  // After Replace: a file grows at once by all of the bytes or none. The first call makes it.
  absl::Status Append(const std::string& name, std::string_view bytes);

 private:
  ResultFolder(const ResultFolder& clip, const std::string& step);

  bool is_step() const { return dir_ != base_; }
  FileList EarlierFiles() const;
  absl::Status CheckName(const std::string& name, const FileList& earlier) const;
  absl::Status RemoveSteps() const;
  absl::Status Save(const FileList& list) const;
  absl::Status Commit(bool whole);

  const std::filesystem::path dir_;
  const std::filesystem::path base_;  // Where files wait.
  const InputSet& inputs_;
  const std::string kind_ = "result";
  FolderLock lock_;
  StagedFiles files_{dir_, base_};  // After the lock, so that it is gone before the lock is.
  std::map<std::string, std::string> added_;  // With their checksums, but for reserved files.
  int64_t added_bytes_ = 0;
  std::map<std::string, RunningChecksum> growing_;
};

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_RESULT_FOLDER_H_
