// A Disparity or Flow call: one request with both images.

#include <string>
#include <string_view>
#include <utility>

#include "core/base/status.h"
#include "core/io/scaled_field.h"
#include "core/pipeline/check_inputs.h"
#include "core/pipeline/memory_estimate.h"
#include "core/pipeline/validate.h"
#include "server/job_views.h"
#include "server/solve_job.h"

namespace facet {
namespace {

constexpr char kInitial[] = "`initial`";

// All that tells a disparity request from a flow request.
struct Pair {
  NamedImage first;
  NamedImage second;
  bool side_by_side = false;
  const v1::Calibration* calibration = nullptr;
};

Pair PairOf(const v1::DisparityRequest& request) {
  return {{"`left`", request.left()},
          {"`right`", request.right()},
          request.side_by_side(),
          request.has_calibration() ? &request.calibration() : nullptr};
}

Pair PairOf(const v1::FlowRequest& request) {
  return {{"`frame1`", request.frame1()}, {"`frame2`", request.frame2()}};
}

class LoneJob final : public SolveJob {
 public:
  LoneJob(Problem problem, const ServerLimits& limits, const Solver& solver)
      : problem_(problem), limits_(limits), solver_(solver) {}

  bool is_sequence() const override { return false; }

  absl::Status Accept(Upload& upload) override {
    return problem_ == Problem::kFlow ? AcceptAs<v1::FlowRequest>(upload)
                                      : AcceptAs<v1::DisparityRequest>(upload);
  }

  absl::StatusOr<JobOutput> Run(const Control& control) override {
    Inputs inputs = {.calibration = calibration_};
    FACET_RETURN_IF_ERROR(DecodeUnder(control, [&] { return DecodeInputs(inputs); }));
    request_.reset();
    FACET_ASSIGN_OR_RETURN(Result result, solver_(problem_, inputs, terms_.options, control));
    return OutputOf(std::move(result));
  }

  absl::Status Close() const override {
    return BadInput("REQUEST_MISSING", "no whole request arrived; send one");
  }

 private:
  template <typename Request>
  absl::Status AcceptAs(Upload& upload) {
    auto parsed = std::make_unique<Request>();
    FACET_RETURN_IF_ERROR(Parse(upload, *parsed));
    const Request& request = *parsed;
    request_ = std::move(parsed);
    FACET_RETURN_IF_ERROR(ReadTerms(request.options(),
                                    request.has_rasters() ? &request.rasters() : nullptr,
                                    request.limits(), limits_));
    FACET_RETURN_IF_ERROR(Validate(problem_, terms_.options));

    const Pair pair = PairOf(request);
    FACET_ASSIGN_OR_RETURN(
        views_, JobViews::Parse(pair.first, pair.second, pair.side_by_side, terms_.max_pixels));
    terms_.size = views_.size();
    FACET_RETURN_IF_ERROR(ParseMaskAndInitial(request));
    const auto [width, height] = terms_.size;
    if (pair.calibration != nullptr) {
      FACET_ASSIGN_OR_RETURN(
          calibration_, views_.ReadCalibration(*pair.calibration, terms_.options.rectify == true));
    } else {
      FACET_RETURN_IF_ERROR(ValidateUncalibrated(terms_.options));
    }
    terms_.peak_bytes = EstimatePeakBytes(problem_, width, height, terms_.options, terms_.threads,
                                          calibration_.has_value());
    return CheckMemory(terms_.peak_bytes, limits_.solve_bytes(), "solves");
  }

  // The inputs that give something for each pixel of a view.
  template <typename Request>
  absl::Status ParseMaskAndInitial(const Request& request) {
    const std::string view = views_.subject();
    if (request.has_mask()) {
      FACET_ASSIGN_OR_RETURN(
          mask_, ParseMask("`mask`", request.mask(), view, terms_.size, terms_.max_pixels));
    }
    if (request.has_initial_scale()) initial_scale_.value = request.initial_scale();
    if (!request.has_initial()) {
      if (!initial_scale_.value) return absl::OkStatus();
      return BadInput("OPTION_NOT_APPLICABLE",
                      "`initial_scale` needs `initial`; add it, or leave both out");
    }
    initial_ = request.initial();
    FACET_ASSIGN_OR_RETURN(const RasterSize size,
                           Blame(kInitial, ProbeField(request.initial(), terms_.max_pixels)));
    FACET_RETURN_IF_ERROR(CheckFieldScale(initial_scale_));
    return CheckSameSize("FIELD_SIZE_MISMATCH", view, terms_.size, kInitial, size);
  }

  absl::Status DecodeInputs(Inputs& inputs) const {
    const int64_t max_pixels = terms_.max_pixels;
    FACET_ASSIGN_OR_RETURN(auto views, views_.Decode(max_pixels, terms_.threads));
    inputs.first = std::move(views[0]);
    inputs.second = std::move(views[1]);
    if (initial_) {
      FACET_ASSIGN_OR_RETURN(
          inputs.initial,
          Blame(kInitial, DecodeScaledField(*initial_, initial_scale_, max_pixels)));
    }
    return DecodeMask(mask_, max_pixels, inputs.first);
  }

  const Problem problem_;
  const ServerLimits& limits_;
  const Solver& solver_;

  std::unique_ptr<google::protobuf::Message> request_;  // The images and `initial_` point into it.
  JobViews views_;
  std::optional<JobImage> mask_;
  std::optional<std::string_view> initial_;
  FieldScale initial_scale_ = {"`initial_scale`"};
  std::optional<Calibration> calibration_;
};

}  // namespace

std::unique_ptr<Job> NewLoneJob(Problem problem, const ServerLimits& limits, const Solver& solver) {
  return std::make_unique<LoneJob>(problem, limits, solver);
}

}  // namespace facet
