// Keys's cubic interpolation with a = -0.75, which shifts fine texture more truly than a = -0.5.

#ifndef FACET_CORE_IMAGE_CUBIC_H_
#define FACET_CORE_IMAGE_CUBIC_H_

namespace facet {

// The curve between the samples b, at 0, and c, at 1.
class Cubic {
 public:
  constexpr Cubic(float a, float b, float c, float d)
      : constant_(b),
        linear_(0.75F * (c - a)),
        square_(0.75F * (2 * a - 3 * b + 2 * c - d)),
        cube_(1.25F * (b - c) + 0.75F * (d - a)) {}

  // The weights in At(t) of b, and of a. Those of c and d follow from 1 - t.
  static constexpr float NearWeight(float t) { return 1 + t * t * (1.25F * t - 2.25F); }
  static constexpr float FarWeight(float t) { return -0.75F * t * (1 - t) * (1 - t); }

  constexpr float At(float t) const {
    return constant_ + t * (linear_ + t * (square_ + t * cube_));
  }
  constexpr float SlopeAt(float t) const { return linear_ + t * (2 * square_ + 3 * t * cube_); }

 private:
  float constant_;
  float linear_;
  float square_;
  float cube_;
};

// The weights of four taps along one axis, for each of some pixels.
template <int kCount>
struct CubicWeights {
  // For a position `t` past the second tap.
  void Set(int i, float t) {
    weights[0][i] = Cubic::FarWeight(t);
    weights[1][i] = Cubic::NearWeight(t);
    weights[2][i] = Cubic::NearWeight(1 - t);
    weights[3][i] = Cubic::FarWeight(1 - t);
  }

  // Of value(-1) to value(2).
  template <typename Value>
  auto Blend(int i, Value value) const {
    return (weights[0][i] * value(-1) + weights[1][i] * value(0)) +
           (weights[2][i] * value(1) + weights[3][i] * value(2));
  }

  float weights[4][kCount];
};

}  // namespace facet

#endif  // FACET_CORE_IMAGE_CUBIC_H_
