#include "client/cli/clip/flow_clip.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/console/findings.h"
#include "core/base/status.h"

namespace facet {
namespace {

class FlowJob : public ClipJob {
 public:
  FlowJob(FrameSource frames, const Options& options, const Extras& extras)
      : frames_(std::move(frames)), extras_(extras), pair_{Problem::kFlow, options} {}

  absl::Status Solve(const Session& session, const std::function<absl::Status(Result)>& on_step,
                     const Session::Listener& listener) override {
    return session.SolveSequence(
        SequenceRequest{.next_frame = [&] { return NextFrame(listener.on_warning); },
                        .on_step = on_step,
                        .options = pair_.options,
                        .rasters = RastersFor(pair_, extras_)},
        [this] { return Terms(); }, listener);
  }

  const PairJob& pair() const override { return pair_; }
  const FrameSource& frames() const override { return frames_; }
  std::vector<std::string> paths() const override { return frames_.paths(); }

  std::optional<int64_t> step_count() const override {
    const std::optional<int64_t> count = frames_.count();
    if (!count) return std::nullopt;
    return std::max<int64_t>(*count - 1, 0);
  }

 private:
  absl::StatusOr<std::optional<Frame>> NextFrame(const WarningSink& warn) {
    FACET_ASSIGN_OR_RETURN(std::optional<ClipFrame> next, frames_.Next(warn));
    if (!next && frames_.frames_read() < 2) return TooFewFrames();
    if (!next) return std::nullopt;
    pair_.first = std::exchange(pair_.second, std::move(next->image));
    Frame frame = {.image = {pair_.second.bytes}, .time = next->time};
    if (extras_.mask.given()) frame.mask = ImageView{extras_.mask.bytes};
    return frame;
  }

  absl::Status TooFewFrames() const {
    const Footage::Facts& facts = frames_.facts();
    return BadInput(
        "TOO_FEW_FRAMES",
        absl::StrFormat("flow needs at least two frames, but gets %d from %s%s; give a longer "
                        "clip, or choose more with --frames",
                        frames_.frames_read(), facts.name,
                        facts.total ? ", which has " + Counted(*facts.total, "frame") : ""));
  }

  // For the step under way. The service numbers frames in errors, and not in a step's warnings.
  UserTerms Terms() const {
    UserTerms terms = TermsOf(pair_, extras_);
    const int64_t read = frames_.frames_read();
    for (const int64_t index : {int64_t{0}, read - 2, read - 1}) {
      if (index >= 0 && index < read) terms[absl::StrCat("frame ", index)] = frames_.NameOf(index);
    }
    return terms;
  }

  FrameSource frames_;
  const Extras& extras_;
  PairJob pair_;  // The last two frames that were read.
};

}  // namespace

std::unique_ptr<ClipJob> FlowClip(FrameSource frames, const Options& options,
                                  const Extras& extras) {
  return std::make_unique<FlowJob>(std::move(frames), options, extras);
}

}  // namespace facet
