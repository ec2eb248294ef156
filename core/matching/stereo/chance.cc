#include "core/matching/stereo/chance.h"

#include <cmath>
#include <vector>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/filters.h"
#include "core/regions/pieces.h"

namespace facet {
namespace {

// From -1 to 1, and half of that at `half`.
constexpr float Soft(float amount, float half) { return amount / (std::abs(amount) + half); }

// How unlike its target each pixel looks, by its slope along the row and by its grey.
Raster<float> Unlikeness(const MatchSources& sources, const Raster<float>& disparity,
                         Context& context) {
  const int last = disparity.width() - 1;
  Raster<float> unlike(disparity.width(), disparity.height());
  ForLines(last + 1, unlike.height(), 1, context, [&](int y, float* gap) {
    VectorFor(
        0, last + 1,
        [=, d = disparity.row(y), left = sources.left.row(y), right = sources.right.row(y)](int x) {
          const auto target = Clamp<float>(x - d[x], 0, last);
          const int i = static_cast<int>(target);
          gap[x] = right[i] + (target - i) * (right[Min(i + 1, last)] - right[i]) - left[x];
        });
    VectorFor(0, last + 1, [=, out = unlike.row(y)](int x) {
      out[x] = Soft(std::abs(gap[x + 1] - gap[x - 1]) + std::abs(gap[x]) / 3, 0.02F);
    });
  });
  return BoxFilter(unlike, 1, context);
}

// For each pixel, the root of the area of its patch of like matches. Gloss and chance make small
// ones.
Raster<float> MeasureIslands(const Matches& matches, Context& context) {
  const int width = matches.trust.width();
  const int height = matches.trust.height();
  // Rejected pixels join each other, or each would be a piece.
  const auto joins = [&](int y, int dx, int dy) {
    return
        [back = dy * width + dx, d = matches.field[0].row(y), trust = matches.trust.row(y)](int x) {
          const int trusted = Min<int>(trust[x], 1) + Min<int>(trust[x - back], 1);
          return Select(std::abs(d[x] - d[x - back]) <= kSameSurface, trusted % 2, trusted) == 0;
        };
  };
  const Pieces islands(width, 0, height, joins, context);
  std::vector<int> areas(islands.size());
  for (int y = 0; y < height; ++y)
    islands.ForRuns(y, [&](int32_t island, int begin, int end) { areas[island] += end - begin; });
  Raster<float> roots(width, height);
  context.ForRows(roots, [&](int y) {
    islands.ForRuns(y, [&](int32_t island, int begin, int end) {
      std::fill(roots.row(y) + begin, roots.row(y) + end, Soft(std::sqrt(areas[island]), 20));
    });
  });
  return roots;
}

class CueReader {
 public:
  CueReader(const Matches& own, const MatchSources& sources, Context& context)
      : own_(own), sources_(sources) {
    const Raster<float>& coarser = sources.coarser.field[0];
    const auto around = [&](auto value, const auto&... rasters) {
      return BoxFilter(Map(context, value, rasters...), kCueRadius, context);
    };
    context.SideBySide(
        [&] {
          around_[4] = MeasureIslands(own, context);
          backward_trust_ =
              Map(context, [](uint8_t trust) { return Soft(trust, 64); }, sources.backward.trust);
        },
        [&] {
          around_[0] = around([](uint8_t cost) { return cost / 16.F - 1; }, sources.residual);
          around_[1] = around([](float a, float b) { return Soft(std::abs(a - b), 1); },
                              own.field[0], coarser);
          around_[2] = Unlikeness(sources, own.field[0], context);
          around_[3] = Unlikeness(sources, coarser, context);
        });
  }

