// A FlowSequence or DisparitySequence call: one request for each frame.

#include <array>
#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "core/base/status.h"
#include "core/pipeline/check_inputs.h"
#include "core/pipeline/memory_estimate.h"
#include "core/pipeline/validate.h"
#include "server/job_views.h"
#include "server/solve_job.h"

namespace facet {
namespace {

// The room for a frame that waits: 16-bit colour, or 8-bit with alpha and a mask; and metadata.
constexpr int64_t kRequestBytesPerPixel = 6;
constexpr int64_t kRequestOverheadBytes = 64 << 10;

std::string Subject(int64_t frame) { return absl::StrFormat("`frame %d`", frame); }

std::string Subject(const char* view, int64_t frame) {
  return absl::StrFormat("`%s of frame %d`", view, frame);
}

class SequenceJob : public SolveJob {
 public:
  SequenceJob(Problem problem, const ServerLimits& limits) : problem_(problem), limits_(limits) {}

  bool is_sequence() const override { return true; }

  absl::Status Close() const override {
    const bool flow = problem_ == Problem::kFlow;
    if (frames_ >= (flow ? 2 : 1)) return absl::OkStatus();
    return BadInput("TOO_FEW_FRAMES",
                    absl::StrFormat("a sequence needs at least %s, but this one has %d",
                                    flow ? "two frames" : "one frame", frames_));
  }

 protected:
  template <typename Request>
  absl::Status AcceptTerms(const Request& request) {
    time_ = request.has_time() ? std::optional(request.time()) : std::nullopt;
    if (frames_ == 0) {
      FACET_RETURN_IF_ERROR(ReadTerms(request.options(),
                                      request.has_rasters() ? &request.rasters() : nullptr,
                                      request.limits(), limits_));
      return ValidateSequence(problem_, terms_.options);
    }
    const bool repeats = request.has_options() || request.has_rasters() || request.has_limits();
    return repeats ? OnlyInFirst("`options`, `rasters` or `limits`") : absl::OkStatus();
  }

  absl::Status OnlyInFirst(const char* fields) const {
    return BadInput("OPTION_NOT_APPLICABLE",
                    absl::StrFormat("%s comes with %s, which hold for the whole sequence; set them "
                                    "in the first request only",
                                    Subject(frames_), fields));
  }

  // What follows from the size of the request's frame.
  template <typename Request>
  absl::Status AcceptSize(RasterSize size, const Request& request) {
    const std::string subject = Subject(frames_);
    FACET_RETURN_IF_ERROR(frames_ == 0 ? Open(size)
                                       : CheckSameSize("IMAGE_SIZE_MISMATCH", subject, size,
                                                       Subject(0), terms_.size));
    mask_.reset();
    if (request.has_mask()) {
      FACET_ASSIGN_OR_RETURN(mask_, ParseMask("`mask` for " + subject, request.mask(), "that frame",
                                              size, terms_.max_pixels));
    }
    return absl::OkStatus();
  }

  // The core speaks of a step's two images.
  absl::Status WithFrameNumbers(const absl::Status& error) const {
    const std::string earlier = Subject(frames_ == 0 ? 0 : frames_ - 1);
    const std::string later = Subject(frames_);
    return Error(error.code(), ReasonOf(error),
                 absl::StrReplaceAll(error.message(), {{"`frame1`", earlier},
                                                       {"`frame2`", later},
                                                       {"`frame`", later},
                                                       {"`time`", Subject("time", frames_)},
                                                       {"`left`", Subject("left", frames_)},
                                                       {"`right`", Subject("right", frames_)}}));
  }

  int64_t frames_ = 0;  // That it has taken in.
  std::optional<double> time_;
  std::optional<JobImage> mask_;  // It points into the request.

 private:
  absl::Status Open(RasterSize size) {
    const auto [width, height] = terms_.size = size;
    const bool stereo = problem_ == Problem::kDisparity;
    const SequenceBytes bytes = EstimateSequenceBytes(problem_, width, height);
    terms_.peak_bytes = EstimatePeakBytes(problem_, width, height, terms_.options, terms_.threads,
                                          /*calibrated=*/stereo) +
                        bytes.in_step;
    terms_.request_room =
        (stereo ? 2 : 1) * kRequestBytesPerPixel * width * height + kRequestOverheadBytes;
    terms_.kept_bytes = bytes.kept + terms_.request_room;
    // A step must fit beside all that sequences may keep, or they could wait for each other.
    FACET_RETURN_IF_ERROR(CheckMemory(terms_.peak_bytes,
                                      limits_.solve_bytes() - limits_.sequence_bytes(),
                                      "a step of a sequence"));
    return CheckMemory(terms_.kept_bytes, limits_.sequence_bytes(), "sequences between steps");
  }

