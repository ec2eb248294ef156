// The one kind of fitted model in the scene: a logistic regression on some cues and on all their
// products. `scripts/bench.sh scene` fits the weights, and writes weights.cc.

#ifndef FACET_CORE_SCENE_JUDGE_H_
#define FACET_CORE_SCENE_JUDGE_H_

#include <array>
#include <cstddef>

namespace facet {

// Cues lie from about -1 to 1, so that a strange scene cannot carry the products far off.
template <size_t kCount>
struct Judge {
  using Cues = std::array<float, kCount>;
  static constexpr size_t kTerms = (kCount + 1) * (kCount + 2) / 2;

  // The logarithm of the odds.
  float operator()(const Cues& cues) const {
    float sum = weights[0];
    size_t term = 1;
#pragma GCC unroll 32
    for (size_t i = 0; i < kCount; ++i) {
      float factor = weights[term++];
#pragma GCC unroll 32
      for (size_t j = 0; j <= i; ++j) factor += weights[term++] * cues[j];
      sum += factor * cues[i];
    }
    return sum;
  }

  std::array<float, kTerms> weights;
};

// Makes a cue of any amount from 0 up. It is a half at `half`.
template <typename T>
constexpr float Saturated(T amount, double half) {
  return static_cast<float>(amount / (amount + static_cast<T>(half)));
}

template <size_t kCount>
std::array<float, kCount> Narrowed(const std::array<double, kCount>& cues) {
  std::array<float, kCount> narrow;
  for (size_t i = 0; i < kCount; ++i) narrow[i] = static_cast<float>(cues[i]);
  return narrow;
}

using LevelJudge = Judge<23>;   // Is this plane the level that the camera stands on?
using GroundJudge = Judge<13>;  // Is this pixel ground?
using MatchJudge = Judge<8>;    // Is this match right, though its region does not follow it?
using JoinJudge = Judge<20>;    // Are these two groups of regions one thing?
using WallJudge = Judge<7>;     // Is this thing a wall?
using MovingJudge = Judge<20>;  // Does this thing of a stereo clip move?

struct SceneJudges {
  LevelJudge level;
  GroundJudge ground;
  MatchJudge match;
  JoinJudge join;
  WallJudge wall;
};

extern const SceneJudges kSceneJudges;
extern const MovingJudge kMovingJudge;  // `scripts/bench.sh moving` fits this one.

}  // namespace facet

#endif  // FACET_CORE_SCENE_JUDGE_H_
