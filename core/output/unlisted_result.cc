#include "core/output/unlisted_result.h"

#include <algorithm>
#include <cstdint>
#include <nlohmann/json.hpp>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/io/codecs/encode.h"
#include "facet/io.h"

namespace facet {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

// What a regions.json says of the run that wrote it.
struct Run {
  int width = 0;
  int height = 0;
  bool disparity = false;
  bool flow = false;
  bool calibrated = false;
  bool rectified = false;
  bool reverse = false;
  size_t regions = 0;
  std::string solve_ms;
};

std::optional<Run> ParseRun(const std::string& text) {
  if (!text.starts_with(R"({"format_version": 1, "width": )")) return std::nullopt;
  // Each region has a line. Only the first is parsed: a million would take gigabytes as a tree.
  const size_t regions = text.find("\n \"regions\": [");
  const size_t summary = text.rfind("],\n \"summary\": ");
  if (summary == std::string::npos || regions > summary) return std::nullopt;
  const size_t cut = std::min(text.find(",\n  {", regions), summary);
  try {
    const Json json = Json::parse(text.substr(0, cut) + text.substr(summary));
    // A result that names its version came with a list, and may have left any file out.
    if (json.at("summary").contains("version")) return std::nullopt;
    const Json& options = json.at("summary").at("options");
    const size_t components =
        json.at("regions").empty() ? 0 : json["regions"][0].at("model").size();
    return Run{.width = json.at("width"),
               .height = json.at("height"),
               .disparity = components == 1 || options.contains("max_disparity"),
               .flow = components == 2 || options.contains("max_motion"),
               .calibrated = json.contains("camera"),
               .rectified = options.value("rectify", false),
               .reverse = options.value("reverse", false),
               .regions = static_cast<size_t>(std::ranges::count(
                   std::string_view(text).substr(regions, summary - regions), '\n')),
               .solve_ms = json.at("summary").at("solve_ms").dump()};
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

std::string BigEndian(int value) {
  return {static_cast<char>(value >> 24), static_cast<char>(value >> 16),
          static_cast<char>(value >> 8), static_cast<char>(value)};
}

std::string LittleEndian(int value) {
  std::string bytes = BigEndian(value);
  std::ranges::reverse(bytes);
  return bytes;
}

// Lists the files of one direction. `folder` is empty or ends in a slash.
void ListRun(const Run& run, const fs::path& dir, const std::string& folder, FileList& list) {
  // A file of the right name counts only if it holds a mark of this run.
  const auto claim = [&](const std::string& name, const std::string& mark) {
    const std::string bytes = ReadPlainFile(dir / (folder + name));
    const bool marked = !mark.empty() && absl::StrContains(bytes, mark);
    if (marked) list.files[folder + name] = {Checksum(bytes)};
    return marked;
  };
  const std::string png = "IHDR" + BigEndian(run.width) + BigEndian(run.height);
  const std::string pfm = absl::StrFormat("Pf\n%d %d\n-1\n", run.width, run.height);

  claim(kRegionsFile, "format_version");
  claim("labels.npy", absl::StrFormat("(%d, %d", run.height, run.width));
  if (run.regions <= UINT16_MAX) claim("labels.png", png + '\x10');
  for (const char* name : {"confidence.png", "occlusion.png", "preview.png"}) claim(name, png);
  if (run.calibrated) {
    claim("depth.pfm", pfm);
    claim("cloud.ply", "property uchar blue\nproperty int label\n");
  }
  if (run.rectified) {
    for (const char* name : {"rectified_left.png", "rectified_right.png"}) claim(name, png);
  }

  // regions.json is silent on the rest. A report quotes its timing, and an export is its field.
  claim("report.html", absl::StrCat("\"solve_ms\":", run.solve_ms, ","));
  const bool has_field =
      run.flow ? claim("flow.flo", "PIEH" + LittleEndian(run.width) + LittleEndian(run.height))
               : run.disparity && claim("disparity.pfm", pfm);
  if (!has_field) return;
  const absl::StatusOr<Field> field =
      LoadField(dir / folder / (run.flow ? "flow.flo" : "disparity.pfm"), INT32_MAX);
  if (!field.ok()) return;
  const std::string stem = run.flow ? "flow" : "disparity";
  claim(stem + ".npy", EncodeFieldNpy(*field));
  claim(stem + "_kitti.png", EncodeKittiPng(*field).value_or(""));
}

}  // namespace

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
  const std::optional<Run> run = ParseRun(regions);
  if (!run) return;
  ListRun(*run, dir, "", list);
  const std::optional<Run> back = ParseRun(ReadPlainFile(dir / "reverse" / kRegionsFile));
  if (back && back->reverse) ListRun(*back, dir, "reverse/", list);
}

}  // namespace facet
