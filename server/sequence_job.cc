// A FlowSequence call: one request for each frame.

#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "core/base/status.h"
#include "core/pipeline/check_inputs.h"
#include "core/pipeline/memory_estimate.h"
#include "core/pipeline/validate.h"
#include "server/job_image.h"
#include "server/solve_job.h"

namespace facet {
namespace {

// The room for a frame that waits: 16-bit colour, or 8-bit with alpha and a mask; and metadata.
constexpr int64_t kRequestBytesPerPixel = 6;
constexpr int64_t kRequestOverheadBytes = 64 << 10;

std::string Subject(int64_t frame) { return absl::StrFormat("`frame %d`", frame); }

class SequenceJob final : public SolveJob {
 public:
  SequenceJob(const ServerLimits& limits, const Stepper& stepper)
      : limits_(limits), stepper_(stepper) {}

  bool is_sequence() const override { return true; }

  absl::Status Accept(Upload& upload) override {
    v1::FlowSequenceRequest& request = request_.emplace();
    FACET_RETURN_IF_ERROR(Parse(upload, request));
    const std::string subject = Subject(frames_);
    if (frames_ == 0) {
      FACET_RETURN_IF_ERROR(ReadTerms(request.options(),
                                      request.has_rasters() ? &request.rasters() : nullptr,
                                      request.limits(), limits_));
      FACET_RETURN_IF_ERROR(ValidateSequence(terms_.options));
    } else if (request.has_options() || request.has_rasters() || request.has_limits()) {
      return BadInput("OPTION_NOT_APPLICABLE",
                      subject +
                          " comes with `options`, `rasters` or `limits`, which hold for the "
                          "whole sequence; set them in the first request only");
    }

    FACET_ASSIGN_OR_RETURN(frame_, ParseImage(subject, request.frame(), terms_.max_pixels));
    FACET_RETURN_IF_ERROR(frames_ == 0 ? Open()
                                       : CheckSameSize("IMAGE_SIZE_MISMATCH", subject, frame_.size,
                                                       Subject(0), terms_.size));
    mask_.reset();
    if (request.has_mask()) {
      FACET_ASSIGN_OR_RETURN(mask_, ParseMask("`mask` for " + subject, request.mask(), "that frame",
                                              terms_.size, terms_.max_pixels));
    }
    terms_.answered = frames_ > 0;
    return absl::OkStatus();
  }

  absl::StatusOr<JobOutput> Run(const Control& control) override {
    Image frame;
    FACET_RETURN_IF_ERROR(DecodeUnder(control, [&]() -> absl::Status {
      FACET_ASSIGN_OR_RETURN(frame, Decode(frame_, terms_.max_pixels));
      return DecodeMask(mask_, terms_.max_pixels, frame);
    }));
    request_.reset();
    absl::StatusOr<std::optional<Result>> step = stepper_(sequence_, std::move(frame), control);
    if (!step.ok()) return WithFrameNumbers(step.status());
    ++frames_;
    std::optional<Result>& result = *step;
    return result ? OutputOf(*std::move(result)) : JobOutput();
  }

  absl::Status Close() const override {
    if (frames_ >= 2) return absl::OkStatus();
    return BadInput(
        "TOO_FEW_FRAMES",
        absl::StrFormat("a sequence needs at least two frames, but this one has %d", frames_));
  }

 private:
  absl::Status Open() {
    const auto [width, height] = terms_.size = frame_.size;
    terms_.peak_bytes =
        EstimatePeakBytes(Problem::kFlow, width, height, terms_.options, terms_.threads);
    terms_.request_room = kRequestBytesPerPixel * width * height + kRequestOverheadBytes;
    terms_.kept_bytes = EstimateSequenceBytes(width, height) + terms_.request_room;
    sequence_ = FlowSequence(terms_.options);
    // A step must fit beside all that sequences may keep, or they could wait for each other.
    FACET_RETURN_IF_ERROR(CheckMemory(terms_.peak_bytes,
                                      limits_.solve_bytes() - limits_.sequence_bytes(),
                                      "a step of a sequence"));
    return CheckMemory(terms_.kept_bytes, limits_.sequence_bytes(), "sequences between steps");
  }

  // The core speaks of a step's two frames.
  absl::Status WithFrameNumbers(const absl::Status& error) const {
    const std::string earlier = Subject(frames_ == 0 ? 0 : frames_ - 1);
    const std::string later = Subject(frames_);
    return Error(
        error.code(), ReasonOf(error),
        absl::StrReplaceAll(error.message(),
                            {{"`frame1`", earlier}, {"`frame2`", later}, {"`frame`", later}}));
  }

  const ServerLimits& limits_;
  const Stepper& stepper_;
  FlowSequence sequence_;
  int64_t frames_ = 0;  // That it has taken in.

  std::optional<v1::FlowSequenceRequest> request_;  // The next two point into it.
  JobImage frame_;
  std::optional<JobImage> mask_;
};

}  // namespace

std::unique_ptr<Job> NewSequenceJob(const ServerLimits& limits, const Stepper& stepper) {
  return std::make_unique<SequenceJob>(limits, stepper);
}

}  // namespace facet
