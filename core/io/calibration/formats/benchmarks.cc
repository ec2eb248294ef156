// The calibrations that come with benchmarks.

#include "core/io/calibration/formats.h"

namespace facet {
namespace {

// Middlebury's calib.txt.

bool IsMiddlebury(const Entries& file) {
  // Kalibr's YAML also has a cam0, with its values in braces or on the lines below.
  const std::string camera = file.TextIfAny("cam0");
  return (!camera.empty() && camera[0] != '{') || file.Has("doffs");
}

Calibration ReadMiddlebury(EntryFiles files, const CalibrationHints& /*hints*/) {
  const Entries entries = Merged(files);
  const auto left = entries.Array<9>("cam0");
  const double baseline = entries.Number("baseline");
  const double offset = entries.Choose({"doffs", "cam1"}) == "doffs"
                            ? entries.Number("doffs")
                            : entries.Array<9>("cam1")[2] - left[2];
  Calibration calibration = {{left[0], left[4], left[2], left[5], baseline, offset}};
  ReadSize(entries, "image_size", calibration);
  return calibration;
}

// KITTI's calib_cam_to_cam.txt, the calib.txt of its odometry and object benchmarks, and
// KITTI-360's perspective.txt.

bool IsKitti(const Entries& file) {
  // In OpenCV's YAML, a tag follows such a name.
  return file.Has(file.Choose({"P_rect_00", "P_rect_02"})) ||
         (file.Has(file.Choose({"P2", "P1"})) &&
          Caught([&] { return file.Numbers(file.Choose({"P0", "P3"})); }).ok());
}

Calibration ReadKitti(EntryFiles files, const CalibrationHints& hints) {
  const Entries entries = Merged(files);
  // The colour cameras are 2 and 3. Some files have only the grey ones, and KITTI-360 has only two.
  const bool four = entries.Has(entries.Choose({"P2", "P_rect_02", "S_02"}));
  const auto [left, right] = hints.cameras.value_or(four ? std::array{2, 3} : std::array{0, 1});
  if (entries.Has("P2") || !entries.Has(entries.Choose({"P_rect_00", "P_rect_02"})))
    return {ReadProjections(entries, absl::StrFormat("P%d", left), absl::StrFormat("P%d", right))};
  const std::array ids = {absl::StrFormat("%02d", left), absl::StrFormat("%02d", right)};
  Calibration calibration = {ReadProjections(entries, "P_rect_" + ids[0], "P_rect_" + ids[1])};
  ReadSize(entries, "S_rect_" + ids[0], calibration);
  if (!entries.Has("K_" + ids[0])) return calibration;
  std::array<RawCamera, 2>& raw = calibration.raw.emplace();
  for (const int side : {0, 1}) {
    raw[side] = ReadLens(entries, "K_" + ids[side], "D_" + ids[side]);
    raw[side].rotation = entries.Array<9>("R_rect_" + ids[side]);
    if (raw[side].matrix[8] == 0) raw[side].matrix[8] = 1;  // As KITTI-360 writes it.
  }
  // Raw views have a size of their own, and the rectified camera holds for them only once
  // rectified.
  const auto size = Caught([&] { return entries.Array<2>("S_" + ids[0]); });
  if (size.ok() && *size == std::array<double, 2>{1.0 * hints.width, 1.0 * hints.height} &&
      (hints.width != calibration.width || hints.height != calibration.height)) {
    SetSize(hints.width, hints.height, calibration);
    calibration.derived = true;
  }
  return calibration;
}

// EuRoC's sensor.yaml, of which each camera has one. T_BS takes its points to the body's frame.

bool IsEuroc(const Entries& file) { return file.Has("T_BS"); }

Calibration ReadEuroc(EntryFiles files, const CalibrationHints& /*hints*/) {
  if (files.size() != 2)
    Refuse(kIncomplete, "a sensor.yaml describes one camera; give those of both cameras");
  std::array<RawCamera, 2> cameras;
  std::array<Pose, 2> to_body;
  for (const int i : {0, 1}) {
    cameras[i] = ReadPinhole(files[i], "");
    to_body[i] = ReadPose(files[i], "T_BS");
  }
  if ((to_body[1].inverse() * to_body[0]).translation().x() > 0) {  // The right camera came first.
    std::swap(cameras[0], cameras[1]);
    std::swap(to_body[0], to_body[1]);
  }
  Calibration calibration = DeriveCalibration(to_body[1].inverse() * to_body[0], cameras);
  ReadSize(Merged(files), "resolution", calibration);
  return calibration;
}

// The left and the right camera's projection matrix, as bare numbers in one file or two.

constexpr size_t kProjectionSize = Projection().size();

bool AreProjections(const Entries& file) {
  const size_t count = Caught([&] { return file.Numbers(kWholeText).size(); }).value_or(0);
  return count == kProjectionSize || count == 2 * kProjectionSize;
}

Calibration ReadBareProjections(EntryFiles files, const CalibrationHints& /*hints*/) {
  std::vector<double> all;
  for (const Entries& file : files) {
    const std::vector<double> numbers = file.Numbers(kWholeText);
    all.insert(all.end(), numbers.begin(), numbers.end());
  }
  if (all.size() != 2 * kProjectionSize) {
    Refuse(kIncomplete,
           "bare numbers must be two projection matrices; give the left camera's twelve, and then "
           "the right one's");
  }
  Projection left;
  Projection right;
  std::copy_n(all.begin(), kProjectionSize, left.begin());
  std::copy_n(all.begin() + kProjectionSize, kProjectionSize, right.begin());
  return {CameraOfProjections(left, right)};
}

}  // namespace

const CalibrationFormat kMiddleburyFormat = {"Middlebury", LengthUnit::kMillimeter, Syntax::kLines,
                                             IsMiddlebury, ReadMiddlebury};

const CalibrationFormat kKittiFormat = {"KITTI", LengthUnit::kMeter, Syntax::kLines,
                                        IsKitti, ReadKitti,          /*numbers_cameras=*/true};

const CalibrationFormat kEurocFormat = {"EuRoC", LengthUnit::kMeter, Syntax::kTree, IsEuroc,
                                        ReadEuroc};

const CalibrationFormat kProjectionsFormat = {"projection matrix", LengthUnit::kMeter,
                                              Syntax::kBare, AreProjections, ReadBareProjections};

}  // namespace facet
