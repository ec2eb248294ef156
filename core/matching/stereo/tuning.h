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
  double glance_cells = 1e6;
  double survey_cells = 6e6;
  int slack = 2;  // A finer level also tries this many disparities around each coarser match.
  float smoothness = 0.83F;  // Scales the prices of steps and jumps.

  // A match costs one for each bit of the census signatures that differs, plus capped differences.
  float gradient_x_gain = 2.3F;  // The cost of one grey level of difference in each gradient.
  float gradient_y_gain = 1.8F;
  int max_gradient_x_cost = 3;
  int max_gradient_y_cost = 14;
  int max_color_cost = 2;
  int outside_cost = 22;  // A little less than a wrong match, so that surfaces go on out of view.

  // In those units: a change of disparity by one, and by more where the image is flat.
  float step_price = 8;
  float jump_price = 51;
  float jump_share_at_edges = 0.3F;

  int trust_of_tie = 10;           // Some, since the other view can still confirm it.
  int trust_for_lead = 7;          // For each unit of cost by which a match beats its rival.
  float typical_residual = 11.5F;  // The mean cost of right matches in good photographs.
  // For the range and the noise, a match counts only if under this share around it is rejected.
  float most_rejected = 0.58F;

  // The choice between sizes, in log-odds of being right.
  float own_odds =
      1.5400001F;  // The own match counts for this much more, since its edges are sharper.
  // One that stands ahead of the coarser match, as a pole does, has few pixels to hold out against
  // the price of its outline. It gains up to the first, and half of that at the second, in pixels.
  float ahead_odds = 3.25F;
  float half_ahead = 1.5F;
  float blend_reach = 1.1F;  // Choices within so many pixels are blended.
  // Trust starts at minus the first, and is full at the second. Below that start, the background
  // is the better guess.
  float hopeless_odds = 1.5F;
  float sure_odds = 2.8130002F;
  float level_doubt = 22;  // How much texture a vertical step of full contrast outweighs.
  float repeat_share =
      0.084F;  // Of the trust, on a pattern that repeats. Its surroundings then decide.

  float pool_tolerance = 1.4F;  // Pixels this close in disparity pool their sub-pixel votes.
  // What texture must stand out from: this, or this many times the detail in the blankest parts.
  float sensor_noise = 0.0032F;
  float noise_for_detail = 3;
  float row_noise =
      0.63F;  // The rows by which views may still differ. Level edges say little then.
};

// How far the views can be believed. Sensor noise, gloss and unequal lighting all raise it. These
// are all of its effects on the matcher; PartitionTuning::ForNoise has those on the energy.
struct Noise {
  float level = 1;  // The mean cost of the trusted matches, over the typical one.

  // Worse views are smoothed more.
  float Smoothness(float usual) const { return usual * level * std::max(level, 1.F); }
};

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_TUNING_H_
