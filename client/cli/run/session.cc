#include "client/cli/run/session.h"

#include <set>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "client/lib/retry.h"
#include "core/base/status.h"
#include "server/access/credentials.h"

namespace facet {
namespace {

absl::Status ReadPem(const char* flag, const std::string& path, std::string& pem) {
  if (path.empty()) return absl::OkStatus();
  FACET_ASSIGN_OR_RETURN(pem, About(flag, ReadFile(path, kMaxTextBytes)));
  if (absl::StrContains(pem, "-----BEGIN ")) return absl::OkStatus();
  return BadInput("USAGE", "%s: %s is not PEM; convert it with openssl", flag, path);
}

absl::StatusOr<ConnectOptions> ReadConnectOptions(const RunFlags& flags) {
  if (flags.tls_cert.empty() != flags.tls_key.empty())
    return BadInput("USAGE", "--tls-cert and --tls-key go together; give both");
  ConnectOptions options = {.tls = flags.tls, .insecure = flags.insecure};
  options.max_attempts = flags.attempts.value_or(options.max_attempts);
  FACET_RETURN_IF_ERROR(ReadPem("--tls-ca", flags.tls_ca, options.tls_ca));
  FACET_RETURN_IF_ERROR(ReadPem("--tls-cert", flags.tls_cert, options.tls_cert));
  FACET_RETURN_IF_ERROR(ReadPem("--tls-key", flags.tls_key, options.tls_key));
  if (flags.token_file.empty()) return options;
  FACET_ASSIGN_OR_RETURN(const std::vector<std::string> tokens, LoadTokens(flags.token_file));
  options.token = tokens.front();
  return options;
}

// These two point into the job.
decltype(Request::calibration) CalibrationOf(const CliJob& job) {
  if (job.camera) return *job.camera;
  if (job.calibration.empty()) return {};
  CalibrationFiles files = {.unit = job.calibration_unit, .cameras = job.calibration_cameras};
  for (const InputFile& file : job.calibration) files.contents.emplace_back(file.bytes);
  return files;
}

std::optional<ImageView> MaskOf(const CliJob& job) {
  return job.mask.given() ? std::optional(ImageView{job.mask.bytes}) : std::nullopt;
}

std::optional<std::string_view> BytesOf(const InputFile& file) {
  return file.given() ? std::optional<std::string_view>(file.bytes) : std::nullopt;
}

void Warn(const Result& result, UserTerms terms, bool side_by_side, const WarningSink& warn) {
  if (side_by_side) {  // Errors are about the file, but warnings about its views.
    terms["right"] = "the right half of " + terms["left"];
    terms["left"] = "the left half of " + terms["left"];
  }
  for (const Warning& warning : result.summary.warnings) {
    warn(InUserTerms(warning.message, terms) + " [" + warning.code + "]");
  }
}

// Moves the step's images on by a frame, whose rest goes into `extras`. False at the clip's end.
absl::StatusOr<bool> Advance(bool flow, FrameSource& frames, const WarningSink& warn, Step& step,
                             ClipFrame& extras) {
  FACET_ASSIGN_OR_RETURN(std::optional<ClipFrame> next, frames.Next(warn));
  if (next) {
    step.first = std::move(flow ? step.second : next->image);
    step.second = std::move(flow ? next->image : next->right);
    extras = *std::move(next);
    return true;
  }
  if (frames.frames_read() >= (flow ? 2 : 1)) return false;
  const Footage::Facts& facts = frames.facts();
  if (!flow)
    return BadInput("TOO_FEW_FRAMES",
                    "no frame of " + facts.name + " is chosen; choose some with --frames");
  return BadInput("TOO_FEW_FRAMES",
                  "flow needs at least two frames, but gets %d from %s%s; give a longer "
                  "clip, or choose more with --frames",
                  frames.frames_read(), facts.name,
                  facts.total ? ", which has " + Counted(*facts.total, "frame") : "");
}

}  // namespace

absl::StatusOr<Session> Session::Open(const RunFlags& flags, const std::stop_token& interrupt,
                                      int calls) {
  if (!flags.server.empty()) {
    FACET_ASSIGN_OR_RETURN(const ConnectOptions options, ReadConnectOptions(flags));
    return Session(Client::Connect(flags.server, options), flags, interrupt);
  }
  if (flags.tls || flags.insecure || flags.attempts ||
      !(flags.tls_ca + flags.tls_cert + flags.tls_key + flags.token_file).empty()) {
    return BadInput(
        "USAGE", "the flags for TLS, tokens and attempts need --server; add it, or leave them out");
  }
  FACET_ASSIGN_OR_RETURN(Client client, Client::Embed({flags.threads, flags.max_pixels, calls}));
  return Session(std::move(client), flags, interrupt);
}

Session::Session(Client client, RunFlags flags, const std::stop_token& interrupt)
    : client_(std::move(client)),
      flags_(std::move(flags)),
      control_{.timeout = flags_.timeout,
               .stop = interrupt,
               .threads = flags_.threads,
               .max_pixels = flags_.max_pixels} {}

Session::Listener Session::ShowOn(ProgressBar& bar) {
  return {.on_queued = [&bar](int position) { bar.ShowQueued(position); },
          .on_progress = [&bar](const Progress& progress) { bar.Show(progress); },
          .on_warning = [&bar](const std::string& text) { bar.Tell("warning", text); }};
}

absl::Status Session::Solve(const CliJob& job, Step& step, const Listener& listener) const {
  Request request = {.first = {step.first.bytes},
                     .second = {step.second.bytes},
                     .options = job.options,
                     .initial = BytesOf(job.initial),
                     .initial_scale = job.initial_scale,
                     .mask = MaskOf(job),
                     .calibration = CalibrationOf(job),
                     .side_by_side = !step.second.given(),
                     .rasters = RastersFor(job),
                     .initial_confidence = BytesOf(job.initial_confidence)};
  const UserTerms terms = TermsOf(job, step);
  std::set<std::string> warned;
  const int calls = job.both ? 2 : 1;
  for (int call = 0; call < calls; ++call) {
    CallControl control = ControlFor(listener);
    control.on_progress = [&](Progress progress) {
      progress.fraction = (call + progress.fraction) / calls;
      listener.on_progress(progress);
    };
    absl::StatusOr<Result> result = job.problem == Problem::kFlow
                                        ? client_.Flow(request, control)
                                        : client_.Disparity(request, control);
    if (!result.ok()) return Explain(InUserTerms(result.status(), terms));
    Warn(*result, terms, request.side_by_side, [&](const std::string& text) {
      if (warned.insert(text).second) listener.on_warning(text);
    });
    (call == 0 ? step.result : step.reverse.emplace()) = *std::move(result);
    request.options.reverse = true;
    request.initial.reset();  // It is in the first image's pixels.
    request.initial_scale.reset();
    request.initial_confidence.reset();
  }
  return absl::OkStatus();
}

absl::Status Session::SolveClip(const CliJob& job, FrameSource& frames,
                                const std::function<absl::Status(Step)>& on_step,
                                const Listener& listener) const {
  const bool flow = job.problem == Problem::kFlow;
  Step step;  // The images of the one under way.
  ClipFrame extras;
  const auto next_views = [&]() -> absl::StatusOr<std::optional<StereoFrame>> {
    FACET_ASSIGN_OR_RETURN(const bool more,
                           Advance(flow, frames, listener.on_warning, step, extras));
    if (!more) return std::nullopt;
    StereoFrame views = {{step.first.bytes}, {step.second.bytes}, MaskOf(job), extras.time};
    const auto& [field, confidence] = extras.fields;
    if (field.given()) views.initial = {field.bytes, job.initial_scale, BytesOf(confidence)};
    return views;
  };
  // For flow, the newest frame is the step's second image.
  const auto next_frame = [&]() -> absl::StatusOr<std::optional<Frame>> {
    FACET_ASSIGN_OR_RETURN(const std::optional<StereoFrame> both, next_views());
    if (!both) return std::nullopt;
    return Frame{both->right, both->mask, both->time, both->initial};
  };
  // The service numbers frames in errors, and not in a step's warnings.
  const auto terms = [&] {
    UserTerms all = TermsOf(job, step);
    const int64_t last = frames.frames_read() - 1;
    for (const int64_t index : {int64_t{0}, last - 1, last}) {
      if (index >= 0 && index <= last) all[absl::StrCat("frame ", index)] = frames.NameOf(index);
    }
    all[absl::StrCat("left of frame ", last)] = step.first.path;
    all[absl::StrCat("right of frame ", last)] = step.second.path;
    if (extras.fields[0].given()) all["initial"] = "--initial " + extras.fields[0].path;
    if (extras.fields[1].given()) all["initial_confidence"] = extras.fields[1].path;
    return all;
  };
  const auto deliver = [&](Result result) {
    Warn(result, terms(), !step.second.given(), listener.on_warning);
    // Only the first image is shown, and flow needs its second one again.
    return on_step(
        {{step.first.path, std::move(step.first.bytes)}, {step.second.path}, std::move(result)});
  };
  const CallControl control = ControlFor(listener);
  const absl::Status status =
      flow ? client_.FlowSequence({next_frame, deliver, job.options, RastersFor(job)}, control)
           : client_.DisparitySequence({next_views, deliver, job.options, CalibrationOf(job),
                                        !frames.has_right(), RastersFor(job)},
                                       control);
  return Explain(InUserTerms(status, terms()));
}

absl::StatusOr<ServerInfo> Session::Solver() const {
  // It comes before a solve, so it is as patient as one.
  absl::StatusOr<ServerInfo> info;
  FACET_RETURN_IF_ERROR(Explain(Retry(flags_.attempts.value_or(ConnectOptions().max_attempts),
                                      DeadlineOf(control_), control_.stop, [&] {
                                        info = client_.GetServerInfo(control_);
                                        return info.status();
                                      })));
  return info;
}

absl::StatusOr<std::optional<ServerInfo>> Session::CheckHealth() const {
  FACET_RETURN_IF_ERROR(Explain(client_.CheckHealth(control_)));
  const absl::StatusOr<ServerInfo> info = client_.GetServerInfo(control_);
  if (ReasonOf(info.status()) == "TOKEN_MISSING") return std::nullopt;
  if (!info.ok()) return Explain(info.status());
  return *info;
}

CallControl Session::ControlFor(const Listener& listener) const {
  CallControl control = control_;
  control.on_queued = listener.on_queued;
  control.on_progress = listener.on_progress;
  return control;
}

UserTerms Session::TermsOf(const CliJob& job, const Step& step) const {
  const bool flow = job.problem == Problem::kFlow;
  UserTerms terms = FlagTerms(job.options);
  terms[flow ? "frame1" : "left"] = step.first.path;
  terms[flow ? "frame2" : "right"] = step.second.path;
  for (const char* name : {"initial", "initial_scale", "initial_confidence", "mask", "side_by_side",
                           "calibration", "calibration_unit", "calibration_cameras"}) {
    terms[name] = FlagName(name);
  }
  if (job.camera) terms["calibration"] = "--camera";
  if (job.initial.given()) terms["initial"] += " " + job.initial.path;
  if (job.initial_confidence.given())
    terms["initial_confidence"] += " " + job.initial_confidence.path;
  if (job.mask.given()) terms["mask"] += " " + job.mask.path;
  for (const InputFile& file : job.calibration) {
    terms["calibration"] += (&file == job.calibration.data() ? " " : " and ") + file.path;
  }
  if (!flags_.server.empty() && !flags_.max_pixels) {
    terms["max_pixels"] = "the server's " + terms["max_pixels"];
  }
  return terms;
}

absl::Status Session::Explain(const absl::Status& status) const {
  if (absl::IsDeadlineExceeded(status) && ReasonOf(status).empty() && flags_.timeout) {
    const std::chrono::duration<double> timeout = *flags_.timeout;
    return absl::DeadlineExceededError(
        absl::StrFormat("no answer within %g s; raise --timeout", timeout.count()));
  }
  if (ReasonOf(status) == "TOKEN_MISSING")
    return BadInput("TOKEN_MISSING", "the server needs a bearer token; give --token-file");
  if (absl::IsUnauthenticated(status))
    return BadInput(ReasonOf(status), flags_.token_file + ": " + std::string(status.message()));
  if (absl::IsUnavailable(status)) {
    return absl::UnavailableError(
        absl::StrFormat("the server at %s is unavailable (%s); check --server and the TLS flags, "
                        "and that facet-server is running there",
                        flags_.server, status.message()));
  }
  return status;
}

}  // namespace facet
