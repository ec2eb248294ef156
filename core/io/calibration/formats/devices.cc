// The calibrations that cameras bring from the factory.

#include "core/io/calibration/formats.h"

namespace facet {
namespace {

// The JSON of DepthAI's eepromToJsonFile. Its cameraData is a list of [socket, camera], and each
// camera has its pose towards another one, so that they form a tree.

constexpr int kMostSockets = 16;

bool IsDepthAi(const Entries& file) { return file.Has("cameraData"); }

// What the names of that camera's entries start with.
std::string DepthAiPrefix(const Entries& entries, double socket) {
  const std::vector<double> sockets = entries.Numbers("cameraData");
  const auto found = std::ranges::find(sockets, socket);
  if (found != sockets.end()) return absl::StrFormat("cameraData.%d.1.", found - sockets.begin());
  Refuse(
      kIncomplete,
      "there is no camera on socket %g; name the sockets of a stereo pair in `calibration_cameras`",
      socket);
}

// The pose that takes points from one camera to another, which is nearer to the root.
Pose ReadChain(const Entries& entries, double from, double to) {
  Pose chain = Pose::Identity();
  for (int i = 0; i < kMostSockets && from >= 0 && from != to; ++i) {
    const std::string prefix = DepthAiPrefix(entries, from) + "extrinsics.";
    from = entries.Number(prefix + "toCameraSocket");
    if (from < 0) break;
    const auto rotation = entries.Array<9>(prefix + "rotationMatrix");
    const auto t = ReadEach(entries, prefix + "translation.", {"x", "y", "z"});
    chain = PoseOf(rotation, {t[0], t[1], t[2]}) * chain;
  }
  if (from == to) return chain;
  Refuse(kIncomplete, "no extrinsics link the two cameras; calibrate them together");
}

Pose ReadDepthAiPose(const Entries& entries, double left, double right) {
  const auto chain = [&](double from, double to) {
    return Caught([&] { return ReadChain(entries, from, to); });
  };
  if (const auto backward = chain(right, left); backward.ok()) return backward->inverse();
  for (int third = 0; third < kMostSockets && !chain(left, right).ok(); ++third) {
    const absl::StatusOr<Pose> from_left = chain(left, third);
    const absl::StatusOr<Pose> from_right = chain(right, third);
    if (from_left.ok() && from_right.ok()) return from_right->inverse() * *from_left;
  }
  return ReadChain(entries, left, right);
}

// Also sets the size in `sized`: that of the images if the sensor can give it, and else its own.
RawCamera ReadDepthAiCamera(const Entries& entries, double socket, const CalibrationHints& hints,
                            Calibration& sized) {
  const std::string prefix = DepthAiPrefix(entries, socket);
  RawCamera camera = ReadLens(entries, prefix + "intrinsicMatrix", prefix + "distortionCoeff");
  const double type = entries.NumberOrZero(prefix + "cameraType");
  if (type != 0 && type != 1) {
    Refuse(kUnsupported, "cameraType is %g; calibrate with the perspective or the fisheye model",
           type);
  }
  camera.fisheye = type == 1;
  if (camera.fisheye && camera.distortion.size() > 4) camera.distortion.resize(4);

  const auto size = ReadEach(entries, prefix, {"width", "height"});
  SetSize(size[0], size[1], sized);
  // A smaller mode shrinks the whole width, and cuts rows evenly from the top and the bottom.
  if (hints.width <= 0 || hints.width > size[0]) return camera;
  const double scale = hints.width / size[0];
  const double cut_rows = size[1] * scale - hints.height;
  if (cut_rows <= -1) return camera;
  for (double& value : std::span(camera.matrix).first(6)) value *= scale;
  camera.matrix[5] -= cut_rows / 2;
  SetSize(hints.width, hints.height, sized);
  return camera;
}

Calibration ReadDepthAi(EntryFiles files, const CalibrationHints& hints) {
  const Entries entries = Merged(files);
  std::vector<double> sockets =
      ReadEach(entries, "stereoRectificationData.", {"leftCameraSocket", "rightCameraSocket"});
  if (hints.cameras) sockets.assign(hints.cameras->begin(), hints.cameras->end());
  std::array<Calibration, 2> sized;
  const RawCamera left = ReadDepthAiCamera(entries, sockets[0], hints, sized[0]);
  const RawCamera right = ReadDepthAiCamera(entries, sockets[1], hints, sized[1]);
  if (sized[0] != sized[1]) {
    Refuse("CALIBRATION_SIZE_MISMATCH",
           "its cameras are for images of %dx%d and %dx%d; give views of a size that both can take",
           sized[0].width, sized[0].height, sized[1].width, sized[1].height);
  }
  return DeriveCalibration(ReadDepthAiPose(entries, sockets[0], sockets[1]), {left, right},
                           sized[0]);
}

// The SN*.conf of a Stereolabs ZED, which describes its raw views at each resolution.

struct Mode {
  const char* name;
  int width;
  int height;
};

constexpr Mode kModes[] = {{"4K", 3840, 2160},      {"QHDPLUS", 3200, 1800}, {"2K", 2208, 1242},
                           {"FHD1200", 1920, 1200}, {"FHD", 1920, 1080},     {"HD", 1280, 720},
                           {"SVGA", 960, 600},      {"VGA", 672, 376}};

bool IsZed(const Entries& file) { return file.Has("STEREO.Baseline"); }

std::string SectionOf(const char* side, const Mode& mode) {
  return absl::StrFormat("%s_CAM_%s.", side, mode.name);
}

Mode ChooseMode(const Entries& entries, const CalibrationHints& hints) {
  std::vector<Mode> modes;
  std::string sizes;
  for (const Mode& mode : kModes) {
    if (!entries.Has(SectionOf("LEFT", mode) + "fx")) continue;
    if (mode.width == hints.width && mode.height == hints.height) return mode;
    absl::StrAppendFormat(&sizes, "%s%dx%d", modes.empty() ? "" : " or ", mode.width, mode.height);
    modes.push_back(mode);
  }
  if (modes.empty())
    Refuse(kIncomplete, "there is no section such as [LEFT_CAM_HD]; give the whole calibration");
  // No camera comes with a single mode. Such a file was made by hand, for a size of its own.
  if (modes.size() == 1) return Mode{modes[0].name, 0, 0};
  Refuse("CALIBRATION_SIZE_MISMATCH",
         "it is for views of %s, but these are %dx%d; give the camera's own views, with "
         "`side_by_side` if one frame holds both",
         sizes, hints.width, hints.height);
}

RawCamera ReadZedCamera(const Entries& entries, const char* side, const Mode& mode) {
  const std::string section = SectionOf(side, mode);
  RawCamera camera = {CameraMatrix(ReadEach(entries, section, {"fx", "fy", "cx", "cy"}))};
  // Newer cameras have a finer model, which holds for every mode.
  const std::string finer = std::string(side) + "_DISTO.";
  const std::string lens = entries.Has(finer + "k1") ? finer : section;
  camera.fisheye = entries.Has(lens + "k4") && !entries.Has(lens + "p1");
  if (camera.fisheye) {
    camera.distortion = ReadEach(entries, lens, {"k1", "k2", "k3", "k4"});
    return camera;
  }
  camera.distortion = ReadEach(entries, lens, {"k1", "k2"});
  for (const char* name : {"p1", "p2", "k3", "k4", "k5", "k6"})
    camera.distortion.push_back(entries.NumberOrZero(lens + name));
  return camera;
}

Pose ReadZedPose(const Entries& entries, const Mode& mode) {
  // Each of these is given for every mode, or once for all. The oldest files have no TY and TZ.
  std::vector<double> values;
  for (const char* name : {"RX", "CV", "RZ", "TY", "TZ"}) {
    const std::string shared = std::string("STEREO.") + name;
    const std::string own = shared + "_" + mode.name;
    const std::string_view chosen = entries.Choose({own, shared});
    values.push_back(name[0] == 'T' ? entries.NumberOrZero(chosen) : entries.Number(chosen));
  }
  const double baseline = entries.Number("STEREO.Baseline");
  return PoseOf(RotationOfVector({values[0], values[1], values[2]}),
                {-baseline, values[3], values[4]});
}

Calibration ReadZed(EntryFiles files, const CalibrationHints& hints) {
  const Entries entries = Merged(files);
  const Mode mode = ChooseMode(entries, hints);
  const std::array cameras = {ReadZedCamera(entries, "LEFT", mode),
                              ReadZedCamera(entries, "RIGHT", mode)};
  return DeriveCalibration(ReadZedPose(entries, mode), cameras,
                           {.width = mode.width, .height = mode.height});
}

}  // namespace

const CalibrationFormat kDepthAiFormat = {"DepthAI",     LengthUnit::kCentimeter,
                                          Syntax::kTree, IsDepthAi,
                                          ReadDepthAi,   /*numbers_cameras=*/true};

const CalibrationFormat kZedFormat = {"ZED", LengthUnit::kMillimeter, Syntax::kIni, IsZed, ReadZed};

}  // namespace facet
