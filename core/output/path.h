// The camera's path through a stereo clip, and those of the objects around it.

#ifndef FACET_CORE_OUTPUT_PATH_H_
#define FACET_CORE_OUTPUT_PATH_H_

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/output/preview.h"
#include "facet/result.h"

namespace facet {

inline constexpr char kPosesFile[] = "poses.txt";
inline constexpr char kTrajectoryFile[] = "trajectory.txt";
inline constexpr char kPathFile[] = "path.svg";

// It thins out what it holds, so its memory does not grow with the clip.
class Path {
 public:
  // Takes the next step, and returns its line of KITTI's odometry format: its camera in the first
  // one's frame.
  std::string Add(const Result& step);

  // The last step's line in TUM's format, or nothing if its motion was a guess.
  std::string TumLine() const;

  // From above, with the first camera looking up the page. Tracks that moved are lines in their
  // colours, and things that stood still are dots.
  std::string Svg() const;

 private:
  struct Trail {
    void Add(Point point);

    std::vector<Point> points;  // In metres to the right and ahead. The last is the latest.
    int stride = 1;             // Between the others, in steps.
    int64_t steps = 0;
  };
  struct Track {
    Trail trail;
    Rgb color;
    int64_t last_step = 0;
    int64_t moves = 0;  // Steps in which it moved.
  };

  std::array<double, 12> pose_ = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0};
  std::array<double, 3> down_ = {0, 1, 0};
  double time_ = 0;
  bool sure_ = true;
  Trail camera_;
  std::map<int64_t, Track> tracks_;
};

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_PATH_H_
