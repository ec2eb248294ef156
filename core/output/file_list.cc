#include "core/output/file_list.h"

#include <libdeflate.h>

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <sstream>
#include <string>
#include <system_error>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "core/io/codecs/encode.h"
#include "core/io/file.h"
#include "facet/io.h"
#include "nlohmann/json.hpp"

namespace facet {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

std::string BigEndian(int value) {
  return {static_cast<char>(value >> 24), static_cast<char>(value >> 16),
          static_cast<char>(value >> 8), static_cast<char>(value)};
}

std::string LittleEndian(int value) {
  std::string bytes = BigEndian(value);
  std::ranges::reverse(bytes);
  return bytes;
}

// Lists the files of one direction, if its regions.json shows such a run. `folder` is empty or ends
// in a slash.
bool ListRun(const fs::path& dir, const std::string& folder, FileList& list) try {
  const std::string text = ReadPlainFile(dir / folder / kRegionsFile);
  // Each region has a line. Only the first is parsed: a million would take gigabytes as a tree.
  const size_t start = text.find("\n \"regions\": [");
  const size_t end = text.rfind("],\n \"summary\": ");
  if (end == std::string::npos || start > end) return false;
  const Json run =
      Json::parse(text.substr(0, std::min(text.find(",\n  {", start), end)) + text.substr(end));
  const Json& options = run.at("summary").at("options");
  // A result that names its version came with a list, and may have left any file out.
  if (run.at("format_version") != 1 || run["summary"].contains("version") ||
      (!folder.empty() && !options.value("reverse", false)))
    return false;
  const int width = run.at("width");
  const int height = run.at("height");
  const bool flow = options.contains("max_motion") ||
                    (!run.at("regions").empty() && run["regions"][0].at("model").size() == 2);

  // A file of the right name counts only if it holds a mark of this run.
  const auto claim = [&](const std::string& name, const std::string& mark) {
    const std::string bytes = ReadPlainFile(dir / (folder + name));
    const bool marked = !mark.empty() && absl::StrContains(bytes, mark);
    if (marked) list.files[folder + name] = {Checksum(bytes)};
    return marked;
  };
  const std::string png = "IHDR" + BigEndian(width) + BigEndian(height);
  const std::string pfm = absl::StrFormat("Pf\n%d %d\n-1\n", width, height);

  claim(kRegionsFile, "format_version");
  claim("labels.npy", absl::StrFormat("(%d, %d", height, width));
  if (std::count(&text[start], &text[end], '\n') <= UINT16_MAX) claim("labels.png", png + '\x10');
  for (const char* name : {"confidence.png", "occlusion.png", "preview.png"}) claim(name, png);
  if (run.contains("camera")) {
    claim("depth.pfm", pfm);
    claim("cloud.ply", "property uchar blue\nproperty int label\n");
  }
  if (options.value("rectify", false)) {
    for (const char* name : {"rectified_left.png", "rectified_right.png"}) claim(name, png);
  }

  // regions.json is silent on the rest. A report quotes its timing, and an export is its field.
  claim("report.html", absl::StrCat("\"solve_ms\":", run["summary"].at("solve_ms").dump(), ","));
  const std::string stem = flow ? "flow" : "disparity";
  const std::string field_file = stem + (flow ? ".flo" : ".pfm");
  if (!claim(field_file, flow ? "PIEH" + LittleEndian(width) + LittleEndian(height) : pfm))
    return true;
  if (const absl::StatusOr<Field> field = LoadField(dir / folder / field_file, INT32_MAX);
      field.ok()) {
    claim(stem + ".npy", EncodeFieldNpy(*field));
    claim(stem + "_kitti.png", EncodeKittiPng(*field));
  }
  return true;
} catch (const Json::exception&) {
  return false;
}

}  // namespace

RunningChecksum RunningChecksum::After(std::string_view bytes) const {
  if (bytes.empty()) return *this;  // A null pointer would start the checksum again.
  return {size + bytes.size(), libdeflate_crc32(crc, bytes.data(), bytes.size())};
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

void ListUnlistedResult(const fs::path& dir, FileList& list) {
  const std::string regions = ReadPlainFile(dir / kRegionsFile);
  // A batch's stamp ends with the names of the row's files. They serve where nothing else can.
  std::istringstream stamp(list.files.empty() ? ReadPlainFile(dir / kBatchStampFile) : "");
  std::string name;
  for (int line = 0; line < 3; ++line) std::getline(stamp, name);
  while (stamp >> name) {
    const fs::path folder = fs::path(name).parent_path();
    if (folder.empty() || folder == "reverse")
      list.files[name] = {Checksum(regions.empty() ? ReadPlainFile(dir / name) : "")};
  }
  if (ListRun(dir, "", list)) ListRun(dir, "reverse/", list);
}

}  // namespace facet
