#include "core/output/folder_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <ranges>
#include <system_error>

#include "core/base/status.h"
#include "core/output/staged_files.h"

namespace facet {

namespace fs = std::filesystem;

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

}  // namespace facet
