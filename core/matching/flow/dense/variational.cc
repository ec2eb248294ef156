// Tiles are solved apart, each with a halo whose rim is held still. That slows the spread of a
// correction a little and leaves the fixed point as it is, and all the work stays in the cache.

#include <array>
#include <cmath>
#include <vector>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/matching/flow/dense/refinement.h"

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

constexpr int kHalo = 6;
constexpr int kRim = 4;  // The second derivatives are wrong this close to the tile's border.
constexpr int kReweightings = 2;

constexpr float kDamping = 0.02F;  // Against steps that the linearisation does not cover.
constexpr float kPinned = 1e4F;    // The damping on the rim.
constexpr float kMaxStep = 2;

// The sum of squares of linear constraints a du + b dv + c = 0, as a symmetric 3 x 3 matrix.
struct Tensor {
  float* aa;
  float* ab;
  float* bb;
  float* ac;
  float* bc;
  float* cc;

  void Add(int i, float a, float b, float c, float noise) const {
    const float scale = 1 / (a * a + b * b + noise * noise);
    aa[i] += scale * a * a;
    ab[i] += scale * a * b;
    bb[i] += scale * b * b;
    ac[i] += scale * a * c;
    bc[i] += scale * b * c;
    cc[i] += scale * c * c;
  }

  float At(int i, float du, float dv) const {
    return Max(
        0.F, du * (aa[i] * du + 2 * (ab[i] * dv + ac[i])) + dv * (bb[i] * dv + 2 * bc[i]) + cc[i]);
  }
};

float Derivative(const float* values, int i, int step) {
  return (8 * (values[i + step] - values[i - step]) -
          (values[i + 2 * step] - values[i - 2 * step])) *
         (1.F / 12);
}

class TileSolver {
 public:
  void Solve(const Tile& tile, const Image& first, const WarpSource& second, const Field& flow,
             const Raster<uint8_t>& visibility, Field& refined, const FlowTuning& tuning) {
    tuning_ = tuning;
    Allocate(tile);
    tile.Load(flow[0], u0_);
    tile.Load(flow[1], v0_);
    tile.Load(visibility, visible_);
    Warp(first, second);
    for (const Tensor& tensor : {colour_, gradient_}) {
      for (float* plane : {tensor.aa, tensor.ab, tensor.bb, tensor.ac, tensor.bc, tensor.cc})
        std::fill_n(plane, tile.size(), 0);
    }
    for (float* plane : {du_, dv_, right_, down_}) std::fill_n(plane, tile.size(), 0);
    for (size_t c = 0; c < first.channels.size(); ++c) AddChannel(first.channels[c], warped_[c]);
    WeighLinks(first);
    for (int round = 0; round < kReweightings; ++round) {
      AssembleData(static_cast<float>(first.channels.size()));
      AssembleSmoothness();
      relaxation_.Run(tile, system_, tuning.relaxation_sweeps, du_, dv_);
    }
    VectorFor(0, tile.size(), [u = u0_, v = v0_, du = du_, dv = dv_](int i) {
      u[i] += Clamp(du[i], -kMaxStep, kMaxStep);
      v[i] += Clamp(dv[i], -kMaxStep, kMaxStep);
    });
    tile.Store(u0_, refined[0]);
    tile.Store(v0_, refined[1]);
  }

 private:
  void Allocate(const Tile& tile) {
    tile_ = tile;
    auto next = [&, index = 0]() mutable { return planes_.at(index++).For(tile); };
    colour_ = {next(), next(), next(), next(), next(), next()};
    gradient_ = {next(), next(), next(), next(), next(), next()};
    system_ = {next(), next(), next(), next(), next(), next(), next()};
    warped_ = {next(), next(), next()};
    for (float** plane : {&u0_, &v0_, &du_, &dv_, &visible_, &right_, &down_}) *plane = next();
  }

