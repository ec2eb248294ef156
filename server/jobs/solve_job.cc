#include "server/jobs/solve_job.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/geometry/check_calibration.h"
#include "core/io/decode.h"
#include "core/pipeline/check_inputs.h"
#include "core/pipeline/memory_estimate.h"
#include "core/pipeline/option_table.h"
#include "core/pipeline/presets.h"
#include "core/pipeline/validate.h"
#include "facet/sequence.h"
#include "facet/v1/partition_service.pb.h"
#include "proto/convert/fields.h"
#include "proto/convert/request.h"
#include "proto/convert/result.h"
#include "server/jobs/images.h"

namespace facet {
namespace {

// The part that is being made, its serialised form, and the one on the wire.
constexpr int64_t kBytesInFlight = 3 * kMaxResponseBytes;
// The room for a frame that waits: 16-bit colour, or 8-bit with alpha and a mask; and metadata.
constexpr int64_t kRequestBytesPerPixel = 6;
constexpr int64_t kRequestOverheadBytes = 64 << 10;

constexpr char kInitial[] = "`initial`";
constexpr char kConfidence[] = "`initial_confidence`";

// A request of any method. It points into its message, and is null for what that has not set.
struct Request {
  std::unique_ptr<google::protobuf::Message> message;
  std::vector<std::pair<std::string, const v1::Image*>> images;  // With the names of their fields.
  const v1::Image* mask = nullptr;
  std::optional<double> time;
  const std::string* initial = nullptr;
  const std::string* initial_confidence = nullptr;
  FieldScale initial_scale = {"`initial_scale`"};
  // These hold for the whole call.
  const v1::Options* options = nullptr;
  const v1::RasterChoice* rasters = nullptr;
  const v1::CallLimits* limits = nullptr;
  const v1::Calibration* calibration = nullptr;
  bool side_by_side = false;
};

template <typename Message>
absl::StatusOr<Request> Parse(Upload& upload) {
  auto owned = std::make_unique<Message>();
  const Message& message = *owned;
  if (!upload.ParseInto(*owned))
    return BadInput("REQUEST_MALFORMED", "the request is not a " + message.GetTypeName());
  Request request = {std::move(owned)};
  if (message.has_mask()) request.mask = &message.mask();
  if (message.has_options()) request.options = &message.options();
  if (message.has_rasters()) request.rasters = &message.rasters();
  if (message.has_limits()) request.limits = &message.limits();
  if constexpr (requires { message.left(); }) {
    request.images = {{"left", &message.left()}, {"right", &message.right()}};
    if (message.has_calibration()) request.calibration = &message.calibration();
    request.side_by_side = message.side_by_side();
  } else if constexpr (requires { message.frame1(); }) {
    request.images = {{"frame1", &message.frame1()}, {"frame2", &message.frame2()}};
  } else {
    request.images = {{"frame", &message.frame()}};
  }
  if constexpr (requires { message.time(); }) {
    if (message.has_time()) request.time = message.time();
  }
  if (message.has_initial()) request.initial = &message.initial();
  if (message.has_initial_scale()) request.initial_scale.value = message.initial_scale();
  if (message.has_initial_confidence()) request.initial_confidence = &message.initial_confidence();
  return request;
}

struct Method {
  std::string_view name;
  Problem problem;
  bool is_sequence;
  absl::StatusOr<Request> (*parse)(Upload&);
};

constexpr Method kMethods[] = {
    {"Disparity", Problem::kDisparity, false, Parse<v1::DisparityRequest>},
    {"Flow", Problem::kFlow, false, Parse<v1::FlowRequest>},
    {"DisparitySequence", Problem::kDisparity, true, Parse<v1::DisparitySequenceRequest>},
    {"FlowSequence", Problem::kFlow, true, Parse<v1::FlowSequenceRequest>}};

template <typename T>
absl::StatusOr<T> LowerLimit(const char* name, bool given, T asked, T limit) {
  if (!given) return limit;
  if (asked >= 1) return std::min(asked, limit);
  return BadInput("OPTION_INVALID", "`%s` is %d, but must be at least 1", name, asked);
}

Reply ReplyWith(Result result, const v1::RasterChoice& rasters) {
  const auto parts = std::make_shared<ResultSplitter>(std::move(result), rasters);
  return [parts](int64_t step) -> std::optional<std::string> {
    if (parts->done()) return std::nullopt;
    // On the wire it is also a stereo sequence's response, and with step 0 a pair's.
    v1::FlowSequenceResponse response;
    response.set_step(step);
    *response.mutable_result() = parts->Next();
    return response.SerializeAsString();
  };
}

class SolveJob final : public Job {
 public:
  SolveJob(const Method& method, const ServerOptions& server, int64_t first_frame)
      : method_(method), server_(server), first_frame_(first_frame) {
    terms_.is_sequence = method.is_sequence;
  }

