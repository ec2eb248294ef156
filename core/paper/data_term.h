// The convex part F of a model: all that its solver needs to know about the data.

#ifndef FACET_CORE_PAPER_DATA_TERM_H_
#define FACET_CORE_PAPER_DATA_TERM_H_

#include <array>
#include <limits>
#include <optional>

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "facet/raster.h"

namespace facet {

// Where F is finite, for each component.
struct Bounds {
  float low = -std::numeric_limits<float>::infinity();
  float high = std::numeric_limits<float>::infinity();
};

inline Bounds BoundsOf(std::optional<Range> box) {
  return box ? Bounds{static_cast<float>(box->min), static_cast<float>(box->max)} : Bounds{};
}

// F is a sum over pixels, so it is handled a row at a time, from any thread.
class DataTerm {
 public:
  // One pointer for each component of the field.
  using Row = std::array<float*, 2>;

  virtual ~DataTerm() = default;

  // Replaces the target t in row y by the u that minimises F(u) + weight / 2 * |u - t|^2.
  virtual void Prox(int y, float weight, Row values) const = 0;

  // Row y's part of F.
  virtual double Energy(int y, const Field& field) const = 0;
};

// The paper's (Section 2): brightness invariance, linearised about an initial field.
// F(u) = 1/2 |A u - b|^2, and infinite outside the box if there is one.
class BrightnessTerm : public DataTerm {
 public:
  // A pixel whose guess is unknown, or points outside the second image, gets no weight.
  BrightnessTerm(const Raster<float>& first, const Raster<float>& second, const Field& guess,
                 std::optional<Range> box, Context& context);

  void Prox(int y, float weight, Row values) const override;
  double Energy(int y, const Field& field) const override;

  // A is diagonal in the pixels: one coefficient for each of a pixel's components.
  const Field& a() const { return a_; }
  const Raster<float>& b() const { return b_; }

 private:
  Field a_;
  Raster<float> b_;
  std::optional<Range> box_;
};

// Each pixel's difference from the mean of its surroundings, over their standard deviation. A gain
// and an offset that vary slowly leave it nearly unchanged. It is scaled to the contrast of an
// ordinary grey image, so that the same weights suit both.
Raster<float> LocalContrast(const Raster<float>& grey, Context& context);

// That of the classical Potts model.
// F(u) = 1/2 |u - f|^2 over the pixels where f is known, and infinite outside the box if there is
// one.
class DistanceTerm : public DataTerm {
 public:
  DistanceTerm(Field f, std::optional<Range> box);

  void Prox(int y, float weight, Row values) const override;
  double Energy(int y, const Field& field) const override;

 private:
  Field f_;
  Bounds bounds_;
};

}  // namespace facet

#endif  // FACET_CORE_PAPER_DATA_TERM_H_
