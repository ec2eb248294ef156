// KITTI's calib_cam_to_cam.txt, the calib.txt of its odometry and object benchmarks, and
// KITTI-360's perspective.txt.

#include <array>
#include <span>
#include <string>

#include "absl/strings/str_format.h"
#include "core/io/calibration/formats.h"
#include "core/io/calibration/parts.h"

namespace facet {
namespace {

bool IsKitti(const Entries& file) {
  // In OpenCV's YAML, a tag follows such a name.
  return file.Has(file.Choose({"P_rect_00", "P_rect_02"})) ||
         (file.Has(file.Choose({"P2", "P1"})) && file.Numbers(file.Choose({"P0", "P3"})).ok());
}

absl::StatusOr<Calibration> ReadKitti(std::span<const Entries> files,
                                      const CalibrationHints& hints) {
  const Entries entries = Merged(files);
  // The colour cameras are 2 and 3. Some files have only the grey ones, and KITTI-360 has only two.
  const bool four = entries.Has(entries.Choose({"P2", "P_rect_02", "S_02"}));
  const auto [left, right] = hints.cameras.value_or(four ? std::array{2, 3} : std::array{0, 1});
  Calibration calibration;
  if (entries.Has("P2") || !entries.Has(entries.Choose({"P_rect_00", "P_rect_02"}))) {
    FACET_ASSIGN_OR_RETURN(
        calibration.rectified,
        ReadProjections(entries, absl::StrFormat("P%d", left), absl::StrFormat("P%d", right)));
    return calibration;
  }
  const std::array ids = {absl::StrFormat("%02d", left), absl::StrFormat("%02d", right)};
  FACET_ASSIGN_OR_RETURN(calibration.rectified,
                         ReadProjections(entries, "P_rect_" + ids[0], "P_rect_" + ids[1]));
  FACET_RETURN_IF_ERROR(ReadSize(entries, "S_rect_" + ids[0], calibration));
  if (!entries.Has("K_" + ids[0])) return calibration;
  std::array<RawCamera, 2>& raw = calibration.raw.emplace();
  for (const int side : {0, 1}) {
    FACET_ASSIGN_OR_RETURN(raw[side], ReadLens(entries, "K_" + ids[side], "D_" + ids[side]));
    FACET_ASSIGN_OR_RETURN(raw[side].rotation, entries.Array<9>("R_rect_" + ids[side]));
    if (raw[side].matrix[8] == 0) raw[side].matrix[8] = 1;  // As KITTI-360 writes it.
  }
  // Raw views have a size of their own, and the rectified camera holds for them only once
  // rectified.
  const auto size = entries.Array<2>("S_" + ids[0]);
  if (size.ok() && *size == std::array<double, 2>{1.0 * hints.width, 1.0 * hints.height} &&
      (hints.width != calibration.width || hints.height != calibration.height)) {
    FACET_RETURN_IF_ERROR(SetSize(hints.width, hints.height, calibration));
    calibration.derived = true;
  }
  return calibration;
}

}  // namespace

const CalibrationFormat kKittiFormat = {"KITTI", LengthUnit::kMeter, Syntax::kLines,
                                        IsKitti, ReadKitti,          /*numbers_cameras=*/true};

}  // namespace facet
