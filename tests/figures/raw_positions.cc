// Usage: raw_positions CALIBRATION WIDTH HEIGHT STEP, for a file in millimetres.
// Prints fx, fy, cx, cy and the baseline of the rectified camera. Then, for each view and every
// STEP-th row and column, it prints where that pixel lies in the raw image.

#include <array>
#include <cmath>
#include <string>
#include <string_view>

#include "absl/strings/str_format.h"
#include "core/geometry/rectify.h"
#include "core/io/file.h"
#include "facet/calibration.h"

int main(int argc, char** argv) try {
  if (argc != 5) return 2;
  const int width = std::stoi(argv[2]);
  const int height = std::stoi(argv[3]);
  const int step = std::stoi(argv[4]);
  const std::string file = facet::ReadFile(argv[1]).value();
  const facet::Calibration calibration =
      ParseCalibration(std::array{std::string_view(file)}, facet::LengthUnit::kMillimeter).value();
  const facet::StereoCamera& c = calibration.rectified;
  absl::PrintF("%.17g %.17g %.17g %.17g %.17g\n", c.fx, c.fy, c.cx, c.cy, c.baseline);
  for (const facet::View view : {facet::View::kLeft, facet::View::kRight}) {
    const facet::RawLocator locator(calibration, view, width, height);
    for (int y = 0; y < height; y += step) {
      for (int x = 0; x < width; x += step) {
        const facet::RawPosition at = locator.At(x, y);
        absl::PrintF("%f %f\n", at.shown() ? at.x : NAN, at.y);
      }
    }
  }
} catch (const std::exception& error) {
  absl::FPrintF(stderr, "%s\n", error.what());
  return 1;
}
