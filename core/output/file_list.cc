#include "core/output/file_list.h"

#include <zlib.h>

#include <algorithm>
#include <fstream>
#include <sstream>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "core/io/file.h"

namespace facet {

namespace fs = std::filesystem;

RunningChecksum RunningChecksum::After(std::string_view bytes) const {
  if (bytes.empty()) return *this;  // zlib takes a null pointer as a request to start again.
  return {size + bytes.size(),
          crc32_z(crc, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size())};
}

std::string RunningChecksum::Text() const { return absl::StrFormat("%d:%08x", size, crc); }

std::string Checksum(std::string_view bytes) { return RunningChecksum().After(bytes).Text(); }

std::string ChecksumOfFile(const fs::path& path) {
  std::error_code ignored;
  if (!fs::is_regular_file(fs::symlink_status(path, ignored))) return "";
  std::ifstream file(path, std::ios::binary);
  RunningChecksum checksum;
  for (std::string part(size_t{64} << 10, '\0'); file;) {
    file.read(part.data(), std::ssize(part));
    checksum = checksum.After({part.data(), static_cast<size_t>(file.gcount())});
  }
  return file.eof() ? checksum.Text() : "";
}

std::string ReadPlainFile(const fs::path& path) {
  std::error_code ignored;
  if (!fs::is_regular_file(fs::symlink_status(path, ignored))) return "";
  // A large result's files can be over the limit for inputs.
  return ReadFile(path, fs::file_size(path, ignored)).value_or("");
}

FileList FileList::Read(const fs::path& dir) {
  FileList list;
  std::istringstream text(ReadPlainFile(dir / kFileListName));
  for (std::string first, rest; text >> first && std::getline(text.ignore(), rest);) {
    const fs::path name = rest;
    if (first == "#") {
      list.kind = rest;
    } else if (name.is_relative() && std::ranges::distance(name) <= 2 && !rest.starts_with("..")) {
      list.files[rest] = absl::StrSplit(first, '|', absl::SkipEmpty());
    }
  }
  return list;
}

std::string FileList::Text() const {
  std::string text = kind.empty() ? "" : "# " + kind + "\n";
  for (const auto& [name, checksums] : files)
    absl::StrAppend(&text, absl::StrJoin(checksums, "|"), " ", name, "\n");
  return text;
}

bool FileList::Holds(const fs::path& dir, const std::string& name) const {
  return files.contains(name) && !IsBehindLink(dir, name) &&
         files.at(name).contains(ChecksumOfFile(dir / name));
}

bool FileList::IsWhole(const fs::path& dir) const {
  return files.contains(kRegionsFile) && std::ranges::all_of(files, [&](const auto& file) {
           return file.second.size() == 1 && Holds(dir, file.first);
         });
}

bool IsBehindLink(const fs::path& dir, const fs::path& name) {
  std::error_code ignored;
  return name.has_parent_path() && fs::is_symlink(dir / name.parent_path(), ignored);
}

}  // namespace facet
