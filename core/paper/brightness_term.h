// The paper's data term (Section 2): brightness invariance, linearised about an initial field.

#ifndef FACET_CORE_PAPER_BRIGHTNESS_TERM_H_
#define FACET_CORE_PAPER_BRIGHTNESS_TERM_H_

#include <optional>

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "core/paper/data_term.h"
#include "facet/raster.h"

namespace facet {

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

}  // namespace facet

#endif  // FACET_CORE_PAPER_BRIGHTNESS_TERM_H_
