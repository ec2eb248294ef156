// By how many frames the two videos of a stereo camera start apart.

#ifndef FACET_CLIENT_CLI_INPUT_VIDEO_LAG_H_
#define FACET_CLIENT_CLI_INPUT_VIDEO_LAG_H_

#include <cstdint>
#include <string_view>
#include <vector>

#include "client/cli/input/footage.h"
#include "facet/calibration.h"

namespace facet {

// What rectifies raw views. It has no files for views that need none.
struct RawCalibration {
  std::vector<std::string_view> files;
  CalibrationHints hints;
};

// The left video's frame n shows the moment of the right one's frame n + lag. It reads a few frames
// around `start`, and leaves what is wrong with them for the solve to tell.
int FindLag(Footage& left, Footage& right, int64_t start, RawCalibration calibration);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_INPUT_VIDEO_LAG_H_
