// The settings of the stereo matcher. The presets choose its effort; the rest was tuned on scenes.

#ifndef FACET_CORE_MATCHING_STEREO_TUNING_H_
#define FACET_CORE_MATCHING_STEREO_TUNING_H_

#include <algorithm>
#include "core/image/displacement.h"

namespace facet {

struct StereoTuning {
  // A level with more pixels times disparities than this searches only near the coarser matches.
  // That bounds time and memory for any range, but can miss what is thin at the coarser level.
  double max_whole_range_cells = 1e7;
  // The same bound for the two looks that find a range.
  double glance_cells = 3e6;
  double survey_cells = 1.6e7;
  int slack = 2;     // A finer level also tries this many disparities around each coarser match.
  int attempts = 1;  // More than one is for MatchByVote.
  float smoothness = 1;  // Scales the prices of steps and jumps, and the least patch.

  // A match costs one for each bit of the census signatures that differs, plus capped differences.
  float gradient_x_gain = 2.25F;  // The cost of one grey level of difference in each gradient.
  float gradient_y_gain = 1.8F;
  int max_gradient_x_cost = 3;
  int max_gradient_y_cost = 14;
  int max_color_cost = 2;
  int outside_cost = 22;  // A little less than a wrong match, so that surfaces go on out of view.

  // In those units: a change of disparity by one, and by more where the image is flat.
  float step_price = 9;
  float jump_price = 64;
  float jump_share_at_edges = 0.3F;

  int trust_of_tie = 10;         // Some, since the other view can still confirm it.
  int trust_for_lead = 7;        // For each unit of cost by which a match beats its rival.
  float typical_residual = 11;   // The mean cost of right matches in good photographs.
  float doubtful_residual = 18;  // The local means at which trust starts to fall, and is gone.
  float hopeless_residual = 45;
  float rejected_residual = 26;  // What a rejected match counts as in those means.
  // A patch of under sqrt(pixels) / this is more likely wrong than right.
  float island_divisor = 50;
  // A coarser level sees more of a faint texture. Where a match is rejected, the coarser one takes
  // its place with this share of its trust, and a match that it does not bear out keeps the other.
  float coarser_share = 0.05F;
  float unconfirmed_share = 0.7F;
  float repeat_share =
      0.1F;  // Of the trust, on a pattern that repeats. Its surroundings then decide.

  float pool_tolerance = 1.4F;  // Pixels this close in disparity pool their sub-pixel votes.
  // What texture must stand out from: this, or this many times the detail in the blankest parts.
  float sensor_noise = 0.003F;
  float noise_for_detail = 3;
  float row_noise = 0.7F;  // The rows by which views may still differ. Level edges say little then.
  // Trust is halved where the pooled votes weigh this much more than they do on a blank wall.
  float faint_texture = 1.3F;
};

// How far the views can be believed. Sensor noise, gloss and unequal lighting all raise it. These
// are all of its effects on the matcher; PartitionTuning::ForNoise has those on the energy.
struct Noise {
  float level = 1;  // The mean cost of the trusted matches, over the typical one.

  // Worse views are smoothed more.
  float Smoothness(float usual) const { return usual * level * std::max(level, 1.F); }
  // In good views, what the coarser level adds is mostly its blur.
  float CoarserShare(float usual) const { return usual * level * level * level * level; }
  // Gloss and shadows raise the level a little, but make far larger patches that agree by chance.
  float Island(float usual) const {
    const float cubed = level * level * level;
    return usual * cubed * cubed;
  }
};

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_TUNING_H_