  const Problem problem_;
  const ServerLimits& limits_;
};

class FlowJob final : public SequenceJob {
 public:
  FlowJob(const ServerLimits& limits, const Stepper& stepper)
      : SequenceJob(Problem::kFlow, limits), stepper_(stepper) {}

  absl::Status Accept(Upload& upload) override {
    v1::FlowSequenceRequest& request = request_.emplace();
    FACET_RETURN_IF_ERROR(Parse(upload, request));
    FACET_RETURN_IF_ERROR(AcceptTerms(request));
    FACET_ASSIGN_OR_RETURN(frame_,
                           ParseImage(Subject(frames_), request.frame(), terms_.max_pixels));
    if (frames_ == 0) sequence_ = FlowSequence(terms_.options);
    terms_.answered = frames_ > 0;
    return AcceptSize(frame_.size, request);
  }

  absl::StatusOr<JobOutput> Run(const Control& control) override {
    Image frame;
    FACET_RETURN_IF_ERROR(DecodeUnder(control, [&]() -> absl::Status {
      FACET_ASSIGN_OR_RETURN(frame, Decode(frame_, terms_.max_pixels));
      return DecodeMask(mask_, terms_.max_pixels, frame);
    }));
    request_.reset();
    absl::StatusOr<std::optional<Result>> step =
        stepper_(sequence_, time_, std::move(frame), control);
    if (!step.ok()) return WithFrameNumbers(step.status());
    ++frames_;
    std::optional<Result>& result = *step;
    return result ? OutputOf(*std::move(result)) : JobOutput();
  }

 private:
  const Stepper& stepper_;
  FlowSequence sequence_;
  std::optional<v1::FlowSequenceRequest> request_;
  JobImage frame_;  // It points into that.
};

class DisparityJob final : public SequenceJob {
 public:
  explicit DisparityJob(const ServerLimits& limits) : SequenceJob(Problem::kDisparity, limits) {}

  absl::Status Accept(Upload& upload) override {
    v1::DisparitySequenceRequest& request = request_.emplace();
    FACET_RETURN_IF_ERROR(Parse(upload, request));
    FACET_RETURN_IF_ERROR(AcceptTerms(request));
    if (frames_ == 0) side_by_side_ = request.side_by_side();
    FACET_ASSIGN_OR_RETURN(views_, JobViews::Parse({Subject("left", frames_), request.left()},
                                                   {Subject("right", frames_), request.right()},
                                                   side_by_side_, terms_.max_pixels));
    FACET_RETURN_IF_ERROR(AcceptSize(views_.size(), request));
    if (frames_ > 0) {
      const bool repeats = request.has_calibration() || request.side_by_side();
      return repeats ? OnlyInFirst("`calibration` or `side_by_side`") : absl::OkStatus();
    }
    std::optional<Calibration> calibration;
    if (request.has_calibration()) {
      FACET_ASSIGN_OR_RETURN(calibration, views_.ReadCalibration(request.calibration(),
                                                                 terms_.options.rectify == true));
    } else {
      FACET_RETURN_IF_ERROR(ValidateUncalibrated(terms_.options));
    }
    sequence_ = DisparitySequence(terms_.options, std::move(calibration));
    return absl::OkStatus();
  }

  absl::StatusOr<JobOutput> Run(const Control& control) override {
    std::array<Image, 2> views;
    FACET_RETURN_IF_ERROR(DecodeUnder(control, [&]() -> absl::Status {
      FACET_ASSIGN_OR_RETURN(views, views_.Decode(terms_.max_pixels, terms_.threads));
      return DecodeMask(mask_, terms_.max_pixels, views[0]);
    }));
    request_.reset();
    absl::StatusOr<Result> step =
        sequence_.AddAt(time_, std::move(views[0]), std::move(views[1]), control);
    if (!step.ok()) return WithFrameNumbers(step.status());
    ++frames_;
    return OutputOf(*std::move(step));
  }

 private:
  DisparitySequence sequence_;
  bool side_by_side_ = false;
  std::optional<v1::DisparitySequenceRequest> request_;
  JobViews views_;  // They point into that.
};

}  // namespace

std::unique_ptr<Job> NewDisparitySequenceJob(const ServerLimits& limits) {
  return std::make_unique<DisparityJob>(limits);
}

std::unique_ptr<Job> NewFlowSequenceJob(const ServerLimits& limits, const Stepper& stepper) {
  return std::make_unique<FlowJob>(limits, stepper);
}

}  // namespace facet
