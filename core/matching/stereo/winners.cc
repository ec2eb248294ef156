#include "core/matching/stereo/winners.h"

#include <bit>
#include <cstring>

#include "core/base/simd.h"

namespace facet {
namespace {

// The size that every instruction set compares in one step. A comparison gives 255 or 0.
using Bytes [[gnu::vector_size(16)]] = uint8_t;

Bytes Load(const uint8_t* planes, int k) {
  Bytes bytes;
  std::memcpy(&bytes, planes + k * CostVolume<uint8_t>::kPlaneStride, sizeof(Bytes));
  return bytes;
}

Bytes Least(Bytes a, Bytes b) { return a < b ? a : b; }
Bytes Equal(Bytes a, Bytes b) { return std::bit_cast<Bytes>(a == b); }

// For one vector of pixels, from `first` on.
void Scan(const uint8_t* beliefs, const uint8_t* costs, int count, int first, Winners& out) {
  const Bytes none = {};
  Bytes lowest = ~none;
  Bytes winner = none;
  Bytes index = none + static_cast<uint8_t>(count);
  for (int k = count - 1; k >= 0; --k) {
    const Bytes belief = Load(beliefs + first, k);
    index -= 1;
    lowest = Least(lowest, belief);
    winner = lowest == belief ? index : winner;
  }
  Bytes rival = ~none;
  Bytes cost = none;
  Bytes before = none;
  Bytes after = none;
  Bytes won_last = none;
  Bytes wins = Equal(winner, none);
  for (int k = 0; k < count; ++k) {
    const Bytes belief = Load(beliefs + first, k);
    index += 1;
    const Bytes wins_next = Equal(winner, index);
    cost |= wins & Load(costs + first, k);
    before |= wins_next & belief;
    after |= won_last & belief;
    rival = Least(rival, belief | won_last | wins | wins_next);
    won_last = wins;
    wins = wins_next;
  }
  const Bytes inside = ~(won_last | Equal(winner, none));
  const auto store = [first](Bytes bytes, Winners::Plane& plane) {
    std::memcpy(&plane[first], &bytes, sizeof(Bytes));
  };
  store(winner, out.index);
  store(cost, out.cost);
  store(rival - lowest, out.lead);
  store(inside & (before - lowest), out.rise_before);
  store(inside & (after - lowest), out.rise_after);
}

}  // namespace

void FindWinners(const uint8_t* beliefs, const uint8_t* costs, int count, int rows,
                 Winners& winners) {
  Vectorized([&] {
    for (int first = 0; first < rows * BlockGrid::kSide; first += sizeof(Bytes))
      Scan(beliefs, costs, count, first, winners);
  });
}

}  // namespace facet
