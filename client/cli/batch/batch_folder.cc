#include "client/cli/batch/batch_folder.h"

#include <cstdint>
#include <limits>
#include <sstream>
#include <variant>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/pipeline/option_table.h"

namespace facet {
namespace {

// FNV-1a. Unlike std::hash and absl::Hash, it is the same in every run and build.
uint64_t Hash(std::string_view bytes) {
  uint64_t hash = 0xCBF29CE484222325;
  for (const unsigned char byte : bytes) hash = (hash ^ byte) * 0x100000001B3;
  return hash;
}

std::ostream& operator<<(std::ostream& text, const std::vector<double>& list) {
  for (const double& number : list) text << (&number == list.data() ? "" : ",") << number;
  return text;
}

}  // namespace

std::string Fingerprint(const ServerInfo& solver, const PairJob& job, const Extras& extras) {
  std::ostringstream text;
  text.precision(std::numeric_limits<double>::max_digits10);
  text << Printable(solver.version + ' ' + solver.build) << ' ' << NameOf(job.problem)
       << absl::StrFormat(" %016x %016x", Hash(job.first.bytes), Hash(job.second.bytes));
  for (const OptionSpec& spec : OptionTable()) {
    if (const std::optional<OptionValue> value = spec.get(job.options)) {
      std::visit([&](const auto& held) { text << ' ' << spec.name << '=' << held; }, *value);
    }
  }
  if (extras.mask.given()) text << " mask=" << Hash(extras.mask.bytes);
  if (job.problem == Problem::kDisparity) {
    for (const InputFile& file : extras.calibration) text << " calibration=" << Hash(file.bytes);
    if (extras.calibration_unit) text << " unit=" << static_cast<int>(*extras.calibration_unit);
    if (const auto& ids = extras.calibration_cameras)
      text << " cameras=" << absl::StrJoin(*ids, ",");
    if (const auto& c = extras.camera) {
      text << " camera=" << c->fx << ',' << c->fy << ',' << c->cx << ',' << c->cy << ','
           << c->baseline;
    }
  }
  text << (extras.both ? " both" : "") << (extras.export_kitti ? " kitti" : "")
       << (extras.export_npy ? " npy" : "") << (extras.report ? " report" : "");
  if (extras.export_mesh && job.problem == Problem::kDisparity) text << " mesh";
  if (!extras.only.empty()) text << " only=" << absl::StrJoin(PairNames(job, extras), ",");
  return text.str();
}

std::optional<Stamp> FindStamp(const std::filesystem::path& dir, const std::string& fingerprint) {
  std::istringstream text(ReadPlainFile(dir / kBatchStampFile));
  Stamp stamp;
  std::getline(text, stamp.fingerprint);
  text >> stamp.needed.low >> stamp.needed.high >> stamp.painted.low >> stamp.painted.high;
  if (!text || stamp.fingerprint != fingerprint) return std::nullopt;
  return stamp;
}

absl::Status AddStamp(ResultFolder& folder, const Stamp& stamp) {
  // Nine digits read back as the same float.
  return folder.Add(
      kBatchStampFile,
      absl::StrFormat("%s\n%.9g %.9g\n%.9g %.9g\n", stamp.fingerprint, stamp.needed.low,
                      stamp.needed.high, stamp.painted.low, stamp.painted.high));
}

}  // namespace facet
