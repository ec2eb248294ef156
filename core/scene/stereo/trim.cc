#include "core/scene/stereo/trim.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "core/regions/pieces.h"
#include "core/scene/found_scene.h"
#include "core/scene/stereo/ground.h"

namespace facet {
namespace {

constexpr uint8_t kLeastTrust = 128;
constexpr double kLargestMiss = 1;  // Of a match that bears a model out, in pixels.
// A column belongs to its object if this share of it has matches that only the object explains.
constexpr double kLeastProof = 0.1;
// A trim may cut off crumbs of up to this share of what it takes. More means that it cuts through.
constexpr double kMostCrumbs = 0.25;

struct Pixel {
  int x;
  int y;
};

std::array<Pixel, 4> Around(Pixel p) {
  return {{{p.x, p.y + 1}, {p.x, p.y - 1}, {p.x - 1, p.y}, {p.x + 1, p.y}}};
}

// Says what one object's pixels show, if that is not the object.
class Judge {
 public:
  Judge(const Object& object, int floor, const Relief& relief, const Matches& matches)
      : relief_(relief),
        matches_(matches),
        box_(object.box),
        floor_(relief.patches[floor].parallax),
        members_(relief.patches.size()),
        backdrops_(box_.width) {
    for (const int id : object.regions) members_[id] = true;
    FreeColumns(box_.x, 1);
    FreeColumns(box_.x + box_.width - 1, -1);
  }

  bool Owns(int32_t label) const { return label != kMaskedLabel && members_[label]; }

  // The parallax that a pixel of the region should have instead.
  std::optional<double> Instead(int id, Pixel p) const {
    if (p.x < box_.x || p.x >= box_.x + box_.width) return std::nullopt;
    const double floor = floor_.At(p.x, p.y);
    if (const auto& backdrop = backdrops_[p.x - box_.x])
      return std::max(floor, backdrop->At(p.x, p.y));
    const double own = ParallaxOf(id, p);
    return own < floor && !Proves(p, own, floor) ? std::optional(floor) : std::nullopt;
  }

  double ParallaxOf(int id, Pixel p) const { return relief_.patches[id].parallax.At(p.x, p.y); }

 private:
  bool IsTrusted(Pixel p) const { return matches_.trust(p.x, p.y) >= kLeastTrust; }

  bool Proves(Pixel p, double own, double rival) const {
    const double match = matches_.field[0](p.x, p.y) + relief_.camera.disparity_offset;
    const double miss = std::abs(match - own);
    return IsTrusted(p) && miss < kLargestMiss && std::abs(match - rival) > miss + kDisparityNoise;
  }

  // What is seen just above the object, unless that is in front of it.
  AffineModel BackdropAt(Pixel top) const {
    const Raster<int32_t>& labels = relief_.partition.labels;
    const int32_t above = top.y > 0 ? labels(top.x, top.y - 1) : kMaskedLabel;
    if (above == kMaskedLabel ||
        ParallaxOf(above, top) > ParallaxOf(labels(top.x, top.y), top) + kLargestMiss)
      return floor_;
    return relief_.patches[above].parallax;
  }

  // The backdrop, if it and the floor can stand in for a column of the object. Either they explain
  // its matches as well, or it is a guess that is wrong, since it reaches under the floor.
  std::optional<AffineModel> StandIn(int x) const {
    std::optional<AffineModel> backdrop;
    int count = 0;
    int trusted = 0;
    int proofs = 0;
    bool buried = false;
    for (int y = box_.y; y < box_.y + box_.height; ++y) {
      const int32_t label = relief_.partition.labels(x, y);
      if (!Owns(label) || !relief_.patches[label].sure) continue;
      if (!backdrop) backdrop = BackdropAt({x, y});
      const double own = ParallaxOf(label, {x, y});
      const double floor = floor_.At(x, y);
      ++count;
      trusted += IsTrusted({x, y}) ? 1 : 0;
      proofs += Proves({x, y}, own, std::max(floor, backdrop->At(x, y))) ? 1 : 0;
      buried |= floor - own > kDisparityNoise + kRoughness * own;
    }
    if (count == 0) return floor_;  // It shows only a window, and windows are not trimmed.
    return proofs < kLeastProof * count && (buried || 2 * trusted > count) ? backdrop
                                                                           : std::nullopt;
  }

  // Only from the sides inwards, for the middle of a thing may be blank. Two columns in a row that
  // hold are its edge.
  void FreeColumns(int x, int step) {
    for (int held = 0, left = box_.width; held < 2 && left > 0; --left, x += step) {
      const std::optional<AffineModel> backdrop = StandIn(x);
      if (backdrop && held > 0 && left + 1 < box_.width) backdrops_[x - step - box_.x] = backdrop;
      backdrops_[x - box_.x] = backdrop;
      held = backdrop ? 0 : held + 1;
    }
  }

