#include "core/io/file.h"

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <system_error>

#include "core/base/status.h"

namespace facet {
namespace {

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};

absl::Status ReadError(int error) {
  if (error == ENOENT) return BadInput("FILE_NOT_FOUND", "no such file; check the path");
  if (error == EISDIR) return BadInput("FILE_UNREADABLE", "this is a folder; name a file in it");
  return BadInput("FILE_UNREADABLE", "cannot be read: " + std::generic_category().message(error));
}

}  // namespace

absl::StatusOr<std::string> ReadFile(const std::filesystem::path& path) {
  constexpr size_t kFirstStep = size_t{1} << 16;
  // Far above any picture, but it stops a long video or an endless device from filling the memory.
  constexpr size_t kMaxBytes = size_t{1} << 31;

  const std::unique_ptr<std::FILE, CloseFile> file(std::fopen(path.c_str(), "rbe"));
  if (!file) return About(path.string(), ReadError(errno));

  // A regular file takes one step: asking for a byte more than it has finds its end.
  std::error_code size_unknown;
  const uintmax_t size = std::filesystem::file_size(path, size_unknown);
  std::string bytes;
  for (size_t wanted = size_unknown ? kFirstStep : size + 1;; wanted *= 2) {
    if (wanted > kMaxBytes) {
      return About(path.string(),
                   BadInput("FILE_TOO_LARGE", "the file is too large to be a single picture"));
    }
    const size_t before = bytes.size();
    bytes.resize(wanted);
    bytes.resize(before + std::fread(&bytes[before], 1, wanted - before, file.get()));
    if (std::ferror(file.get()) != 0) return About(path.string(), ReadError(errno));
    if (bytes.size() < wanted) break;
  }
  if (bytes.empty()) return About(path.string(), BadInput("FILE_EMPTY", "the file is empty"));
  return bytes;
}

}  // namespace facet
