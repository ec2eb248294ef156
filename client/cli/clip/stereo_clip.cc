#include "client/cli/clip/stereo_clip.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/base/status.h"

namespace facet {
namespace {

class StereoJob : public ClipJob {
 public:
  StereoJob(FrameSource frames, const Options& options, const Extras& extras)
      : frames_(std::move(frames)), extras_(extras), pair_{.options = options, .in_clip = true} {}

  absl::Status Solve(const Session& session, const std::function<absl::Status(Result)>& on_step,
                     const Session::Listener& listener) override {
    return session.SolveSequence(
        DisparitySequenceRequest{.next_frame = [&] { return NextFrame(listener.on_warning); },
                                 .on_step = on_step,
                                 .options = pair_.options,
                                 .calibration = CalibrationOf(extras_),
                                 .side_by_side = !frames_.has_right(),
                                 .rasters = RastersFor(pair_, extras_)},
        [this] { return Terms(); }, listener);
  }

  const PairJob& pair() const override { return pair_; }
  const FrameSource& frames() const override { return frames_; }
  std::optional<int64_t> step_count() const override { return frames_.count(); }
  std::vector<std::string> paths() const override { return frames_.paths(); }

 private:
  absl::StatusOr<std::optional<StereoFrame>> NextFrame(const WarningSink& warn) {
    FACET_ASSIGN_OR_RETURN(std::optional<ClipFrame> next, frames_.Next(warn));
    if (!next && frames_.frames_read() == 0) {
      return BadInput("TOO_FEW_FRAMES",
                      absl::StrFormat("no frame of %s is chosen; choose some with --frames",
                                      frames_.facts().name));
    }
    if (!next) return std::nullopt;
    pair_.first = std::move(next->image);
    pair_.second = std::move(next->right);
    StereoFrame frame = {
        .left = {pair_.first.bytes}, .right = {pair_.second.bytes}, .time = next->time};
    if (extras_.mask.given()) frame.mask = ImageView{extras_.mask.bytes};
    return frame;
  }

  UserTerms Terms() const {
    UserTerms terms = TermsOf(pair_, extras_);
    const int64_t last = frames_.frames_read() - 1;
    if (last < 0) return terms;
    terms["frame 0"] = frames_.NameOf(0);
    terms[absl::StrCat("frame ", last)] = terms[absl::StrCat("left of frame ", last)] =
        pair_.first.path;
    terms[absl::StrCat("right of frame ", last)] = pair_.second.path;
    return terms;
  }

  FrameSource frames_;
  const Extras& extras_;
  PairJob pair_;  // The last frame that was read.
};

}  // namespace

std::unique_ptr<ClipJob> StereoClip(FrameSource frames, const Options& options,
                                    const Extras& extras) {
  return std::make_unique<StereoJob>(std::move(frames), options, extras);
}

}  // namespace facet
