// Writing a set of files into a folder as its only writer: all of them, or none.

#ifndef FACET_CORE_OUTPUT_STAGED_FILES_H_
#define FACET_CORE_OUTPUT_STAGED_FILES_H_

#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

namespace facet {

// The lock is on the folder itself, so it leaves no file and ends with its process.
class FolderLock {
 public:
  FolderLock() = default;
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  // Removes the folders that Take made, if they are still empty.
  ~FolderLock();

  // Makes the folder if it is missing. Never waits: fails with OUTPUT_BUSY or OUTPUT_UNWRITABLE.
  absl::Status Take(const std::filesystem::path& dir);

 private:
  int descriptor_ = -1;
  std::vector<std::filesystem::path> made_;
};

// Files wait in a hidden folder on the same file system, and are then renamed into place. This
// holds against a full disk and other errors, but nothing is synced against a power cut. Errors
// name the path.
class StagedFiles {
 public:
  // The files are for `dir`, and wait in `base`, which exists.
  StagedFiles(std::filesystem::path dir, std::filesystem::path base)
      : dir_(std::move(dir)), base_(std::move(base)) {}
  StagedFiles(const StagedFiles&) = delete;
  StagedFiles& operator=(const StagedFiles&) = delete;
  ~StagedFiles() { Clear(); }

  // `name` is a file's name, perhaps after a subfolder's, and is given once.
  absl::Status Add(const std::string& name, std::string_view bytes);

  // Adds a file that the caller will write, at the path that this returns.
  absl::StatusOr<std::filesystem::path> Reserve(const std::string& name);

  std::filesystem::path PathOf(const std::string& name) const;

  // The `leaving` files go, with any subfolder that this empties. Then the added ones arrive, each
  // at a stroke. Both keep their order, and a failure undoes the moves before it.
  absl::Status Commit(const std::vector<std::string>& leaving = {});

  // For a folder that does not exist: it appears with all of its files.
  absl::Status CommitAsFolder();

 private:
  void Clear();

  const std::filesystem::path dir_;
  const std::filesystem::path base_;
  std::filesystem::path stage_;  // Empty until it is needed.
  std::vector<std::string> added_;
};

// Deletes the hidden folders that killed writers left in `dir`. The caller must hold its lock.
void RemoveAbandonedStages(const std::filesystem::path& dir);

// `mode` is that of fopen.
std::error_code WriteFile(const std::filesystem::path& path, std::string_view bytes,
                          const char* mode);

// The errors WRITE_FAILED and OUTPUT_UNWRITABLE.
absl::Status WriteFailed(const std::filesystem::path& path, std::error_code error);
absl::Status Unwritable(const std::filesystem::path& path, const std::string& cause);

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_STAGED_FILES_H_
