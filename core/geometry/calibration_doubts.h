#ifndef FACET_CORE_GEOMETRY_CALIBRATION_DOUBTS_H_
#define FACET_CORE_GEOMETRY_CALIBRATION_DOUBTS_H_

#include "core/geometry/check_calibration.h"  // IWYU pragma: export

#endif  // FACET_CORE_GEOMETRY_CALIBRATION_DOUBTS_H_
