#include "core/matching/flow/dense/relaxation.h"

#include "core/base/simd.h"

namespace facet {
namespace {

constexpr float kOverRelaxation = 1.8F;
constexpr float kSafety = 0.9999F;  // Rounding must not make a nearly singular block indefinite.

// The pixels of one colour, packed. The matrix is the inverse of the system's diagonal block.
struct Colour {
  FlowSystem system;
  float* u;
  float* v;
};

void Pack(const FlowSystem& in, const float* u, const float* v, int stride, int count,
          const std::array<Colour, 2>& colours) {
  const auto split = [count](const float* from, float* even, float* odd) {
    VectorFor(0, count, [=](int i) {
      even[i] = from[2 * i];
      odd[i] = from[2 * i + 1];
    });
  };
  split(u, colours[0].u, colours[1].u);
  split(v, colours[0].v, colours[1].v);
  for (const auto plane : {&FlowSystem::uu, &FlowSystem::uv, &FlowSystem::vv, &FlowSystem::bu,
                           &FlowSystem::bv, &FlowSystem::right, &FlowSystem::down})
    split(in.*plane, colours[0].system.*plane, colours[1].system.*plane);
  for (const int c : {0, 1}) {
    VectorFor(stride / 2 + 1 - c, count,
              [own = colours[c].system, other = colours[1 - c].system, left = c - 1,
               up = c - 1 - stride / 2](int i) {
                const float links =
                    own.right[i] + other.right[i + left] + own.down[i] + other.down[i + up];
                const float uu = own.uu[i] + links;
                const float vv = own.vv[i] + links;

                const float scale = 1 / (uu * vv - kSafety * own.uv[i] * own.uv[i]);
                own.uu[i] = vv * scale;
                own.vv[i] = uu * scale;
                own.uv[i] *= -scale;
              });
  }
}

// Pixel 2 i + c has its left neighbour at i + c - 1 among the other colour, and so on.
void Relax(const Colour& own, const Colour& other, int c, int stride, int size) {
  const int left = c - 1;
  const int up = left - stride / 2;
  const int down = c + stride / 2;
  VectorFor((stride + 1 - c) / 2, (size - stride + 1 - c) / 2, [=](int i) {
    const FlowSystem& system = own.system;
    const auto pull = [&](const float* values) {
      return (other.system.right[i + left] * values[i + left] + system.right[i] * values[i + c]) +
             (other.system.down[i + up] * values[i + up] + system.down[i] * values[i + down]);
    };
    const float bu = system.bu[i] + pull(other.u);
    const float bv = system.bv[i] + pull(other.v);
    own.u[i] += kOverRelaxation * (system.uu[i] * bu + system.uv[i] * bv - own.u[i]);
    own.v[i] += kOverRelaxation * (system.uv[i] * bu + system.vv[i] * bv - own.v[i]);
  });
}

}  // namespace

void Relaxation::Run(const Tile& tile, const FlowSystem& system, int sweeps, float* u, float* v) {
  const int count = (tile.size() + 1) / 2;
  std::array<Colour, 2> colours;
  for (const int c : {0, 1}) {
    const auto half = [&](int plane) { return planes_[c][plane].For(tile); };
    colours[c] = {
        {half(0), half(1), half(2), half(3), half(4), half(5), half(6)}, half(7), half(8)};
  }
  Pack(system, u, v, tile.stride(), count, colours);
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (const int c : {0, 1}) Relax(colours[c], colours[1 - c], c, tile.stride(), tile.size());
  }
  VectorFor(0, count, [u, v, even = colours[0], odd = colours[1]](int i) {
    u[2 * i] = even.u[i];
    u[2 * i + 1] = odd.u[i];
    v[2 * i] = even.v[i];
    v[2 * i + 1] = odd.v[i];
  });
}

}  // namespace facet
