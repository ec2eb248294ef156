// Catmull-Rom interpolation.

#ifndef FACET_CORE_IMAGE_CUBIC_H_
#define FACET_CORE_IMAGE_CUBIC_H_

namespace facet {

// The curve between the samples b, at 0, and c, at 1.
class Cubic {
 public:
  constexpr Cubic(float a, float b, float c, float d)
      : constant_(b),
        linear_(0.5F * (c - a)),
        square_(0.5F * (2 * a - 5 * b + 4 * c - d)),
        cube_(0.5F * (3 * (b - c) + d - a)) {}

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

}  // namespace facet

#endif  // FACET_CORE_IMAGE_CUBIC_H_
