#include "core/matching/working_frame.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "core/image/filters.h"

namespace facet {

struct WorkingFrame::Derived {
  Raster<float> grey;
  std::optional<WorkingFrame> half;
  FeaturePyramid features;
};

WorkingFrame::WorkingFrame(SharedImage image, bool lasting)
    : image_(std::move(image)), lasting_(lasting), derived_(std::make_shared<Derived>()) {}

const Raster<float>& WorkingFrame::grey(Context& context) const {
  if (image_->channels.size() == 1) return image_->channels[0];
  if (derived_->grey.empty()) derived_->grey = ToGrey(*image_, context);
  return derived_->grey;
}

const WorkingFrame& WorkingFrame::level(int halvings, Context& context) const {
  const WorkingFrame* frame = this;
  for (int i = 0; i < halvings; ++i) {
    std::optional<WorkingFrame>& half = frame->derived_->half;
    frame = half ? &*half : &half.emplace(Halve(frame->image(), context));
  }
  return *frame;
}

const FeaturePyramid& WorkingFrame::features(Context& context) const {
  if (!derived_->features.empty()) return derived_->features;
  FeaturePyramid pyramid;
  for (const WorkingFrame* frame = this;; frame = &frame->level(1, context)) {
    pyramid.emplace_back(*frame, context);
    if (std::max(frame->width(), frame->height()) <= kCoarsestSide) break;
  }
  return derived_->features = std::move(pyramid);
}

void WorkingFrame::Shed() const {
  *derived_ = {.features = lasting_ ? std::move(derived_->features) : FeaturePyramid()};
}

}  // namespace facet
