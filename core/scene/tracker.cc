#include "core/scene/tracker.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <tuple>
#include <utility>

#include "core/scene/found_scene.h"

namespace facet {
namespace {

constexpr int kPatience = 15;  // Steps for which a track may be out of sight.
constexpr int kEstablished = 3;
constexpr size_t kMostWaiting = 256;  // Tracks. It bounds the time where objects flicker.
// Of the smaller of a track and an object, that they must have in common.
constexpr double kLeastOverlap = 0.25;
constexpr double kLeastLikeness = 0.5;  // Of the colours, for a track to return.
constexpr double kMostHidden = 4;       // A thing's area over what is seen of it.
constexpr double kMemory = 0.7;         // The share of its state that a track keeps in a step.

// The share of b's colours that a has, if it counts `times` times.
double Likeness(const ColorCounts& a, const ColorCounts& b, double times = 1) {
  double common = 0;
  for (int bin = 0; bin < kColorBins; ++bin) common += std::min<double>(times * a[bin], b[bin]);
  return common;
}

bool AreAsNear(const GridSample& a, const GridSample& b) {
  return std::abs(a.disparity - b.disparity) < 1 + 0.1F * std::abs(a.disparity + b.disparity);
}

// The index of the grid's sample that is nearest to this one, if that lies in the frame.
std::optional<size_t> CellOf(const GridSample& sample, const SampleGrid& grid) {
  const float column = (sample.x + 0.5F) / grid.spacing();
  const float row = (sample.y + 0.5F) / grid.spacing();
  if (!(column >= 0 && row >= 0 && column < grid.width() && row < grid.height()))
    return std::nullopt;
  return static_cast<size_t>(row) * grid.width() + static_cast<size_t>(column);
}

}  // namespace

Raster<int32_t> Tracker::Expect(const SampleGrid& grid) const {
  Raster<int32_t> expected;
  for (int32_t index = 0; index < std::ssize(tracks_); ++index) {
    for (const GridSample& sample : tracks_[index].samples) {
      if (expected.empty()) expected = {grid.width(), grid.height(), kNoTrack};
      if (const std::optional<size_t> cell = CellOf(sample, grid)) expected[*cell] = index;
    }
  }
  return expected;
}

bool Tracker::IsEstablished(int32_t track) const {
  return track != kNoTrack && tracks_[track].seen >= kEstablished;
}

std::vector<Tracker::Track> Tracker::SightingsOf(const SampleGrid& grid,
                                                 const RatedPartition& partition,
                                                 const FoundScene& scene) {
  const std::vector<int32_t> object_of = scene.ObjectOfEachRegion(partition.regions.size());
  std::vector<Track> sightings(scene.objects.size());
  for (const GridSample& sample : grid.values()) {
    if (sample.region != kMaskedLabel && object_of[sample.region] != 0)
      sightings[object_of[sample.region] - 1].samples.push_back(sample);
  }
  for (const Object& object : scene.objects) {
    Track& sighting = sightings[object.id - 1];
    sighting.area = static_cast<double>(object.area);
    // A pole can lie between two columns of the grid.
    if (sighting.samples.empty())
      sighting.samples.push_back(grid.StandInFor(partition.regions[object.regions.front()]));
    Point centroid;
    for (const int id : object.regions) {
      const Region& region = partition.regions[id];
      centroid = centroid + static_cast<double>(region.area) / sighting.area * region.centroid;
    }
    sighting.center = {static_cast<float>(centroid.x), static_cast<float>(centroid.y)};
    for (const GridSample& sample : sighting.samples) {
      sighting.colors[sample.color] += 1.F / sighting.samples.size();
      sighting.center.disparity += sample.disparity / sighting.samples.size();
    }
  }
  return sightings;
}

double Tracker::MissOf(const Track& track, Point at) {
  const Point way = 1.3 * track.unseen * track.velocity;  // It may have sped up.
  const Point offset = at - Point{track.center.x, track.center.y};
  const double along = std::clamp(Dot(offset, way) / (Dot(way, way) + 1e-9), 0.0, 1.0);
  return Length(offset - along * way) / std::sqrt(track.area);
}

int32_t Tracker::Awaited(Point at, Point motion) const {
  for (int32_t index = 0; index < std::ssize(tracks_); ++index) {
    const Track& track = tracks_[index];
    const Point change = motion - track.velocity;
    if (track.samples.empty() && IsEstablished(index) && MissOf(track, at) < 1 &&
        4 * Dot(change, change) < Dot(track.velocity, track.velocity))
      return index;
  }
  return kNoTrack;
}

// From 0 for a sighting that cannot be this track's, up to 1.
double Tracker::WorthOfReturn(const Track& track, const Track& sighting) {
  const double miss = MissOf(track, {sighting.center.x, sighting.center.y});
  if (!(miss < 1) || sighting.area > 4 * track.area || !AreAsNear(track.center, sighting.center))
    return 0;
  // The first sliver that comes into sight has only some of the thing's colours.
  const double hidden = std::clamp(track.area / sighting.area, 1.0, kMostHidden);
  const double likeness = Likeness(track.colors, sighting.colors, hidden);
  return likeness < kLeastLikeness ? 0 : likeness * (1 - miss / 2) / std::sqrt(hidden);
}

std::vector<Tracker::Offer> Tracker::OffersFor(const std::vector<Track>& sightings,
                                               const SampleGrid& grid,
                                               const std::vector<int32_t>& object_of) const {
  std::map<std::pair<size_t, size_t>, double> overlaps;
  for (size_t track = 0; track < tracks_.size(); ++track) {
    for (const GridSample& sample : tracks_[track].samples) {
      const std::optional<size_t> cell = CellOf(sample, grid);
      if (!cell || grid[*cell].region == kMaskedLabel || !AreAsNear(sample, grid[*cell])) continue;
      if (const int32_t object = object_of[grid[*cell].region]) ++overlaps[{track, object - 1}];
    }
  }
  std::vector<Offer> offers;
  for (const auto& [pair, common] : overlaps) {
    const Track& track = tracks_[pair.first];
    const Track& sighting = sightings[pair.second];
    const auto [less, more] = std::minmax({track.samples.size(), sighting.samples.size()});
    if (common < kLeastOverlap * less) continue;
    // A part that was taken for a thing of its own must not take the whole from an older track.
    const double standing = std::min(track.seen, kEstablished) / static_cast<double>(kEstablished);
    offers.push_back({standing * (common / more + Likeness(track.colors, sighting.colors)),
                      pair.first, pair.second});
  }
  for (size_t track = 0; track < tracks_.size(); ++track) {
    for (size_t sighting = 0; sighting < std::min(sightings.size(), kMostWaiting); ++sighting) {
      const double worth = WorthOfReturn(tracks_[track], sightings[sighting]);
      if (worth > 0) offers.push_back({worth, track, sighting});
    }
  }
  return offers;
}

// Bertsekas's auction: each sighting bids for the track that is worth most to it above its price.
std::vector<int32_t> Tracker::Assign(const std::vector<Offer>& offers, size_t sightings) const {
  constexpr double kLeastBid = 0.002;
  std::vector<std::vector<Offer>> choices(sightings);
  for (const Offer& offer : offers) choices[offer.sighting].push_back(offer);
  std::vector<int32_t> chosen(sightings, kNoTrack);
  std::vector<double> prices(tracks_.size());
  std::vector<std::optional<size_t>> owners(tracks_.size());
  for (size_t first = 0; first < sightings; ++first) {
    for (std::optional<size_t> bidder = first; bidder;) {
      int32_t& track = chosen[*bidder] = kNoTrack;
      double best = 0;
      double second = 0;
      for (const Offer& offer : choices[*bidder]) {
        const double profit = offer.worth - prices[offer.track];
        if (static_cast<int32_t>(offer.track) != track)
          second = std::max(second, std::min(best, profit));
        if (profit > best)
          std::tie(best, track) = std::pair(profit, static_cast<int32_t>(offer.track));
      }
      if (track == kNoTrack) break;
      prices[track] += best - second + kLeastBid;
      std::swap(bidder, owners[track]);
    }
  }
  return chosen;
}

void Tracker::Continue(Track& track, Track sighting) {
  // What is seen of a half hidden thing says little about it.
  const double news =
      track.seen == 0 ? 1 : (1 - kMemory) * std::min(1.0, sighting.area / track.area);
  for (int bin = 0; bin < kColorBins; ++bin)
    track.colors[bin] += news * (sighting.colors[bin] - track.colors[bin]);
  track.area = std::max(sighting.area, track.area + news * (sighting.area - track.area));
  track.center = sighting.center;
  track.samples = std::move(sighting.samples);
  track.unseen = 0;
  ++track.seen;
}

void Tracker::Observe(const SampleGrid& grid, const RatedPartition& partition, FoundScene& scene) {
  std::vector<Track> sightings = SightingsOf(grid, partition, scene);
  const std::vector<Offer> offers =
      OffersFor(sightings, grid, scene.ObjectOfEachRegion(partition.regions.size()));
  for (Track& track : tracks_) track.samples.clear();
  for (size_t i = 0; const int32_t index : Assign(offers, sightings.size())) {
    Track& track =
        index == kNoTrack ? tracks_.emplace_back(Track{.id = next_id_++}) : tracks_[index];
    scene.objects[i].track_id = track.id;
    Continue(track, std::move(sightings[i++]));
  }

  size_t waiting = 0;
  std::erase_if(tracks_, [&](const Track& track) {
    if (track.unseen == 0) return false;
    // What has left the frame must not lend its id to the next thing that enters.
    const double x = (track.center.x + track.unseen * track.velocity.x) / partition.labels.width();
    const double y = (track.center.y + track.unseen * track.velocity.y) / partition.labels.height();
    const bool left = !CellOf(track.center, grid) ||
                      (track.unseen <= 2 && (std::min(x, y) < 0 || std::max(x, y) > 1));
    return left || track.unseen > std::min(kPatience, kEstablished * track.seen) ||
           ++waiting > kMostWaiting;
  });
}

void Tracker::Predict(const Eigen::Matrix3d& turn, double seconds) {
  for (Track& track : tracks_) track.filter.Predict(turn, seconds);
}

VelocityFilter& Tracker::FilterOf(int64_t id) {
  return std::ranges::lower_bound(tracks_, id, {}, &Track::id)->filter;
}

void Tracker::Advance(const Carrier& own, const Carrier& still) {
  for (Track& track : tracks_) {
    ++track.unseen;
    track.center = still(track.center);
    if (track.samples.empty()) continue;
    Point velocity;
    for (GridSample& sample : track.samples) {
      const GridSample rest = still(sample);
      sample = own(sample);
      if (std::isnan(sample.x - rest.x)) continue;  // It has passed behind the camera.
      velocity.x += (sample.x - rest.x) / track.samples.size();
      velocity.y += (sample.y - rest.y) / track.samples.size();
    }
    const double kept = track.seen == 1 ? 0 : kMemory;
    track.velocity = kept * track.velocity + (1 - kept) * velocity;
  }
}

}  // namespace facet
