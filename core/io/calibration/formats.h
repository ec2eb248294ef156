// A calibration file as named values, what those mean in each format, and readers for what several
// have in common: sizes, lenses and poses. The formats are in formats/, by who writes them.

#ifndef FACET_CORE_IO_CALIBRATION_FORMATS_H_
#define FACET_CORE_IO_CALIBRATION_FORMATS_H_

#include <algorithm>
#include <array>
#include <cstddef>
#include <initializer_list>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/base/eigen.h"
#include "core/base/status.h"
#include "facet/calibration.h"

namespace facet {

// What is wrong with a calibration unwinds as this, so that its readers are plain expressions.
// Several reads share an expression only within braces, where their order is defined.
struct Refusal {
  absl::Status status;
};

template <typename... Args>
[[noreturn]] void Refuse(const char* reason, const absl::FormatSpec<Args...>& format,
                         const Args&... args) {
  throw Refusal{BadInput(reason, absl::StrFormat(format, args...))};
}

// What `read` returns, or why it refused.
template <typename Read>
auto Caught(Read read) -> absl::StatusOr<decltype(read())> try {
  return read();
} catch (const Refusal& refusal) {
  return refusal.status;
}

inline constexpr char kInvalid[] = "CALIBRATION_INVALID";
inline constexpr char kIncomplete[] = "CALIBRATION_INCOMPLETE";
inline constexpr char kUnsupported[] = "CALIBRATION_UNSUPPORTED";

// Case and underscores in names do not count, so camera_matrix_1 is cameraMatrix1.
class Entries {
 public:
  void Add(std::string_view name, std::string_view text);
  void Merge(const Entries& other);

  bool Has(std::string_view name) const;
  // The first of these names that is present, or else the first of all.
  std::string_view Choose(std::initializer_list<std::string_view> names) const;

  // These refuse an entry that is missing, or that was given twice with different values.
  std::string Text(std::string_view name) const;
  std::vector<double> Numbers(std::string_view name) const;
  double Number(std::string_view name) const { return Array<1>(name)[0]; }
  double NumberOrZero(std::string_view name) const { return Has(name) ? Number(name) : 0; }
  template <size_t Count>
  std::array<double, Count> Array(std::string_view name) const {
    const std::vector<double> numbers = Numbers(name);
    if (numbers.size() != Count) {
      Refuse(kInvalid, "%s holds %d numbers, but must hold %d%s", name, numbers.size(), Count,
             numbers.size() > Count ? "; decimals take a point" : "");
    }
    std::array<double, Count> array = {};
    std::copy_n(numbers.begin(), Count, array.begin());
    return array;
  }

  // Empty where Text would refuse.
  std::string TextIfAny(std::string_view name) const {
    return Has(name) ? Caught([&] { return Text(name); }).value_or("") : "";
  }

 private:
  struct Entry {
    std::string text;
    bool ambiguous = false;
  };

  std::map<std::string, Entry> entries_;
};

// Whether a value is one of these names. As with entries, case and underscores do not count.
bool IsAnyOf(std::string_view value, std::initializer_list<std::string_view> names);

// The start of some text from a file, fit for a message.
std::string Excerpt(std::string_view text);

// One entry, which holds all but the comments.
inline constexpr char kWholeText[] = "the file";
Entries ReadBare(std::string_view text);
// Lines of "name=value" or "name: value". Other lines are passed over.
Entries ReadLines(std::string_view text);
// Each name is "section.name". Also gives the number of the first line that is not INI, or 0.
std::pair<Entries, int> ReadIni(std::string_view text);
// YAML or JSON. A matrix's value is its `data`, and that of nested lists is all their items. What
// lies deeper is named by its path, such as "cam0.intrinsics" or "cameras.2.width".
Entries ReadYaml(std::string_view text);
// A matrix's value is its `data`, and anything else nested is passed over.
Entries ReadXml(std::string_view text);

using Projection = std::array<double, 12>;
using Pose = Eigen::Isometry3d;
using EntryFiles = std::span<const Entries>;  // One or two.

enum class Syntax { kBare, kLines, kIni, kTree };  // A tree is YAML, JSON or XML.

struct CalibrationFormat {
  const char* name;
  std::optional<LengthUnit> unit;  // If the format fixes it.
  Syntax syntax;
  bool (*recognizes)(const Entries& file);
  // The baseline stays in the unit of the files.
  Calibration (*read)(EntryFiles files, const CalibrationHints& hints);
  bool numbers_cameras = false;  // So that a pair of them can be chosen.
};

extern const CalibrationFormat kDepthAiFormat;
extern const CalibrationFormat kEurocFormat;
extern const CalibrationFormat kKalibrFormat;
extern const CalibrationFormat kKittiFormat;
extern const CalibrationFormat kMiddleburyFormat;
extern const CalibrationFormat kOpenCvFormat;
extern const CalibrationFormat kOrbSlamFormat;
extern const CalibrationFormat kProjectionsFormat;
extern const CalibrationFormat kRosFormat;
extern const CalibrationFormat kZedFormat;

Entries Merged(EntryFiles files);

// From the entry `both`, or from one for each side. Without them the size stays unknown.
void ReadSize(const Entries& entries, std::string_view both, Calibration& calibration);
void SetSize(double width, double height, Calibration& calibration);

// The number under `prefix` + name, for each of the names.
std::vector<double> ReadEach(const Entries& entries, const std::string& prefix,
                             std::initializer_list<const char*> names);

StereoCamera ReadProjections(const Entries& entries, std::string_view left, std::string_view right);

// From fx, fy, cx and cy.
inline std::array<double, 9> CameraMatrix(std::span<const double> intrinsics) {
  return {intrinsics[0], 0, intrinsics[2], 0, intrinsics[1], intrinsics[3], 0, 0, 1};
}

// These two leave out the camera's rotation. The first takes the matrix from the entry `matrix`.
RawCamera ReadLens(const Entries& entries, std::string_view matrix, std::string_view distortion);
// As Kalibr and EuRoC describe a camera, with `prefix` before each name.
RawCamera ReadPinhole(const Entries& entries, const std::string& prefix);

// From the matrix [R t], with or without a fourth row.
Pose ReadPose(const Entries& entries, const std::string& name);

// The rectified pair behind the matrices that calibration tools write, which are row by row.
// Baselines keep the unit of the matrices. A rig that is not left beside right is refused.

// Takes a point X to rotation X + translation.
inline Pose PoseOf(const std::array<double, 9>& rotation, const Eigen::Vector3d& translation) {
  return Eigen::Translation3d(translation) * Pose(Matrix3(rotation.data()));
}

// From Rodrigues's vector: the axis times the angle in radians.
std::array<double, 9> RotationOfVector(const std::array<double, 3>& vector);

StereoCamera CameraOfProjections(const Projection& left, const Projection& right);

// The length of the baseline, from the translation in X_right = R X_left + T.
double BaselineOf(const Eigen::Vector3d& translation);

// Bouguet's rectification of such a rig. It sets the cameras' rotations, and derives a pair that
// keeps their focal length and the middle of their views, with no disparity at infinity. The size
// is that of `sized`.
Calibration DeriveCalibration(const Pose& left_to_right, std::array<RawCamera, 2> cameras,
                              const Calibration& sized = {});

}  // namespace facet

#endif  // FACET_CORE_IO_CALIBRATION_FORMATS_H_