  // Pixels whose target is outside the second image lose their data term.
  void Warp(const Image& first, const WarpSource& second) {
    const int left = tile_.left - kHalo;
    const int stride = tile_.stride();
    for (int row = 0; row < tile_.rows(); ++row) {
      const int y = tile_.top - kHalo + row;
      const int start = row * stride;
      const std::array<float*, 3> out = {warped_[0] + start, warped_[1] + start,
                                         warped_[2] + start};
      second.WarpRow(left, std::clamp(y, 0, first.height() - 1), stride, u0_ + start, v0_ + start,
                     std::span(out).first(first.channels.size()));
      VectorFor(0, stride,
                [=, u = u0_ + start, v = v0_ + start, visible = visible_ + start,
                 right = first.width() - 1.F, bottom = first.height() - 1.F](int i) {
                  const float x = left + i + u[i];
                  const float room = Min(Min(x, right - x), Min(y + v[i], bottom - y - v[i]));
                  visible[i] *= Clamp(room, 0.F, 1.F) / 255;
                });
      const int begin = std::max(0, -left);
      const int end = std::min(stride, first.width() - left);
      for (size_t c = 0; c < first.channels.size(); ++c) {
        std::fill(out[c], out[c] + begin, out[c][begin]);
        std::fill(out[c] + end, out[c] + stride, out[c][end - 1]);
      }
    }
  }

  void AddChannel(const Raster<float>& channel, float* warped) {
    // The system's planes are free until it is assembled.
    float* mean = system_.uu;
    float* gx = system_.uv;
    float* gy = system_.vv;
    float* change = warped;
    const int stride = tile_.stride();
    tile_.Load(channel, mean);
    VectorFor(0, tile_.size(), [=, right = right_, down = down_](int i) {
      right[i] = Max(right[i], std::abs(mean[i + 1] - mean[i]));
      down[i] = Max(down[i], std::abs(mean[i + stride] - mean[i]));
    });
    VectorFor(0, tile_.size(), [=](int i) {
      change[i] -= mean[i];
      mean[i] += change[i] / 2;
    });
    VectorFor(0, tile_.size(), [=](int i) {
      gx[i] = Derivative(mean, i, 1);
      gy[i] = Derivative(mean, i, stride);
    });
    const int begin = kRim * stride;
    const int end = tile_.size() - begin;
    VectorFor(begin, end, [=, colour = colour_, tuning = tuning_](int i) {
      colour.Add(i, gx[i], gy[i], change[i], tuning.noise_gradient);
    });
    VectorFor(begin, end, [=, gradient = gradient_, tuning = tuning_](int i) {
      const float gxx = Derivative(gx, i, 1);
      const float gxy = Derivative(gx, i, stride);
      const float gyy = Derivative(gy, i, stride);
      const float change_x = Derivative(change, i, 1);
      const float change_y = Derivative(change, i, stride);
      gradient.Add(i, gxx, gxy, change_x, tuning.noise_curvature);
      gradient.Add(i, gxy, gyy, change_y, tuning.noise_curvature);
    });
  }

  // Turns colour steps into the links' weights, and cuts off the rim and what is not in the image.
  void WeighLinks(const Image& first) {
    const int stride = tile_.stride();
    for (int row = 0; row < tile_.rows(); ++row) {
      const int y = tile_.top - kHalo + row;
      const int start = row * stride;
      const bool inner_row = row >= kRim && row < tile_.rows() - kRim;
      const bool image_row = y >= 0 && y < first.height();
      const int begin = std::max(0, kHalo - tile_.left);
      const int end = std::min(stride, first.width() - tile_.left + kHalo);
      for (const auto& [links, count] :
           {std::pair(right_ + start, image_row ? end - 1 : begin),
            std::pair(down_ + start, image_row && y + 1 < first.height() ? end : begin)}) {
        VectorFor(begin, count, [weights = links, tuning = tuning_](int i) {
          weights[i] =
              tuning.smoothness * tuning.edge_contrast / (tuning.edge_contrast + weights[i]);
        });
        std::fill(links, links + begin, 0);
        std::fill(links + count, links + stride, 0);
      }
      std::fill_n(visible_ + start, inner_row ? kRim : stride, -1);
      std::fill_n(visible_ + start + stride - kRim, kRim, -1);
    }
  }

