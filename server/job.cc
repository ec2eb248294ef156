#include "server/job.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/geometry/check_calibration.h"
#include "core/io/interruption.h"
#include "core/io/views.h"
#include "core/options/validate.h"
#include "core/pipeline/check_inputs.h"
#include "core/pipeline/memory_estimate.h"
#include "facet/io.h"
#include "proto/convert/calibration.h"
#include "proto/convert/options.h"
#include "proto/convert/result.h"

namespace facet {
namespace {

constexpr char kInitial[] = "`initial`";

template <typename T>
absl::StatusOr<T> Blame(std::string_view subject, absl::StatusOr<T> value) {
  if (!value.ok()) return About(subject, value.status());
  return value;
}

absl::Status CheckMemory(const Job& job, const ServerLimits& limits) {
  if (job.peak_bytes <= limits.solve_bytes()) return absl::OkStatus();
  return BadInput(
      "MEMORY_LIMIT",
      absl::StrFormat(
          "images of %dx%d with these options can need %d MiB, but the server has %d MiB "
          "for solves; send smaller images, or raise its --memory-limit",
          job.size.width, job.size.height, job.peak_bytes >> 20, limits.solve_bytes() >> 20));
}

template <typename T>
absl::StatusOr<T> LowerLimit(const char* name, bool given, T asked, T limit) {
  if (!given) return limit;
  if (asked >= 1) return std::min(asked, limit);
  return BadInput("OPTION_INVALID",
                  absl::StrFormat("`%s` is %d, but must be at least 1", name, asked));
}

absl::StatusOr<RawPixels> ParseRaw(const v1::RawPixels& raw, int64_t max_pixels) {
  if (raw.layout() == v1::PIXEL_LAYOUT_UNSPECIFIED || !v1::PixelLayout_IsValid(raw.layout())) {
    return BadInput("PIXELS_INVALID", "`layout` is unset or unknown; set it to a PixelLayout");
  }
  const RawPixels pixels = {.data = raw.data(),
                            .width = raw.width(),
                            .height = raw.height(),
                            .stride = raw.stride(),
                            // The same order, after the message's unspecified zero.
                            .layout = static_cast<PixelLayout>(raw.layout() - 1)};
  FACET_RETURN_IF_ERROR(CheckRawPixels(pixels, max_pixels));
  return pixels;
}

absl::StatusOr<JobImage> ParseImage(const char* subject, const v1::Image& image,
                                    int64_t max_pixels) {
  if (image.has_encoded()) {
    FACET_ASSIGN_OR_RETURN(const RasterSize size,
                           Blame(subject, ProbeImage(image.encoded(), max_pixels)));
    return JobImage{subject, image.encoded(), size};
  }
  if (image.has_raw()) {
    FACET_ASSIGN_OR_RETURN(const RawPixels pixels,
                           Blame(subject, ParseRaw(image.raw(), max_pixels)));
    return JobImage{subject, pixels, {pixels.width, pixels.height}};
  }
  return BadInput("IMAGE_MISSING",
                  absl::StrFormat("%s is missing; set its `encoded` or its `raw`", subject));
}

// All that tells a disparity request from a flow request.
struct Pair {
  Problem problem;
  const char* first_subject;
  const v1::Image* first;
  const char* second_subject;
  const v1::Image* second;
  bool side_by_side = false;
  const v1::Calibration* calibration = nullptr;
};

absl::Status ParseViews(const Pair& pair, Job& job) {
  FACET_ASSIGN_OR_RETURN(job.first, ParseImage(pair.first_subject, *pair.first, job.max_pixels));
  job.size = job.first.size;
  if (!pair.side_by_side) {
    FACET_ASSIGN_OR_RETURN(const JobImage second,
                           ParseImage(pair.second_subject, *pair.second, job.max_pixels));
    job.second = second;
    return CheckSameSize("IMAGE_SIZE_MISMATCH", job.first.subject, job.size, second.subject,
                         second.size);
  }
  if (pair.second->source_case() != v1::Image::SOURCE_NOT_SET) {
    return BadInput("IMAGE_INVALID",
                    "with `side_by_side`, `left` holds both views; leave out `right`");
  }
  if (job.size.width % 2 != 0) {
    return BadInput("IMAGE_INVALID",
                    absl::StrFormat("`left` is %dx%d, but `side_by_side` needs an even width; crop "
                                    "it to two views of one size",
                                    job.size.width, job.size.height));
  }
  job.size.width /= 2;
  return absl::OkStatus();
}

// The inputs that give something for each pixel of a view.
template <typename Request>
absl::Status ParseMaskAndInitial(const Request& request, Job& job) {
  const std::string view = (job.second ? "" : "each view in ") + job.first.subject;
  if (request.has_mask()) {
    FACET_ASSIGN_OR_RETURN(const JobImage mask,
                           ParseImage("`mask`", request.mask(), job.max_pixels));
    FACET_RETURN_IF_ERROR(
        CheckSameSize("IMAGE_SIZE_MISMATCH", view, job.size, mask.subject, mask.size));
    job.mask = mask;
  }
  if (request.has_initial_scale()) job.initial_scale.value = request.initial_scale();
  if (!request.has_initial()) {
    if (!job.initial_scale.value) return absl::OkStatus();
    return BadInput("OPTION_NOT_APPLICABLE",
                    "`initial_scale` needs `initial`; add it, or leave both out");
  }
  job.initial = request.initial();
  FACET_ASSIGN_OR_RETURN(const RasterSize size,
                         Blame(kInitial, ProbeField(request.initial(), job.max_pixels)));
  FACET_RETURN_IF_ERROR(CheckFieldScale(request.initial(), job.initial_scale));
  return CheckSameSize("FIELD_SIZE_MISMATCH", view, job.size, kInitial, size);
}

template <typename Request>
absl::StatusOr<Job> Parse(const Request& request, const Pair& pair, const ServerLimits& limits) {
  Job job = {.problem = pair.problem,
             .rasters = request.has_rasters() ? request.rasters() : AllRasters()};
  FACET_RETURN_IF_ERROR(ReadOptions(request.options(), job.options));
  FACET_RETURN_IF_ERROR(Validate(job.problem, job.options));

  const v1::CallLimits& asked = request.limits();
  FACET_ASSIGN_OR_RETURN(
      job.threads, LowerLimit("threads", asked.has_threads(), asked.threads(), limits.threads));
  FACET_ASSIGN_OR_RETURN(job.max_pixels, LowerLimit("max_pixels", asked.has_max_pixels(),
                                                    asked.max_pixels(), limits.max_pixels));

  FACET_RETURN_IF_ERROR(ParseViews(pair, job));
  FACET_RETURN_IF_ERROR(ParseMaskAndInitial(request, job));
  if (pair.calibration != nullptr) {
    FACET_ASSIGN_OR_RETURN(const Calibration calibration, FromProto(*pair.calibration));
    FACET_RETURN_IF_ERROR(CheckCalibration(calibration, job.size.width, job.size.height,
                                           job.options.rectify.value_or(false)));
    job.calibration = calibration;
  }
  job.peak_bytes = EstimatePeakBytes(job.problem, job.size.width, job.size.height, job.options,
                                     job.threads, job.calibration.has_value());
  FACET_RETURN_IF_ERROR(CheckMemory(job, limits));
  return job;
}

absl::StatusOr<Image> Decode(const JobImage& image, int64_t max_pixels) {
  const auto* raw = std::get_if<RawPixels>(&image.bytes);
  return Blame(image.subject,
               raw != nullptr ? DecodeRawPixels(*raw, max_pixels)
                              : DecodeImage(std::get<std::string_view>(image.bytes), max_pixels));
}

absl::StatusOr<Inputs> DecodeInputs(const Job& job) {
  Inputs inputs = {.calibration = job.calibration};
  FACET_ASSIGN_OR_RETURN(inputs.first, Decode(job.first, job.max_pixels));
  if (job.second) {
    FACET_ASSIGN_OR_RETURN(inputs.second, Decode(*job.second, job.max_pixels));
  } else {
    auto [left, right] = SplitSideBySide(std::move(inputs.first));
    inputs.first = std::move(left);
    inputs.second = std::move(right);
  }
  if (job.mask) {
    FACET_ASSIGN_OR_RETURN(const Image mask, Decode(*job.mask, job.max_pixels));
    ApplyMask(mask, inputs.first);
  }
  if (job.initial) {
    FACET_ASSIGN_OR_RETURN(
        inputs.initial,
        Blame(kInitial, DecodeScaledField(*job.initial, job.initial_scale, job.max_pixels)));
  }
  return inputs;
}

}  // namespace

absl::Status CheckRequestBytes(int64_t bytes, const ServerLimits& limits) {
  if (bytes <= limits.largest_request()) return absl::OkStatus();
  return BadInput(
      "REQUEST_TOO_LARGE",
      absl::StrFormat("the request has %d bytes, over the limit of %d; send smaller images or "
                      "files in place of raw pixels, or raise the server's %s",
                      bytes, limits.largest_request(),
                      bytes > limits.max_request_bytes ? "--max-request-bytes" : "--memory-limit"));
}

absl::StatusOr<Job> ParseJob(const v1::DisparityRequest& request, const ServerLimits& limits) {
  return Parse(
      request,
      {Problem::kDisparity, "`left`", &request.left(), "`right`", &request.right(),
       request.side_by_side(), request.has_calibration() ? &request.calibration() : nullptr},
      limits);
}

absl::StatusOr<Job> ParseJob(const v1::FlowRequest& request, const ServerLimits& limits) {
  return Parse(request,
               {Problem::kFlow, "`frame1`", &request.frame1(), "`frame2`", &request.frame2()},
               limits);
}

absl::StatusOr<Result> RunJob(const Job& job, const Solver& solver,
                              const std::function<bool(const Progress&)>& on_progress) {
  const auto wanted = [&] { return on_progress({.stage = "decode"}); };
  if (!wanted()) return absl::CancelledError();
  const Interruption interruption(wanted);
  const absl::StatusOr<Inputs> inputs = DecodeInputs(job);
  if (!wanted()) return absl::CancelledError();
  if (!inputs.ok()) return inputs.status();
  return solver(job.problem, *inputs, job.options, {job.threads, on_progress});
}

}  // namespace facet
