// The weights of the piecewise-affine Potts energy, and the settings of its optimiser. The presets
// choose the effort, and adapt the weights to the kind of matches; the defaults are those of
// stereo.

#ifndef FACET_CORE_PARTITION_TUNING_H_
#define FACET_CORE_PARTITION_TUNING_H_

#include "core/regions/merge.h"

namespace facet {

struct PartitionTuning {
  int rounds = 3;
  int passes = 2;  // Along all rows and columns, in each round.
  int reach = 16;  // Each block chooses among the regions this many pixels around it.

  // The price of a unit of boundary, in an image of 200,000 pixels. All prices of boundaries and
  // models are multiples of it.
  double lambda = 7.2;
  float edge_floor = 0.053F;  // The share of it that remains at the strongest edge.
  float edge_knee = 1.8F;  // The step in colour that halves the rest, in multiples of a faint one.
  // Where two regions meet in a crease they pay the first. A jump adds up to the second, and half
  // of that at the third, in pixels.
  float crease_price = 0.47F;
  float jump_price = 0.7F;
  float half_jump = 3.4F;
  float model_price = 4;  // Of each model, however many regions share it.

  float knee = 0.35F;  // This and the next shape the RobustPenalty on the distance to a match.
  float cap = 2.5F;
  float guess = 0.01F;  // The weight of a match with no trust; full trust has 1.
  float near_price =
      0.064F;  // Stereo only: up to this, such a pixel pays for being near. It may be sky.

  float unlikeness = 0.62F;  // About the price of a pixel that looks nothing like its target.
  // It is a capped price for each grey level of difference, in gradient plus in colour.
  float gradient_price = 0.25F;
  float max_gradient_cost = 0.61F;
  float color_price = 0.0094F;
  float max_color_cost = 0.75F;
  float vertical_share =
      0.32F;  // Of the gradient's price. Along rows it says less than across them.
  // Each grey level of a pixel's own gradient lowers that price. One at a level edge, which a row's
  // error changes and a disparity does not, lowers both.
  float contrast_leeway = 0.05F;
  float level_leeway = 0.25F;
  // A pixel whose target shows another surface cannot be judged by its looks, and pays about what a
  // poor match does. It pays less if it looks right all the same: the backward match may be wrong.
  float hidden_cost = 0.65F;
  float hidden_surcharge = 0.35F;
  float outside_cost = 0.46F;  // Of one that leaves the frame.
  // Both rise by this share of what right matches nearby cost over the usual, or in a noisy place a
  // wall would gain by hiding things.
  float noise_share = 1;
  float conflict = 0.8F;  // Stereo only: the price of hiding a point that the right view shows.

  // The price of a colour that a region has nowhere else, and the share of it that halves that.
  float palette_price = 0.59F;
  float palette_knee = 0.02F;

  double stiffness = 40;  // Keeps the slopes of tiny and thin regions tame, and leaves others free.
  // In a fit, a guess counts for less than in the energy: it says which surface, not how it slants.
  float guess_in_fit = 0.3F;
  float fit_reach = 1.7F;  // Matches within this many caps of a model have a say in its fit.
  float inertia = 0.02F;   // Each pixel's vote for its present value, for regions with no match.
  // Merges do not see the looks. In their stead each pixel holds on to its value with this weight.
  float hold = 0.12F;
  // A merge is judged by an estimate and is hard to undo, so it has to pay at this share of lambda.
  double merge_share = 0.7;
  // To lose what stands in front, such as a pole, is the worse mistake. So its borders count by
  // this share against it.
  double obstacle_share = 0.15;
  // Noise alone fits some model a little better than others. So a region with hardly any trust pays
  // this for each pixel to keep its own.
  double blank_price = 0.05;
  // The first merge only has to thin out the fragments, and must not wipe out what is thin.
  double first_merge_share = 0.4;
  Sacrifice sacrifice = Sacrifice::kLeastEnergy;

  // The noisier the views, the less a single pixel's looks count, the sooner a match passes for an
  // outlier, and the more a boundary costs. `level` is 1 for good photographs.
  PartitionTuning ForNoise(float level) const;
  // In a larger picture of the same scene, areas grow with the pixels and boundaries only with
  // their root. The values grow too, and a surface strays from its plane by more pixels.
  PartitionTuning ForSize(double pixels) const;
};

}  // namespace facet

#endif  // FACET_CORE_PARTITION_TUNING_H_
