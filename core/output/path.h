// The camera's path through a stereo clip, and those of the objects around it.

#ifndef FACET_CORE_OUTPUT_PATH_H_
#define FACET_CORE_OUTPUT_PATH_H_

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "core/output/preview.h"
#include "facet/result.h"

namespace facet {

inline constexpr char kPosesFile[] = "poses.txt";
inline constexpr char kTrajectoryFile[] = "trajectory.txt";
inline constexpr char kPathFile[] = "path.svg";
inline constexpr char kTracksFile[] = "tracks.csv";

// In MOTChallenge's format, a line for each object that has a track: frame, id, left, top, width,
// height, confidence, and three times -1. `step` counts from 0, but its frames and pixels from 1.
std::string TrackRows(size_t step, const std::vector<Object>& objects);

// It thins out what it holds, so its memory does not grow with the clip.
class Path {
 public:
  // Takes the next step, and returns its line of KITTI's odometry format: its camera in the first
  // one's frame.
  std::string Add(const Result& step);

  // The last step's line in TUM's format, or nothing if its motion was a guess.
  std::string TumLine() const;

  // Where the last step's camera stands, in the level frame of the first.
  struct Stance {
    Point foot;          // In metres to the right and ahead.
    double heading = 0;  // In radians to the left.
  };
  Stance stance() const { return stance_; }
  bool sure() const { return sure_; }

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
  std::array<double, 3> down_ = {};  // The first step's.
  Stance stance_;
  double time_ = 0;
  bool sure_ = true;
  Trail camera_;
  std::map<int64_t, Track> tracks_;
};

// The way down, by which the step's free space and boxes are measured.
std::array<double, 3> DownOf(const Result& step);

// Whether a track that moved in so many of its steps is more than a false alarm.
constexpr bool IsMover(int64_t moves, int64_t steps) { return moves > 1 && 4 * moves > steps; }

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_PATH_H_
