// The check of a caller's pixels.

#ifndef FACET_CORE_PIPELINE_CHECK_INPUTS_H_
#define FACET_CORE_PIPELINE_CHECK_INPUTS_H_

#include <string_view>

#include "absl/status/status.h"
#include "core/base/context.h"
#include "core/io/decode.h"
#include "core/pipeline/plan.h"
#include "core/pipeline/views.h"

namespace facet {

absl::Status CheckInputs(const Plan& plan, const StepInputs& inputs, Context& context);

absl::Status CheckImage(const char* name, const Image& image, Context& context);

// The error for something that was given without a field.
absl::Status NeedsInitial(const std::string& name);

// Of a raster, an image or a field.
template <typename Grid>
RasterSize SizeOf(const Grid& grid) {
  return {grid.width(), grid.height()};
}

// Takes sizes alone, so that it can run on headers before any pixel is decoded. The subjects go
// into the message as they are, such as "`left`".
absl::Status CheckSameSize(std::string_view reason, std::string_view subject, RasterSize size,
                           std::string_view other_subject, RasterSize other_size);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_CHECK_INPUTS_H_
