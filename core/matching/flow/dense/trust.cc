#include "core/matching/flow/dense/trust.h"

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/smooth.h"

namespace facet {
namespace {

constexpr int kBlock = 4;
constexpr int kSpreads = 2;

// The weight of the agreeing matches for each pixel, averaged around each block.
Raster<float> Support(const Field& flow, std::span<const SparseMatch> matches, Context& context) {
  Raster<float> support((flow.width() + kBlock - 1) / kBlock, (flow.height() + kBlock - 1) / kBlock,
                        0);
  for (size_t i = 0; i < matches.size(); ++i) {
    if (i % 65536 == 0) context.Poll();
    const SparseMatch& match = matches[i];
    const int x = static_cast<int>(match.x);
    const int y = static_cast<int>(match.y);
    const float du = flow[0](x, y) - match.u;
    const float dv = flow[1](x, y) - match.v;
    const float spread = 1 + du * du + dv * dv;
    support(x / kBlock, y / kBlock) += match.weight / (spread * spread * kBlock * kBlock);
  }
  for (int i = 0; i < kSpreads; ++i) support = Smooth(support, 0.25F, context);
  return support;
}

// Inside an occlusion, single pixels win their target by chance.
void ClearAroundOcclusions(const Raster<uint8_t>& fit, int y, uint8_t* trust) {
  for (int row = std::max(y - 1, 0); row <= std::min(y + 1, fit.height() - 1); ++row) {
    for (const int dx : {-1, 0, 1}) {
      VectorFor(std::max(-dx, 0), fit.width() - std::max(dx, 0),
                [trust, dx, in = fit.row(row)](int x) {
                  trust[x] = Select<uint8_t>(in[x + dx] == 0, 0, trust[x]);
                });
    }
  }
}

}  // namespace

Raster<uint8_t> Trust(const Field& flow, const Raster<uint8_t>& fit,
                      std::span<const SparseMatch> matches, const FlowTuning& tuning,
                      Context& context) {
  const Raster<float> support = Support(flow, matches, context);
  Raster<uint8_t> trust(fit.width(), fit.height());
  context.ParallelFor(support.height(), [&](int row) {
    std::vector<float> shares(support.width() * kBlock);
    for (int column = 0; column < support.width(); ++column) {
      const float value = support(column, row);
      // A mean distinctness of 1 earns all of it.
      std::fill_n(&shares[column * kBlock], kBlock,
                  std::min(1.F, (1 + tuning.half_support) * value / (value + tuning.half_support)));
    }
    for (int y = row * kBlock; y < std::min(fit.height(), (row + 1) * kBlock); ++y) {
      uint8_t* out = trust.row(y);
      VectorFor(0, fit.width(), [out, share = shares.data(), in = fit.row(y)](int x) {
        out[x] = Round(in[x] * share[x]);
      });
      ClearAroundOcclusions(fit, y, out);
    }
  });
  return trust;
}

}  // namespace facet