  const Relief& relief_;
  const Matches& matches_;
  Box box_;
  AffineModel floor_;
  std::vector<bool> members_;
  std::vector<std::optional<AffineModel>> backdrops_;  // For each column that is not the object's.
};

// Moves pixels between regions. Those that gain grow from their rims, so they stay connected.
class Trimmer {
 public:
  Trimmer(const std::vector<Region>& regions, int64_t min_area, Raster<int32_t>& labels)
      : min_area_(min_area), labels_(labels) {
    for (const Region& region : regions) boxes_.push_back(region.box);
  }

  void Trim(int id, const Judge& judge, Context& context) {
    const Box box = boxes_[id];
    std::vector<Pixel> doubted;
    for (int y = box.y; y < box.y + box.height; ++y) {
      context.Poll();
      for (int x = box.x; x < box.x + box.width; ++x) {
        if (labels_(x, y) == id && judge.Instead(id, {x, y})) doubted.push_back({x, y});
      }
    }
    const std::vector<Pixel> given = Give(id, std::move(doubted), [&](Pixel p, int32_t taker) {
      const std::optional<double> parallax = judge.Instead(id, p);
      return parallax && !judge.Owns(taker) &&
             std::abs(judge.ParallaxOf(taker, p) - *parallax) <= kDisparityNoise;
    });
    if (given.empty()) return;
    auto [kept, crumbs] = LargestPiece(id, context);
    if (kept < min_area_ ||
        static_cast<double>(crumbs.size()) > kMostCrumbs * static_cast<double>(given.size())) {
      for (const auto [x, y] : given) labels_(x, y) = id;
    } else {
      Give(id, std::move(crumbs), [](Pixel, int32_t) { return true; });
    }
  }

 private:
  // Hands the region's pixels to the neighbours that `may_take` them, from these on.
  template <typename MayTake>
  std::vector<Pixel> Give(int id, std::vector<Pixel> queue, MayTake may_take) {
    const auto label_at = [&](Pixel p) {
      return labels_.contains(p.x, p.y) ? labels_(p.x, p.y) : kMaskedLabel;
    };
    std::vector<Pixel> given;
    for (size_t next = 0; next < queue.size(); ++next) {
      const Pixel p = queue[next];
      if (label_at(p) != id) continue;
      const std::array<Pixel, 4> around = Around(p);
      const auto from = std::ranges::find_if(around, [&](Pixel q) {
        return label_at(q) != id && label_at(q) != kMaskedLabel && may_take(p, label_at(q));
      });
      if (from == around.end()) continue;
      const int32_t taker = labels_(p.x, p.y) = label_at(*from);
      boxes_[taker] = Union(boxes_[taker], {p.x, p.y, 1, 1});
      given.push_back(p);
      for (const Pixel q : around) queue.push_back(q);
    }
    return given;
  }

  // Its area, and the region's other pixels.
  std::pair<int64_t, std::vector<Pixel>> LargestPiece(int id, Context& context) const {
    const Box box = boxes_[id];
    const auto same_label = [&](int y, int dx, int dy) {
      return [row = labels_.row(y) + box.x, back = dy * labels_.width() + dx](int x) {
        return row[x] == row[x - back];
      };
    };
    const Pieces pieces(box.width, box.y, box.y + box.height, same_label, context);
    const auto for_runs = [&](auto visit) {
      for (int y = box.y; y < box.y + box.height; ++y) {
        pieces.ForRuns(y, [&](int32_t piece, int begin, int end) {
          if (labels_(box.x + begin, y) == id) visit(piece, y, box.x + begin, box.x + end);
        });
      }
    };
    std::vector<int64_t> areas(pieces.size());
    for_runs([&](int32_t piece, int, int begin, int end) { areas[piece] += end - begin; });
    const auto largest = std::ranges::max_element(areas) - areas.begin();
    std::vector<Pixel> others;
    for_runs([&](int32_t piece, int y, int begin, int end) {
      for (int x = begin; piece != largest && x < end; ++x) others.push_back({x, y});
    });
    return {areas[largest], std::move(others)};
  }

  int64_t min_area_;
  Raster<int32_t>& labels_;
  std::vector<Box> boxes_;  // Each holds its region, and may hold more.
};

}  // namespace

void TrimObjects(std::span<const Obstacle> obstacles, const Relief& relief, const Matches& matches,
                 int64_t min_area, Raster<int32_t>& labels, Context& context) {
  Trimmer trimmer(relief.partition.regions, std::max<int64_t>(min_area, 1), labels);
  for (const auto& [object, floor] : obstacles) {
    if (!floor) continue;
    const Judge judge(object, *floor, relief, matches);
    for (const int id : object.regions) {
      if (relief.patches[id].sure) trimmer.Trim(id, judge, context);
    }
  }
}

}  // namespace facet
