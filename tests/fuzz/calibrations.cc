#include "tests/fuzz/calibrations.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "core/geometry/check_calibration.h"
#include "core/geometry/rectify.h"
#include "facet/calibration.h"
#include "gtest/gtest.h"
#include "tests/fuzz/refusal.h"
#include "tests/support/calibrations.h"

namespace facet::fuzz {
namespace {

constexpr std::array<std::optional<LengthUnit>, 4> kUnits = {
    std::nullopt, LengthUnit::kMeter, LengthUnit::kCentimeter, LengthUnit::kMillimeter};

void Use(const Calibration& calibration) {
  Context context({.threads = 1});
  const Image image = {.channels = {Raster<float>(5, 4, 0.5F)}};
  EXPECT_GT(DepthOf(image.channels[0], calibration.rectified, context)[0], 0);
  for (const Warning& doubt : DoubtsAbout(calibration, 5, 4, calibration.raw.has_value()))
    EXPECT_TRUE(Refused(RefusalFor(doubt)));
  if (!calibration.raw) return;
  for (const View view : {View::kLeft, View::kRight}) {
    const Image rectified =
        Remap(image, RectificationMap(calibration, view, image.width(), image.height(), context),
              context);
    for (const float value : rectified.channels[0].values())
      EXPECT_TRUE(value == 0 || value == 0.5F);
  }
}

}  // namespace

bool FuzzCalibration(std::string_view bytes) {
  if (bytes.empty()) return false;
  // The first byte has the unit in its low bits. With its top bit, the rest choose two cameras.
  const auto choice = static_cast<uint8_t>(bytes[0]);
  CalibrationHints hints = {.unit = kUnits[choice % kUnits.size()], .width = 1280, .height = 720};
  if (choice >= 128) hints.cameras = {choice / 4 % 4, choice / 16 % 4};
  bytes.remove_prefix(1);
  const size_t split = bytes.find('\f');
  std::vector<std::string_view> files = {bytes.substr(0, split)};
  if (split != std::string_view::npos) files.push_back(bytes.substr(split + 1));

  const absl::StatusOr<Calibration> calibration = ReadCalibration(files, hints);
  EXPECT_TRUE(std::ranges::all_of(calibration.status().message(), absl::ascii_isprint));
  if (Refused(calibration.status())) return false;
  Use(*calibration);
  return true;
}

std::vector<std::string> CalibrationSeeds() {
  std::vector<std::string> seeds = {
      "\1K1: [4, 0, 2, 0, 4, 2, 0, 0, 1]\nK2: [4, 0, 2, 0, 4, 2, 0, 0, 1]\nD1: [0.1, 0, 0, 0]\n"
      "D2: [0, 0, 0, 0]\nR: [1, 0, 0, 0, 1, 0, 0, 0, 1]\nT: [-1, 0.1, 0]\nfisheye_model: 1\n"};
  for (const auto& samples : {test::CalibrationSamples(), test::RawRigSamples()}) {
    for (const test::CalibrationSample& sample : samples) {
      const auto unit = static_cast<char>(std::ranges::find(kUnits, sample.unit) - kUnits.begin());
      seeds.push_back(unit + absl::StrJoin(sample.files, "\f"));
    }
  }
  return seeds;
}

}  // namespace facet::fuzz