  void Read(int y, Raster<float>& cues) const {
    const int width = own_.trust.width();
    int next = 0;
    const auto add = [&](auto cue) {
      VectorFor(0, width, [cue, out = cues.row(next++)](int x) { out[x] = cue(x); });
    };
    const auto row = [&](const auto& raster, int dy = 0) { return NearestRow(raster, y + dy); };
    const auto at = [width](int x) { return Clamp(x, 0, width - 1); };
    // Of cue(left, own, right), where the neighbours are `step` away or at the row's end.
    const auto add_along = [&](const float* values, int step, auto cue) {
      float* out = cues.row(next++);
      VectorFor(step, width - step,
                [=](int x) { out[x] = cue(values[x - step], values[x], values[x + step]); });
      for (int i = 0; i < Min(step, width); ++i) {
        for (const int x : {i, width - 1 - i})
          out[x] = cue(values[at(x - step)], values[x], values[at(x + step)]);
      }
    };

    // How well each matches, here and around.
    add([lead = row(sources_.lead)](int x) { return Soft(lead[x], 64); });
    add([cost = row(sources_.residual)](int x) { return cost[x] / 16.F - 1; });
    add([trust = row(own_.trust)](int x) { return Select(trust[x] == 0, 1.F, 0.F); });
    add([texture = row(sources_.texture)](int x) { return Soft(texture[x], 4); });
    add([trust = row(sources_.coarser.trust)](int x) { return Soft(trust[x], 64); });
    add([share = row(sources_.rejected)](int x) { return share[x]; });
    for (const Raster<float>& mean : around_)
      add([values = row(mean)](int x) { return values[x]; });
    add([own = row(own_.field[0]), coarser = row(sources_.coarser.field[0])](int x) {
      return Soft(own[x] - coarser[x], 2);
    });

    for (const auto& [choice, step] : {std::pair(&own_, 3), {&sources_.coarser, 6}}) {
      // What the right view says.
      const Raster<float>& disparity = choice->field[0];
      VectorFor(
          0, width,
          [=, d = row(disparity), back = row(sources_.backward.field[0]),
           trust = row(backward_trust_), miss = cues.row(next), sure = cues.row(next + 1)](int x) {
            const int target = Round(x - d[x]);
            miss[x] = Soft(d[x] + back[at(target)], 1);
            sure[x] = Select(target == at(target), trust[at(target)], -1.F);
          });
      next += 2;
      // Near things grow over what is beside them, so the side of a jump matters.
      add_along(row(disparity), step,
                [](float left, float own, float) { return Soft(own - left, 2); });
      add_along(row(disparity), step,
                [](float, float own, float right) { return Soft(own - right, 2); });
      add([a = row(disparity, -step), d = row(disparity), b = row(disparity, step)](int x) {
        return Soft(2 * d[x] - a[x] - b[x], 2);
      });
    }

    // A hole in something nearer is often a reflection.
    const Raster<float>& coarser = sources_.coarser.field[0];
    add_along(row(coarser), 24,
              [](float left, float own, float right) { return Soft(own - Min(left, right), 3); });
    add([a = row(coarser, -16), c = row(coarser), b = row(coarser, 16)](int x) {
      return Soft(c[x] - Min(a[x], b[x]), 3);
    });

    // The image.
    add([grey = row(sources_.left)](int x) { return Soft(grey[x], 0.15F); });
    add_along(row(sources_.left), 1,
              [](float left, float, float right) { return Soft(std::abs(right - left), 0.03F); });
    add([a = row(sources_.left, -1), b = row(sources_.left, 1)](int x) {
      return Soft(std::abs(a[x] - b[x]), 0.03F);
    });
    add([level = sources_.noise.level](int) { return level - 1; });
  }

 private:
  const Matches& own_;
  const MatchSources& sources_;
  std::array<Raster<float>, 5> around_;
  Raster<float> backward_trust_;  // A look-up of bytes would not vectorise.
};

}  // namespace

Matches ChooseMatches(const Matches& own, const MatchSources& sources, const StereoTuning& tuning,
                      const MatchJudging& judging, Context& context) {
  const int width = own.trust.width();
  const CueReader reader(own, sources, context);
  Matches chosen = {MakeField(1, width, own.trust.height()), {width, own.trust.height()}};
  context.ForRanges(own.trust.height(), 16, [&](int top, int bottom) {
    Raster<float> cues = MakeCases(width, kMatchCues);
    Raster<float> odds = MakeCases(width, kMatchChoices);
    for (int y = top; y < bottom; ++y) {
      const float* d = own.field[0].row(y);
      const float* c = sources.coarser.field[0].row(y);
      reader.Read(y, cues);
      if (judging.watch) judging.watch(y, width, cues, {d, c});
      RunNetwork(judging.weights, cues, odds);
      VectorFor(
          0, width,
          [=, texture = sources.texture.row(y), above = NearestRow(sources.left, y - 1),
           below = NearestRow(sources.left, y + 1), mine = odds.row(0), theirs = odds.row(1),
           confirmed = own.trust.row(y), matched = sources.coarser.trust.row(y),
           out = chosen.field[0].row(y), trust = chosen.trust.row(y)](int x) {
            // What the right view contradicts is no choice, nor is a guess of the coarser size.
            constexpr float kNever = -100;
            const float a = Select(confirmed[x] == 0, kNever, mine[x]);
            const float b = Select(matched[x] == 0, kNever, theirs[x]);
            const float lead = b - a - tuning.own_odds;
            const float share = Select(std::abs(c[x] - d[x]) < tuning.blend_reach,
                                       Clamp(0.5F + lead, 0.F, 1.F), Select(lead > 0, 1.F, 0.F));
            out[x] = d[x] + share * (c[x] - d[x]);
            const float ahead = Max(0.F, Soft(d[x] - c[x], tuning.half_ahead));
            const float belief = Select(lead > 0, b, a + tuning.ahead_odds * ahead);
            // Wrong matches come in patches, so a doubtful one counts for far less than its chance.
            const float sure = Min(
                (belief + tuning.hopeless_odds) / (tuning.sure_odds + tuning.hopeless_odds), 1.F);
            // Along a level edge, an error of a row passes for any disparity. A blank wall has a
            // texture of 1.
            const float across = Max(texture[x] - 1, 0.F) + 0.1F;
            const float upright =
                across / (across + tuning.level_doubt * std::abs(above[x] - below[x]));
            trust[x] =
                static_cast<uint8_t>(Select(sure > 0, 1 + 254 * upright * sure * sure * sure, 0.F));
          });
    }
  });
  return chosen;
}

}  // namespace facet
