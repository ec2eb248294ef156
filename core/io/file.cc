#include "core/io/file.h"

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <new>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/strings/str_join.h"
#include "core/base/status.h"

namespace facet {
namespace {

absl::Status ReadError(int error) {
  if (error == ENOENT) return BadInput("FILE_NOT_FOUND", "no such file; check the path");
  if (error == EISDIR) return BadInput("FILE_UNREADABLE", "this is a folder; name a file in it");
  return BadInput("FILE_UNREADABLE", "cannot be read: " + std::generic_category().message(error));
}

absl::Status TooLarge(size_t max_bytes) {
  return BadInput(
      "FILE_TOO_LARGE",
      "the file is over the limit of %d MiB; check that it is the right one, or make it smaller",
      max_bytes >> 20);
}

}  // namespace

absl::StatusOr<std::string> ReadFile(const std::filesystem::path& path, size_t max_bytes) try {
  constexpr size_t kPieceBytes = size_t{1} << 20;

  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"),
                                                             std::fclose);
  if (!file) return About(path.string(), ReadError(errno));

  // A regular file takes one step: asking for a byte more than it has finds its end.
  std::error_code size_unknown;
  const uintmax_t size = std::filesystem::file_size(path, size_unknown);
  if (!size_unknown && size > max_bytes) return About(path.string(), TooLarge(max_bytes));
  // In pieces, because a string that grows would need more than the limit to reach it.
  std::vector<std::string> pieces;
  size_t total = 0;
  for (size_t wanted = size_unknown ? kPieceBytes : size + 1; std::feof(file.get()) == 0;
       wanted = kPieceBytes) {
    std::string& piece = pieces.emplace_back(wanted, '\0');
    piece.resize(std::fread(piece.data(), 1, wanted, file.get()));
    if (std::ferror(file.get()) != 0) return About(path.string(), ReadError(errno));
    total += piece.size();
    if (total > max_bytes) return About(path.string(), TooLarge(max_bytes));
  }
  if (total == 0) return About(path.string(), BadInput("FILE_EMPTY", "the file is empty"));
  return pieces.size() == 1 ? std::move(pieces[0]) : absl::StrJoin(pieces, "");
} catch (const std::bad_alloc&) {
  return About(path.string(),
               BadInput("FILE_TOO_LARGE",
                        "the file does not fit in memory; check that it is the right one"));
}

}  // namespace facet
