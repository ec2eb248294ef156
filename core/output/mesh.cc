#include "core/output/mesh.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/base/context.h"
#include "core/base/status.h"
#include "core/geometry/depth.h"
#include "core/output/object_ids.h"
#include "core/output/triangulate.h"
#include "core/output/true_colors.h"
#include "core/regions/outline.h"
#include "core/regions/pieces.h"

namespace facet {
namespace {

constexpr double kSure = 0.5;
// In pixels. A value counts as right within as much, so a point with less may lie at infinity.
constexpr double kLeastParallax = 1;

constexpr char kHeader[] = R"(ply
format binary_little_endian 1.0
comment metres; x runs right, y down and z ahead of the left camera
element vertex %d
property float x
property float y
property float z
property uchar red
property uchar green
property uchar blue
property int region
property int surface
property int object
element face %d
property list uchar int vertex_indices
end_header
)";

struct [[gnu::packed]] Vertex {
  float x, y, z;
  Rgb color;
  int32_t region, surface, object;
};

struct [[gnu::packed]] Face {
  uint8_t corner_count = 3;
  int32_t a, b, c;
};

template <typename T>
absl::string_view BytesOf(const std::vector<T>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

// The labels, masked where the mesh has nothing.
Raster<int32_t> KeptLabels(const Result& result) {
  const StereoCamera& camera = *result.camera;
  const Options& options = result.summary.options;
  const double least_parallax = std::max(
      kLeastParallax, options.max_depth ? camera.fx * camera.baseline / *options.max_depth : 0);
  Raster<int32_t> labels = result.labels;
  for (int y = 0; y < labels.height(); ++y) {
    for (int x = 0; x < labels.width(); ++x) {
      if (labels(x, y) == kMaskedLabel) continue;
      const Region& region = result.regions[labels(x, y)];
      const AffineModel& model = region.model[0];
      // Vertices lie on the pixels' corners, so the farthest of these decides.
      const double disparity = model.At(x, y) - (std::abs(model.dx) + std::abs(model.dy)) / 2;
      const bool kept = region.confidence >= options.min_confidence.value_or(kSure) &&
                        std::isfinite(result.depth(x, y)) &&
                        disparity + camera.disparity_offset >= least_parallax;
      if (!kept) labels(x, y) = kMaskedLabel;
    }
  }
  return labels;
}

// A connected part of what is kept of a region.
struct Patch {
  int32_t region = kMaskedLabel;
  std::vector<Ring> outline;
};

std::vector<Patch> PatchesOf(Raster<int32_t> labels) {
  Context context;
  const auto joins = [&labels](int y, int dx, int dy) {
    return [row = labels.row(y), other = labels.row(y - dy), dx](int x) {
      return row[x] == other[x - dx];
    };
  };
  const Pieces pieces(labels.width(), 0, labels.height(), joins, context);
  std::vector<Patch> patches(pieces.size());
  for (int y = 0; y < labels.height(); ++y) {
    pieces.ForRuns(y, [&](int piece, int begin, int end) {
      patches[piece].region = labels(begin, y);
      std::fill(labels.row(y) + begin, labels.row(y) + end, piece);
    });
  }
  std::vector<std::vector<Ring>> outlines = TraceOutlines(labels, pieces.size(), context);
  for (size_t i = 0; i < patches.size(); ++i) patches[i].outline = std::move(outlines[i]);
  std::erase_if(patches, [](const Patch& patch) { return patch.region == kMaskedLabel; });
  return patches;
}

// For each region, all that its vertices share.
std::vector<Vertex> SharedProperties(const Result& result, const Image& picture) {
  const Raster<Rgb> colors = TrueColors(picture);
  std::vector<std::array<int64_t, 3>> sums(result.regions.size());
  for (size_t i = 0; i < colors.size(); ++i) {
    if (result.labels[i] == kMaskedLabel) continue;
    auto& [red, green, blue] = sums[result.labels[i]];
    red += colors[i].red;
    green += colors[i].green;
    blue += colors[i].blue;
  }
  const std::vector<int32_t> objects = ObjectOfEachRegion(result);
  std::vector<Vertex> shared;
  for (const Region& region : result.regions) {
    const auto mean = [&](int c) { return static_cast<uint8_t>(sums[region.id][c] / region.area); };
    shared.push_back({0, 0, 0, {mean(0), mean(1), mean(2)}, region.id, -1, objects[region.id]});
  }
  for (const Surface& surface : result.surfaces) {
    for (const int region : surface.regions) shared[region].surface = surface.id;
  }
  return shared;
}

// Puts the vertex where its region's plane shows at this point of the image.
Vertex Placed(Vertex vertex, Point at, const Result& result) {
  const StereoCamera& camera = *result.camera;
  const View view = result.summary.options.reverse == true ? View::kRight : View::kLeft;
  const double disparity = result.regions[vertex.region].model[0].At(at.x, at.y);
  const double depth = camera.fx * camera.baseline / (disparity + camera.disparity_offset);
  const auto [x, y, z] = PointOf(at.x, at.y, depth, camera, view);
  vertex.x = static_cast<float>(x);
  vertex.y = static_cast<float>(y);
  vertex.z = static_cast<float>(z);
  return vertex;
}

}  // namespace

absl::StatusOr<std::string> MeshPly(const Result& result, const Image& picture) {
  const std::vector<Vertex> shared = SharedProperties(result, picture);
  std::vector<Vertex> vertices;
  std::vector<Face> faces;
  for (const Patch& patch : PatchesOf(KeptLabels(result))) {
    std::map<std::pair<double, double>, int32_t> indices;
    const auto index_of = [&](Point corner) {
      const auto [entry, is_new] = indices.try_emplace({corner.x, corner.y}, vertices.size());
      if (is_new) vertices.push_back(Placed(shared[patch.region], corner, result));
      return entry->second;
    };
    FACET_ASSIGN_OR_RETURN(const std::vector<Triangle> triangles, Triangulate(patch.outline));
    for (const auto& [a, b, c] : triangles)
      faces.push_back({.a = index_of(a), .b = index_of(b), .c = index_of(c)});
  }
  return absl::StrCat(absl::StrFormat(kHeader, vertices.size(), faces.size()), BytesOf(vertices),
                      BytesOf(faces));
}

}  // namespace facet
