// The times of a clip's frames.

#ifndef FACET_CORE_PIPELINE_CLOCK_H_
#define FACET_CORE_PIPELINE_CLOCK_H_

#include <cmath>
#include <cstdint>
#include <optional>

#include "absl/strings/str_format.h"
#include "core/base/status.h"

namespace facet {

// In seconds. No date is so late, but any date since 1973 is a larger count of milliseconds.
inline constexpr double kLatestTime = 1e11;

class Clock {
 public:
  // Goes on to the next frame. One without a time of its own is 1 / `fps` after the last.
  absl::Status Tick(std::optional<double> time, std::optional<double> fps) {
    if (time && !std::isfinite(*time))
      return BadInput("TIME_INVALID", "`time` is not a finite number; give it in seconds");
    if (time >= kLatestTime)
      return BadInput("TIME_INVALID",
                      "`time` is %.16g, which is too late to be in seconds; convert it to seconds",
                      *time);
    if (time && latest_ && *time <= *latest_) {
      return BadInput("TIME_INVALID",
                      "`time` is %.16g s, but an earlier frame's is %.16g s; times "
                      "must rise, so sort the frames and drop those that repeat",
                      *time, *latest_);
    }
    ++frames_since_origin_;
    if (time) {
      origin_ = *time;
      frames_since_origin_ = 0;
    } else if (fps) {
      time = origin_ + static_cast<double>(frames_since_origin_) / *fps;
    }
    now_ = time;
    if (time) latest_ = time;
    return absl::OkStatus();
  }

  std::optional<double> now() const { return now_; }

 private:
  std::optional<double> now_;
  std::optional<double> latest_;  // Of any frame so far.
  double origin_ = 0;             // The last time that was given.
  int64_t frames_since_origin_ = -1;
};

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_CLOCK_H_