  absl::Status Accept(Upload& upload) override { return WithFrame(Check(upload)); }

  absl::StatusOr<JobOutput> Run(const Control& control) override {
    absl::StatusOr<Inputs> inputs = Decode(control);
    if (!inputs.ok()) return WithFrame(inputs.status());
    const std::optional<double> time = std::exchange(request_, {}).time;
    Control solving = control;
    ReadFields(rasters_, solving.rasters);
    absl::StatusOr<std::optional<Result>> step = Solve(*std::move(inputs), time, solving);
    // The core speaks of a step's images, and does not count frames.
    if (!step.ok())
      return WithFrame(method_.is_sequence ? About("at " + Name("frame"), step.status())
                                           : step.status());
    ++frames_;
    std::optional<Result>& result = *step;
    if (!result) return JobOutput();
    JobOutput output = {.bytes = BytesOf(*result) + kBytesInFlight,
                        .solve_ms = result->summary.solve_ms,
                        .stages = result->summary.stages};
    output.reply = ReplyWith(*std::move(result), rasters_);
    return output;
  }

  absl::Status Close() const override {
    if (!method_.is_sequence)
      return BadInput("REQUEST_MISSING", "no whole request arrived; send one");
    if (frames_ >= (stereo() ? 1 : 2)) return absl::OkStatus();
    return BadInput("TOO_FEW_FRAMES", "a sequence needs at least %s, but this one has %d",
                    stereo() ? "one frame" : "two frames", frames_);
  }

 private:
  bool stereo() const { return method_.problem == Problem::kDisparity; }

  // How errors speak of a field of the request at hand.
  std::string Name(const std::string& field) const {
    if (!method_.is_sequence) return "`" + field + "`";
    return absl::StrFormat("`%sframe %d`", field == "frame" ? "" : field + " of ",
                           first_frame_ + frames_);
  }

  absl::Status WithFrame(const absl::Status& status) const {
    if (!method_.is_sequence) return status;
    return WithValue(status, "frame", std::to_string(first_frame_ + frames_));
  }

  absl::Status Check(Upload& upload) {
    FACET_ASSIGN_OR_RETURN(request_, method_.parse(upload));
    FACET_RETURN_IF_ERROR(frames_ == 0 ? ReadTerms() : RefuseTerms());
    std::vector<NamedImage> views;
    views.reserve(request_.images.size());
    for (const auto& [field, image] : request_.images) views.push_back({Name(field), *image});
    FACET_ASSIGN_OR_RETURN(images_, RequestImages::Parse(views, side_by_side_, terms_.max_pixels));
    if (frames_ == 0) terms_.size = images_.size();
    FACET_RETURN_IF_ERROR(CheckSameSize("IMAGE_SIZE_MISMATCH", Name("frame"), images_.size(),
                                        "`frame 0`", terms_.size));
    if (request_.mask != nullptr) {
      const std::string name = method_.is_sequence ? "`mask` for " + Name("frame") : "`mask`";
      FACET_RETURN_IF_ERROR(images_.AddMask(
          {name, *request_.mask}, method_.is_sequence ? "that frame" : images_.view_name()));
    }
    FACET_RETURN_IF_ERROR(CheckInitial());
    terms_.answered = request_.images.size() == 2 || frames_ > 0;
    if (frames_ > 0) return absl::OkStatus();
    FACET_RETURN_IF_ERROR(ReadCalibration());
    return PlanMemory();
  }

