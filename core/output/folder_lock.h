// Being the only writer in a folder.

#ifndef FACET_CORE_OUTPUT_FOLDER_LOCK_H_
#define FACET_CORE_OUTPUT_FOLDER_LOCK_H_

#include <filesystem>
#include <vector>

#include "absl/status/status.h"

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

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_FOLDER_LOCK_H_