  void AssembleData(float channels) {
    VectorFor(0, tile_.size(),
              [channels, colour = colour_, tuning = tuning_, gradient = gradient_, system = system_,
               du = du_, dv = dv_, visible = visible_](int i) {
                const float share = Max(visible[i], 0.F) / channels;
                const auto weight = [&](const Tensor& tensor) {
                  return share / std::sqrt(tensor.At(i, du[i], dv[i]) / channels +
                                           tuning.data_knee * tuning.data_knee);
                };
                const float c = tuning.colour_weight * weight(colour);
                const float g = weight(gradient);
                const float damping = Select(visible[i] < 0, kPinned, kDamping);
                system.uu[i] = c * colour.aa[i] + g * gradient.aa[i] + damping;
                system.uv[i] = c * colour.ab[i] + g * gradient.ab[i];
                system.vv[i] = c * colour.bb[i] + g * gradient.bb[i] + damping;
                system.bu[i] = -(c * colour.ac[i] + g * gradient.ac[i]);
                system.bv[i] = -(c * colour.bc[i] + g * gradient.bc[i]);
              });
  }

  void AssembleSmoothness() {
    const int stride = tile_.stride();
    VectorFor(0, tile_.size(),
              [stride, system = system_, u = u0_, v = v0_, du = du_, tuning = tuning_, dv = dv_,
               right = right_, down = down_](int i) {
                const auto squared_step = [&](int step) {
                  const float a = (u[i + step] - u[i]) + (du[i + step] - du[i]);
                  const float b = (v[i + step] - v[i]) + (dv[i + step] - dv[i]);
                  return a * a + b * b;
                };
                system.right[i] =
                    right[i] / std::sqrt(squared_step(1) + tuning.slope_knee * tuning.slope_knee);
                system.down[i] = down[i] / std::sqrt(squared_step(stride) +
                                                     tuning.slope_knee * tuning.slope_knee);
              });
    VectorFor(stride, tile_.size(), [stride, system = system_, u = u0_, v = v0_](int i) {
      const auto pull = [&](const float* w) {
        return system.right[i] * (w[i + 1] - w[i]) + system.right[i - 1] * (w[i - 1] - w[i]) +
               system.down[i] * (w[i + stride] - w[i]) +
               system.down[i - stride] * (w[i - stride] - w[i]);
      };
      system.bu[i] += pull(u);
      system.bv[i] += pull(v);
    });
  }

  std::array<TileBuffer<float>, 29> planes_;
  Relaxation relaxation_;
  FlowTuning tuning_;
  Tile tile_ = {};
  Tensor colour_ = {};
  Tensor gradient_ = {};
  FlowSystem system_ = {};
  std::array<float*, 3> warped_ = {};
  float* u0_ = nullptr;  // The flow about which the data terms are linearised.
  float* v0_ = nullptr;
  float* du_ = nullptr;
  float* dv_ = nullptr;
  float* visible_ = nullptr;  // The data term's weight. Negative on the rim.
  float* right_ = nullptr;    // The links' weights before the robust penalty.
  float* down_ = nullptr;
};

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

Field RefineFlow(const Image& first, const WarpSource& second, const Field& flow,
                 const Raster<uint8_t>& visibility, const FlowTuning& tuning, Context& context) {
  Field refined = MakeField(2, flow.width(), flow.height());
  std::vector<TileSolver> solvers;
  ForTiles(flow, kHalo, solvers, context, [&](const Tile& tile, TileSolver& solver) {
    solver.Solve(tile, first, second, flow, visibility, refined, tuning);
  });
  return refined;
}

}  // namespace facet