  absl::Status ReadTerms() {
    Options& options = terms_.options;
    if (request_.options != nullptr) FACET_RETURN_IF_ERROR(ReadOptions(*request_.options, options));
    terms_.preset = NameOf(options.preset.value_or(kDefaultPreset));
    if (request_.rasters != nullptr) rasters_ = *request_.rasters;
    side_by_side_ = request_.side_by_side;
    const v1::CallLimits asked = request_.limits != nullptr ? *request_.limits : v1::CallLimits();
    const ServerLimits& limits = server_.limits;
    FACET_ASSIGN_OR_RETURN(terms_.threads, LowerLimit("threads", asked.has_threads(),
                                                      asked.threads(), limits.threads));
    FACET_ASSIGN_OR_RETURN(terms_.max_pixels, LowerLimit("max_pixels", asked.has_max_pixels(),
                                                         asked.max_pixels(), limits.max_pixels));
    return method_.is_sequence ? ValidateSequence(method_.problem, options)
                               : Validate(method_.problem, options);
  }

  absl::Status RefuseTerms() const {
    for (const auto& [field, is_set] : {std::pair("options", request_.options != nullptr),
                                        std::pair("rasters", request_.rasters != nullptr),
                                        std::pair("limits", request_.limits != nullptr),
                                        std::pair("calibration", request_.calibration != nullptr),
                                        std::pair("side_by_side", request_.side_by_side)}) {
      if (!is_set) continue;
      return BadInput("OPTION_NOT_APPLICABLE",
                      "`%s` comes with %s, but holds for the whole sequence; set "
                      "it in the first request only",
                      field, Name("frame"));
    }
    return absl::OkStatus();
  }

  absl::Status CheckInitial() const {
    if (request_.initial == nullptr) {
      if (request_.initial_scale.value) return NeedsInitial(request_.initial_scale.name);
      return request_.initial_confidence != nullptr ? NeedsInitial(kConfidence) : absl::OkStatus();
    }
    if (request_.initial_confidence != nullptr) {
      FACET_ASSIGN_OR_RETURN(
          const RasterSize size,
          About(kConfidence, ProbeChances(*request_.initial_confidence, terms_.max_pixels)));
      FACET_RETURN_IF_ERROR(CheckSameSize("FIELD_SIZE_MISMATCH", images_.view_name(), terms_.size,
                                          kConfidence, size));
    }
    FACET_ASSIGN_OR_RETURN(const RasterSize size,
                           About(kInitial, ProbeField(*request_.initial, terms_.max_pixels)));
    FACET_RETURN_IF_ERROR(CheckFieldScale(request_.initial_scale));
    return CheckSameSize("FIELD_SIZE_MISMATCH", images_.view_name(), terms_.size, kInitial, size);
  }

  absl::Status ReadCalibration() {
    if (request_.calibration == nullptr)
      return stereo() || !method_.is_sequence ? ValidateUncalibrated(terms_.options)
                                              : absl::OkStatus();
    const auto [width, height] = terms_.size;
    FACET_ASSIGN_OR_RETURN(Calibration read, FromProto(*request_.calibration, width, height));
    return CheckCalibration(calibration_.emplace(std::move(read)), width, height,
                            terms_.options.rectify == true);
  }

