#include "core/pipeline/views.h"

#include <algorithm>
#include <utility>

#include "core/geometry/check_calibration.h"
#include "core/image/filters.h"
#include "core/image/gaps.h"
#include "core/image/stretch.h"
#include "core/matching/inspect/inspect.h"
#include "core/matching/inspect/patterns.h"

namespace facet {
namespace {

constexpr int kLeastSideToReduce = 200;
constexpr int kLeastLengthToInspect = 320;

template <typename Edit>
void Change(SharedImage& image, Edit edit) {
  Image copy = *image;
  edit(copy);
  image = std::make_shared<const Image>(std::move(copy));
}

Images Ready(Images images, Problem problem, Context& context) {
  const size_t channels = std::min(images[0]->channels.size(), images[1]->channels.size());
  for (SharedImage& image : images) {
    if (image->channels.size() > channels)
      image = std::make_shared<const Image>(
          Image{{ToGrey(*image, context)}, image->bit_depth, image->mask});
    if (!image->mask.empty()) Change(image, [&](Image& copy) { PaintOverMask(copy, context); });
    Raster<uint8_t> inside;
    if (problem == Problem::kDisparity) inside = FindBlackBorder(*image);
    if (inside.empty()) continue;
    Change(image, [&](Image& copy) {
      copy.mask = Intersect(std::move(inside), copy.mask, context);
      PaintOverMask(copy, context);
    });
  }
  if (const std::optional<Band> band = BandToStretch(*images[0], *images[1], context)) {
    for (SharedImage& image : images)
      image = std::make_shared<const Image>(Stretch(*image, *band, context));
  }
  return images;
}

std::vector<Image> Rectified(const Images& raw, const RectificationMaps& maps, Context& context) {
  std::vector<Image> views(raw.size());
  for (size_t i = 0; i < raw.size(); ++i) views[i] = Remap(*raw[i], (*maps)[i], context);
  return views;
}

Images BothOf(const std::shared_ptr<std::vector<Image>>& views) {
  return {SharedImage(views, &views->front()), SharedImage(views, &views->back())};
}

Subject SubjectOf(const Images& images, const Views& views, const Plan& plan) {
  return {plan.problem,
          *images[0],
          *images[1],
          views.initial().empty() ? plan.range.whole() : std::nullopt,
          views.calibration ? views.calibration->rectified.disparity_offset : 0,
          plan.rectify};
}

}  // namespace

absl::StatusOr<Views> Views::Of(const StepInputs& inputs, const Plan& plan, RectificationMaps& maps,
                                Context& context) {
  Views views = {.own = plan.reverse ? 1U : 0U,
                 .raw = inputs.images,
                 .calibration = inputs.calibration,
                 .given_initial = &inputs.initial,
                 .initial_confidence = &inputs.initial_confidence};
  // The decoders have done this already, so only a caller's own images are copied.
  context.ParallelFor(2, [&](int i) {
    if (HasNoDataSamples(*views.raw[i])) Change(views.raw[i], MaskNoData);
  });
  views.upright = views.raw;
  if (std::optional<Calibration>& calibration = views.calibration) {
    const int width = views.raw[0]->width();
    const int height = views.raw[0]->height();
    if (plan.request.field_of_view)
      calibration = WithFieldOfView(*calibration, *plan.request.field_of_view, width, height);
    views.doubts = DoubtsAbout(*calibration, width, height, plan.rectify);
    if (!views.doubts.empty() && plan.request.trust_calibration != true)
      return RefusalFor(views.doubts.front());
    if (plan.rectify) {
      const auto map_of = [&](View view) {
        return RectificationMap(*calibration, view, width, height, context);
      };
      if (!maps)
        maps = std::make_shared<RectificationMaps::element_type>(
            std::array{map_of(View::kLeft), map_of(View::kRight)});
      views.maps = maps;
      views.rectified = std::make_shared<std::vector<Image>>(Rectified(views.raw, maps, context));
      views.upright = BothOf(views.rectified);
    }
  }
  views.ready = Ready(views.upright, plan.problem, context);
  if (!inputs.initial_confidence.empty())
    Forget(inputs.initial_confidence, views.holed.emplace(inputs.initial), context);
  if (auto marked = FindMarkedHoles(views.initial(), *views.ready[0], *views.ready[1], context))
    views.holed = std::move(marked);
  return views;
}

Inspection InspectViews(const Views& views, const ImagePair& pair, const Plan& plan,
                        Context& context) {
  Subject subject = SubjectOf(views.ready, views, plan);
  // A scale of the caller's may leave too little to inspect.
  const bool reduces =
      plan.haste() && std::max(pair.first.width(), pair.first.height()) >= kLeastLengthToInspect &&
      std::min(subject.first.width(), subject.first.height()) >= kLeastSideToReduce;
  if (!plan.reverse && (plan.scale == 1 || reduces)) subject.frames = {&pair.first, &pair.second};
  return Inspect(subject, context);
}

absl::StatusOr<Inspection> ReviewViews(Inspection first_look, const Views& views,
                                       const Estimate& estimate, const WorkingGrid& grid,
                                       const Plan& plan, Context& context) {
  Inspection inspection = std::move(first_look);
  const Field& initial = views.initial();
  if (!inspection.warnings.empty()) {
    Matches matches =
        grid.Leave(Matches{FieldOf(estimate.partition, context), estimate.matches.trust}, context);
    // Only the trust of facet's own matchers tells a match from chance.
    if (!plan.has_objects() || !initial.empty()) std::ranges::fill(matches.trust.values(), 0);
    inspection = Review(SubjectOf(views.ready, views, plan), inspection, std::move(matches),
                        plan.reverse, context);
  }
  if (plan.rectify && inspection.misaligned) {
    const auto exchanged = std::make_shared<std::vector<Image>>(
        Rectified({views.raw[1], views.raw[0]}, views.maps, context));
    const Images other = Ready(BothOf(exchanged), plan.problem, context);
    Subject subject = SubjectOf(other, views, plan);
    subject.range.reset();
    CheckOtherOrder(subject, inspection, context);
  }
  std::vector<Warning>& warnings = inspection.warnings;
  if (inspection.swapped && views.calibration && plan.request.trust_calibration != true)
    return RefusalFor(warnings.back());
  CheckMosaic(plan.problem, *views.raw[0], *views.raw[1], warnings, context);
  inspection.contradicted =
      CheckField(initial, *views.ready[0], *views.ready[1], warnings, context);
  if (plan.has_objects()) CheckFieldRange(initial, plan.range, warnings, context);
  AddDoubts(views.doubts, warnings);
  return inspection;
}

}  // namespace facet
