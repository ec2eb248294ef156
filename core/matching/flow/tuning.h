// The settings of the flow matcher. The presets choose its effort; the rest was tuned on scenes.

#ifndef FACET_CORE_MATCHING_FLOW_TUNING_H_
#define FACET_CORE_MATCHING_FLOW_TUNING_H_

namespace facet {

struct FlowTuning {
  int seed_spacing = 3;  // Pixels between the patches that are searched for.
  // At each level of the pyramid PatchMatch sweeps this often with long steps, and twice as often
  // with short ones. The full size, which takes most of the time, has its own number of those.
  int search_rounds = 1;
  int last_sweeps = 2;
  // Levels up to this size look for look-alikes anywhere. In a larger one every look-up misses the
  // cache, and nothing of note is as small as a patch.
  int max_lookup_pixels = 2'500'000;
  // Each moves motion boundaries, removes outliers and linearises again, after a first warp.
  int refinement_rounds = 3;
  int relaxation_sweeps = 6;  // Over each linear system of the refinement.
  int proposals = 140;        // The motions that are offered to many cells at once, in each round.
  int proposal_divisor = 4;   // The widest of them rests on the cells over this.
  int sharing_rounds = 1;
  int rematches = 0;  // Searches in the second frame as the estimate so far warps it.

  // The search. A far look-alike must cost under this share of the coherent motion, or repeating
  // patterns would scatter.
  float lookup_margin = 0.8F;
  float noise_cost = 500;          // Keeps blank patches from looking distinct.
  float min_distinctness = 0.02F;  // A match's least lead over its rival, as a share of its cost.
  float min_island_weight = 20;    // Of a group of like matches that is believed.
  float coarse_weight = 0.25F;     // Of a pixel that only a smaller size has matched.

  // The interpolation. A step in colour as large as the brightness is this many pixels long.
  float edge_length = 120;
  int neighbours = 24;  // The matched cells to which each cell's motion is fitted.
  // The distance at which a match's weight has fallen to 1/4. It grows by the depth of the hole to
  // be filled, and until it takes in the least total weight.
  float reach = 60;
  float min_evidence = 60;
  // A cell with this much weight of its own keeps its motion when the fit is this many pixels away.
  // That saves small objects whose outline is too faint to shield them.
  float lone_weight = 12;
  float max_overrule = 10;

  // The sharing of motions, in units of what a cell pays if it looks nothing like its target.
  float dissent_cost = 0.7F;   // For overruling a match
  float sure_weight = 20;      // of this weight.
  float moving_cost = 0.04F;   // For a motion that the camera's does not explain.
  float hidden_cost = 0.67F;   // The most that a still cell pays behind another surface,
  float outside_cost = 0.55F;  // and what it pays outside the frame.
  float jump_cost = 2;         // Between two cells in a flat area.
  float seam_length = 14;      // The distance between them that halves it.

  // The refinement.
  float blur = 0.14F;          // Against noise and aliasing.
  float colour_weight = 0.5F;  // This and the next are relative to the constancy of the gradient.
  float smoothness = 1.2F;
  float noise_gradient = 0.01F;  // Constraints well below these two are not scaled up.
  float noise_curvature = 0.005F;
  float data_knee = 0.03F;  // Below these residuals and slopes the penalties turn quadratic.
  float slope_knee = 0.007F;
  float edge_contrast = 0.05F;         // The colour step that halves the link between two pixels.
  float median_colour_scale = 0.018F;  // The one at which a vote in the median has fallen to 1/4.
  // In an occlusion nothing matches, and the least bad motion means nothing. So a pixel adopts a
  // neighbour's motion only if it costs under this, and under this share of its own.
  float max_adopted_cost = 0.06F;
  float adoption_margin = 0.7F;

  // Trust. Colours may differ by this noise, plus a share of their brightness, plus what a shift
  // of this many pixels explains.
  float noise_level = 0.008F;
  float relative_noise = 0.03F;
  float shift_tolerance = 0.5F;
  float half_support = 0.15F;  // The mean distinctness of the matches around that earns half of it.
};

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_TUNING_H_
