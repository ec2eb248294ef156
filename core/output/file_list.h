// The record of what a run wrote into a folder, by which facet tells its own files from the user's.

#ifndef FACET_CORE_OUTPUT_FILE_LIST_H_
#define FACET_CORE_OUTPUT_FILE_LIST_H_

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <string_view>

namespace facet {

inline constexpr char kFileListName[] = ".facet-files";
// It marks a whole result.
inline constexpr char kRegionsFile[] = "regions.json";
// Says what a batch's row was solved from.
inline constexpr char kBatchStampFile[] = ".facet-batch";

struct FileList {
  // Empty if the folder has none. Lines that are damaged or lead out of the folder are dropped.
  static FileList Read(const std::filesystem::path& dir);
  std::string Text() const;

  // Whether the file is listed and holds what facet wrote, with no link on the way to it.
  bool Holds(const std::filesystem::path& dir, const std::string& name) const;
  // Whether it lists a result whose writing has ended, and of which no file is missing or changed.
  bool IsWhole(const std::filesystem::path& dir) const;

  std::string kind;  // Such as "result" or "step 000012". Version 0.1 named none.
  // The checksums that each file may have: several while it is being replaced.
  std::map<std::string, std::set<std::string>> files;
};

// Whether the name is in a subfolder that is a link.
bool IsBehindLink(const std::filesystem::path& dir, const std::filesystem::path& name);

// Of bytes that come in parts.
struct RunningChecksum {
  RunningChecksum After(std::string_view bytes) const;
  std::string Text() const;

  size_t size = 0;
  uint32_t crc = 0;
};

std::string Checksum(std::string_view bytes);

// These two are empty unless the path is a regular file that can be read. facet writes no links
// and no pipes.
std::string ChecksumOfFile(const std::filesystem::path& path);
std::string ReadPlainFile(const std::filesystem::path& path);

// facet's first release kept no list. This lists the files that its result in `dir` can be shown to
// have written. The names and layouts are that release's, so a new kind of file needs nothing here.
void ListUnlistedResult(const std::filesystem::path& dir, FileList& list);

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_FILE_LIST_H_
