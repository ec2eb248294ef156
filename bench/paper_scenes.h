// The scenes of the paper's Section 5, with the parameters in its captions.

#ifndef FACET_BENCH_PAPER_SCENES_H_
#define FACET_BENCH_PAPER_SCENES_H_

namespace facet::bench {

struct PaperScene {
  const char* name;
  double lambda;
  double alpha1;
  double alpha2;
};

inline constexpr PaperScene kPaperScenes[] = {
    {"stereo/venus", 2.5, 0.005, 300},    {"stereo/cones", 0.5, 0.005, 50},
    {"stereo/dolls", 1.5, 0.01, 80},      {"flow/wooden", 0.5, 0.01, 150},
    {"flow/rubberwhale", 0.05, 0.005, 7}, {"flow/hydrangea", 0.15, 0.01, 35}};

}  // namespace facet::bench

#endif  // FACET_BENCH_PAPER_SCENES_H_
