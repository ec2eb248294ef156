// The fuzz target for calibration files.

#ifndef FACET_TESTS_FUZZ_CALIBRATIONS_H_
#define FACET_TESTS_FUZZ_CALIBRATIONS_H_

#include <string>
#include <string_view>
#include <vector>

namespace facet::fuzz {

// The first byte chooses the unit, and a form feed parts two files.
bool FuzzCalibration(std::string_view bytes);
std::vector<std::string> CalibrationSeeds();

}  // namespace facet::fuzz

#endif  // FACET_TESTS_FUZZ_CALIBRATIONS_H_
