// Follows objects through a clip, of flow or of stereo.

#ifndef FACET_CORE_SCENE_TRACKER_H_
#define FACET_CORE_SCENE_TRACKER_H_

#include <cstdint>
#include <functional>
#include <vector>

#include "core/scene/found_scene.h"
#include "core/scene/motion/velocity_filter.h"
#include "core/scene/sample_grid.h"
#include "facet/raster.h"

namespace facet {

inline constexpr int32_t kNoTrack = -1;

// A track goes on in the object that its samples land on, for stereo at their own depth. One that
// lands on none waits for a while, for an object of its colours somewhere between where it was and
// where it was heading.
class Tracker {
 public:
  // For each sample, the index of the track that was in sight and is expected there, or kNoTrack.
  // Empty if none was in sight.
  Raster<int32_t> Expect(const SampleGrid& grid) const;
  // Whether that track has been seen often enough to be a thing of its own, and no stray part.
  bool IsEstablished(int32_t track) const;

  // A track out of sight that may come back at this point with this own motion, or kNoTrack.
  int32_t Awaited(Point at, Point motion) const;

  // Gives each object its track's id.
  void Observe(const SampleGrid& grid, const RatedPartition& partition, FoundScene& scene);
  // Takes the tracks into the next frame. `own` says where a sample of the observed step goes,
  // and `still` where one goes that only the camera moves.
  using Carrier = std::function<GridSample(GridSample)>;
  void Advance(const Carrier& own, const Carrier& still);
  // In a calibrated clip: takes all filters into the next frame, and gives that of an observed
  // track.
  void Predict(const Eigen::Matrix3d& turn, double seconds);
  VelocityFilter& FilterOf(int64_t id);
  // Their ids are not used again.
  void EndAll() { tracks_.clear(); }

 private:
  struct Track {
    int64_t id = 0;
    int seen = 0;                     // Steps in all.
    int unseen = 0;                   // Steps since the last of those.
    std::vector<GridSample> samples;  // While it is in sight.
    GridSample center;                // Where it was last in sight.
    Point velocity;                   // In pixels a step, less the camera's.
    double area = 0;                  // When most of it was in sight, of late.
    ColorCounts colors = {};          // They add up to 1.
    VelocityFilter filter;
  };
  struct Offer {
    double worth;
    size_t track;
    size_t sighting;
  };

  static std::vector<Track> SightingsOf(const SampleGrid& grid, const RatedPartition& partition,
                                        const FoundScene& scene);
  // From a point to where the track may be, over its size.
  static double MissOf(const Track& track, Point at);
  static double WorthOfReturn(const Track& track, const Track& sighting);
  static void Continue(Track& track, Track sighting);
  // For each sighting its track, or kNoTrack, so that the offers which are taken are worth the
  // most.
  std::vector<int32_t> Assign(const std::vector<Offer>& offers, size_t sightings) const;
  std::vector<Offer> OffersFor(const std::vector<Track>& sightings, const SampleGrid& grid,
                               const std::vector<int32_t>& object_of) const;

  std::vector<Track> tracks_;
  int64_t next_id_ = 1;
};

}  // namespace facet

#endif  // FACET_CORE_SCENE_TRACKER_H_
