#include "client/cli/clip/stereo_clip.h"

#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/console/findings.h"
#include "client/cli/console/terminal.h"
#include "core/base/status.h"
#include "core/pipeline/presets.h"

namespace facet {
namespace {

absl::Status UnequalLengths(const FrameSource& shorter, const std::string& frames,
                            const FrameSource& longer, const std::string& more) {
  return BadInput(
      "CLIP_LENGTH_MISMATCH",
      absl::StrFormat("%s has %s, but %s has %s; give clips of one length, or choose frames that "
                      "both have with --frames",
                      shorter.facts().name, frames, longer.facts().name, more));
}

std::string Total(const FrameSource& clip) {
  return Counted(clip.facts().total.value_or(0), "frame");
}

// Only a warning, since a header's rate can be wrong where the frames do pair up.
void WarnOfUnequalRates(const FrameSource::Facts& left, const FrameSource::Facts& right) {
  if (!left.rate || !right.rate || std::abs(*left.rate / *right.rate - 1) < 0.01) return;
  Say(absl::StrFormat(
      "facet: warning: %s has %.4g frames a second, but %s has %.4g; frames are paired by their "
      "numbers, so convert both to one rate [UNEQUAL_RATES]",
      left.name, *left.rate, right.name, *right.rate));
}

class StereoJob : public ClipJob {
 public:
  StereoJob(std::unique_ptr<FrameSource> left, std::unique_ptr<FrameSource> right,
            const Options& options, const Extras& extras)
      : left_(std::move(left)),
        right_(std::move(right)),
        extras_(extras),
        pair_{.options = options, .in_clip = true} {}

  absl::Status Solve(const Session& session, const std::function<absl::Status(Result)>& on_step,
                     const Session::Listener& listener) override {
    return session.SolveSequence(
        DisparitySequenceRequest{.next_frame = [this] { return NextFrame(); },
                                 .on_step = on_step,
                                 .options = pair_.options,
                                 .calibration = CalibrationOf(extras_),
                                 .side_by_side = !right_,
                                 .rasters = RastersFor(pair_, extras_)},
        [this] { return Terms(); }, listener);
  }

  const PairJob& pair() const override { return pair_; }
  const FrameSource& frames() const override { return *left_; }
  std::optional<int64_t> step_count() const override { return left_->count(); }

  std::vector<std::string> paths() const override {
    std::vector<std::string> all = left_->facts().paths;
    if (right_) all.insert(all.end(), right_->facts().paths.begin(), right_->facts().paths.end());
    return all;
  }

 private:
  absl::StatusOr<std::optional<StereoFrame>> NextFrame() {
    FACET_ASSIGN_OR_RETURN(std::optional<InputFile> left, left_->Next());
    if (right_) {
      FACET_ASSIGN_OR_RETURN(std::optional<InputFile> right, right_->Next());
      if (left.has_value() != right.has_value())
        return UnequalLengths(left ? *right_ : *left_, Counted(frames_read_, "chosen frame"),
                              left ? *left_ : *right_, "more");
      if (right) pair_.second = *std::move(right);
    }
    if (!left && frames_read_ == 0) {
      return BadInput("TOO_FEW_FRAMES",
                      absl::StrFormat("no frame of %s is chosen; choose some with --frames",
                                      left_->facts().name));
    }
    if (!left) return std::nullopt;
    pair_.first = *std::move(left);
    ++frames_read_;
    StereoFrame frame = {{pair_.first.bytes}, {pair_.second.bytes}};
    if (extras_.mask.given()) frame.mask = ImageView{extras_.mask.bytes};
    return frame;
  }

  UserTerms Terms() const {
    UserTerms terms = TermsOf(pair_, extras_);
    if (frames_read_ == 0) return terms;
    const int64_t last = frames_read_ - 1;
    terms["frame 0"] = left_->NameOf(0);
    terms[absl::StrCat("frame ", last)] = terms[absl::StrCat("left of frame ", last)] =
        pair_.first.path;
    terms[absl::StrCat("right of frame ", last)] = pair_.second.path;
    return terms;
  }

  const std::unique_ptr<FrameSource> left_;
  const std::unique_ptr<FrameSource> right_;
  const Extras& extras_;
  PairJob pair_;  // The last frame that was read.
  int64_t frames_read_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ClipJob>> StereoClip(std::unique_ptr<FrameSource> left,
                                                    std::unique_ptr<FrameSource> right,
                                                    Options options, const Extras& extras) {
  if (right && !left->rate() && !right->rate() && left->count() != right->count()) {
    const auto& [shorter, longer] =
        left->count() < right->count() ? std::tie(left, right) : std::tie(right, left);
    return UnequalLengths(*shorter, Total(*shorter), *longer,
                          absl::StrCat(longer->facts().total.value_or(0)));
  }
  // A range that counts from the end would pair the wrong frames.
  if (right && left->NumberOf(0) != right->NumberOf(0)) {
    const bool less = left->NumberOf(0) < right->NumberOf(0);
    const FrameSource& shorter = less ? *left : *right;
    return UnequalLengths(shorter, Total(shorter), less ? *right : *left, "more");
  }
  if (right) WarnOfUnequalRates(left->facts(), right->facts());
  // The service wants the rate of the frames that it gets.
  if (options.fps) *options.fps /= static_cast<double>(left->NumberOf(1) - left->NumberOf(0));
  if (!options.fps && extras.calibrated() && FindsObjects(options)) options.fps = left->rate();
  return std::make_unique<StereoJob>(std::move(left), std::move(right), options, extras);
}

}  // namespace facet
