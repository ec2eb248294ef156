// An image with what the stages derive from it, each made once and when it is first asked for.

#ifndef FACET_CORE_MATCHING_WORKING_FRAME_H_
#define FACET_CORE_MATCHING_WORKING_FRAME_H_

#include <memory>
#include <vector>

#include "core/base/context.h"
#include "core/matching/flow/sparse/features.h"
#include "facet/raster.h"

namespace facet {

using SharedImage = std::shared_ptr<const Image>;

// For an image that outlives all who share it.
inline SharedImage Borrowed(const Image& image) { return {SharedImage(), &image}; }

// From the full size to one at which a patch spans a good part of the image.
using FeaturePyramid = std::vector<Features>;
inline constexpr int kCoarsestSide = 80;  // No side of its top level is longer.

// Copies share all that has been made. One thread at a time may use a frame and its copies.
class WorkingFrame {
 public:
  // A `lasting` frame serves the next step of a clip too, and so never sheds its features.
  explicit WorkingFrame(SharedImage image, bool lasting = false);
  // NOLINTBEGIN(google-explicit-constructor): an image is a frame from which nothing is made yet.
  WorkingFrame(const Image& image) : WorkingFrame(Borrowed(image)) {}
  WorkingFrame(Image&& image) : WorkingFrame(std::make_shared<const Image>(std::move(image))) {}
  // NOLINTEND(google-explicit-constructor)

  const Image& image() const { return *image_; }
  const Raster<uint8_t>& mask() const { return image_->mask; }
  int width() const { return image_->width(); }
  int height() const { return image_->height(); }

  // What these return lasts until Shed.
  const Raster<float>& grey(Context& context) const;
  const WorkingFrame& level(int halvings, Context& context) const;
  const FeaturePyramid& features(Context& context) const;

  // Frees what has been made, before a peak of memory.
  void Shed() const;

 private:
  struct Derived;

  SharedImage image_;
  bool lasting_;
  std::shared_ptr<Derived> derived_;
};

}  // namespace facet

#endif  // FACET_CORE_MATCHING_WORKING_FRAME_H_