  absl::Status PlanMemory() {
    const ServerLimits& limits = server_.limits;
    const auto [width, height] = terms_.size;
    const bool calibrated = method_.is_sequence ? stereo() : calibration_.has_value();
    terms_.peak_bytes = EstimatePeakBytes(method_.problem, width, height, terms_.options,
                                          terms_.threads, calibrated);
    if (!method_.is_sequence) return CheckFits(terms_.peak_bytes, limits.solve_bytes(), "solves");
    const SequenceBytes bytes = EstimateSequenceBytes(method_.problem, width, height);
    terms_.peak_bytes += bytes.in_step;
    terms_.request_room = std::ssize(request_.images) * kRequestBytesPerPixel * width * height +
                          kRequestOverheadBytes;
    terms_.kept_bytes = bytes.kept + terms_.request_room;
    // A step must fit beside all that sequences may keep, or they could wait for each other.
    FACET_RETURN_IF_ERROR(CheckFits(
        terms_.peak_bytes, limits.solve_bytes() - limits.sequence_bytes(), "a step of a sequence"));
    return CheckFits(terms_.kept_bytes, limits.sequence_bytes(), "sequences between steps");
  }

  // Fails if `needed` bytes could never be had from the `available` ones that serve `purpose`.
  absl::Status CheckFits(int64_t needed, int64_t available, const char* purpose) const {
    if (needed <= available) return absl::OkStatus();
    return BadInput("MEMORY_LIMIT",
                    "images of %dx%d with these options can need %d MiB, but the server has %d "
                    "MiB for %s; send smaller images, or raise its --memory-limit",
                    terms_.size.width, terms_.size.height, needed >> 20, available >> 20, purpose);
  }

  absl::StatusOr<Inputs> Decode(const Control& control) const {
    const auto wanted = [&] { return control.on_progress({.stage = "decode"}); };
    if (!wanted()) return absl::CancelledError();
    const Interruption interruption(wanted);
    Inputs inputs = {.calibration = calibration_};
    const absl::Status status = [&]() -> absl::Status {
      FACET_RETURN_IF_ERROR(images_.DecodeInto(inputs, terms_.threads));
      if (request_.initial == nullptr) return absl::OkStatus();
      FACET_ASSIGN_OR_RETURN(
          inputs.initial,
          About(kInitial,
                DecodeScaledField(*request_.initial, request_.initial_scale, terms_.max_pixels)));
      if (request_.initial_confidence == nullptr) return absl::OkStatus();
      FACET_ASSIGN_OR_RETURN(
          inputs.initial_confidence,
          About(kConfidence, DecodeChances(*request_.initial_confidence, terms_.max_pixels)));
      return absl::OkStatus();
    }();
    if (!wanted()) return absl::CancelledError();
    FACET_RETURN_IF_ERROR(status);
    return inputs;
  }

  absl::StatusOr<std::optional<Result>> Solve(Inputs inputs, std::optional<double> time,
                                              const Control& control) {
    const Options& options = terms_.options;
    if (server_.solver && terms_.answered)
      return server_.solver(method_.problem, inputs, options, control);
    if (!method_.is_sequence)
      return stereo() ? SolveDisparity(inputs, options, control)
                      : SolveFlow(inputs, options, control);
    const FrameExtras extras = {time, std::move(inputs.initial),
                                std::move(inputs.initial_confidence)};
    if (stereo()) {
      if (!stereo_clip_) stereo_clip_.emplace(options, calibration_);
      return stereo_clip_->AddWith(extras, std::move(inputs.first), std::move(inputs.second),
                                   control);
    }
    if (!flow_clip_) flow_clip_.emplace(options);
    return flow_clip_->AddWith(extras, std::move(inputs.first), control);
  }

  const Method& method_;
  const ServerOptions& server_;
  const int64_t first_frame_;

  // What the first request settles, besides the terms.
  v1::RasterChoice rasters_ = AllRasters();
  bool side_by_side_ = false;
  std::optional<Calibration> calibration_;

  int64_t frames_ = 0;  // The requests that have run.
  std::optional<DisparitySequence> stereo_clip_;
  std::optional<FlowSequence> flow_clip_;
  Request request_;
  RequestImages images_;  // They point into that.
};

}  // namespace

std::unique_ptr<Job> NewJob(std::string_view method, const ServerOptions& server,
                            int64_t first_frame) {
  const Method* found = std::ranges::find(kMethods, method, &Method::name);
  if (found == std::end(kMethods)) return nullptr;
  return std::make_unique<SolveJob>(*found, server, first_frame);
}

}  // namespace facet
