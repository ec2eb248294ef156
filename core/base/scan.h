// Finding the few places in a row where something happens.
//
// A branch for each pixel would be mispredicted at every such place. These test 32 pixels at once,
// and then walk the bits.

#ifndef FACET_CORE_BASE_SCAN_H_
#define FACET_CORE_BASE_SCAN_H_

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

namespace facet {

inline constexpr int kScanChunk = 32;

// Bit i tells whether test(first + i) holds. Those from `end` on are clear.
template <typename Test>
uint32_t BitsWhere(int first, int end, Test test) {
  static constexpr auto kBits = [] {
    std::array<uint32_t, kScanChunk> bits = {};
    for (int i = 0; i < kScanChunk; ++i) bits[i] = 1U << i;
    return bits;
  }();
  const auto gather = [first, test](int count) {
    uint32_t bits = 0;
#pragma omp simd reduction(| : bits)
    for (int i = 0; i < count; ++i) bits |= kBits[i] & -static_cast<uint32_t>(test(first + i));
    return bits;
  };
  return end - first >= kScanChunk ? gather(kScanChunk) : gather(end - first);
}

// Calls visit(i) for each set bit, from the lowest.
template <typename Visit>
void ForBits(uint64_t bits, Visit visit) {
  for (; bits != 0; bits &= bits - 1) visit(std::countr_zero(bits));
}

// Calls visit(x), in order, for each x from 0 to end - 1 that passes the test.
template <typename Test, typename Visit>
void ForWhere(int end, Test test, Visit visit) {
  for (int first = 0; first < end; first += kScanChunk)
    ForBits(BitsWhere(first, end, test), [&](int i) { visit(first + i); });
}

// Bit i % 64 of words[i / 64] tells whether a[i] != b[i].
void MarkUnequal(const int32_t* a, const int32_t* b, int count, uint64_t* words);

// ForWhere for a[x] != b[x]. Most scans of labels are this one, so it has a kernel of its own.
template <typename Visit>
void ForUnequal(const int32_t* a, const int32_t* b, int end, Visit visit) {
  constexpr int kStretch = 1024;
  std::array<uint64_t, kStretch / 64> words;
  for (int first = 0; first < end; first += 64) {
    const int word = first % kStretch / 64;
    if (word == 0) MarkUnequal(a + first, b + first, std::min(kStretch, end - first), words.data());
    ForBits(words[word], [&](int i) { visit(first + i); });
  }
}

}  // namespace facet

#endif  // FACET_CORE_BASE_SCAN_H_
