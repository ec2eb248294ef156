// A calibrated result in space: a point for each pixel, or a mesh of its regions.

#include <geos_c.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/base/context.h"
#include "core/base/status.h"
#include "core/geometry/depth.h"
#include "core/output/encoders.h"
#include "core/output/preview.h"
#include "core/regions/outline.h"
#include "core/regions/pieces.h"

namespace facet {
namespace {

using Triangle = std::array<Point, 3>;
using Geos = GEOSContextHandle_t;

constexpr double kTolerance = 1;  // The least that turns any staircase into a line.

struct Destroy {
  void operator()(GEOSGeometry* shape) const { GEOSGeom_destroy_r(geos, shape); }

  Geos geos;
};
using Shape = std::unique_ptr<GEOSGeometry, Destroy>;

GEOSGeometry* NewRing(Geos geos, const Ring& ring) {
  GEOSCoordSequence* corners = GEOSCoordSeq_create_r(geos, ring.size() + 1, 2);
  for (size_t i = 0; i <= ring.size(); ++i)
    GEOSCoordSeq_setXY_r(geos, corners, i, ring[i % ring.size()].x, ring[i % ring.size()].y);
  return GEOSGeom_createLinearRing_r(geos, corners);
}

GEOSGeometry* NewPolygon(Geos geos, const std::vector<Ring>& outline) {
  std::vector<GEOSGeometry*> rings;
  rings.reserve(outline.size());
  for (const Ring& ring : outline) rings.push_back(NewRing(geos, ring));
  return GEOSGeom_createPolygon_r(geos, rings[0], rings.data() + 1, rings.size() - 1);
}

Triangle TriangleOf(Geos geos, const GEOSGeometry* polygon) {
  const GEOSCoordSequence* corners =
      GEOSGeom_getCoordSeq_r(geos, GEOSGetExteriorRing_r(geos, polygon));
  Triangle triangle;
  for (int i = 0; i < 3; ++i)
    GEOSCoordSeq_getXY_r(geos, corners, i, &triangle[i].x, &triangle[i].y);
  auto& [a, b, c] = triangle;
  if ((b.x - a.x) * (c.y - a.y) > (b.y - a.y) * (c.x - a.x)) std::swap(b, c);
  return triangle;
}

// The least and the greatest coordinates.
std::pair<Point, Point> ExtentOf(Geos geos, const GEOSGeometry* shape) {
  Point low;
  Point high;
  GEOSGeom_getExtent_r(geos, shape, &low.x, &low.y, &high.x, &high.y);
  return {low, high};
}

// Two rectangles that cover the polygon, and meet in the middle one of its holes.
std::array<Shape, 2> HalvesOf(Geos geos, const GEOSGeometry* polygon) {
  std::vector<double> middles(GEOSGetNumInteriorRings_r(geos, polygon));
  for (int i = 0; std::cmp_less(i, middles.size()); ++i) {
    const auto [low, high] = ExtentOf(geos, GEOSGetInteriorRingN_r(geos, polygon, i));
    middles[i] = (low.x + high.x) / 2;
  }
  std::ranges::sort(middles);
  const double cut = middles[middles.size() / 2];
  const auto [low, high] = ExtentOf(geos, polygon);
  return {Shape(GEOSGeom_createRectangle_r(geos, low.x - 1, low.y - 1, cut, high.y + 1), {geos}),
          Shape(GEOSGeom_createRectangle_r(geos, cut, low.y - 1, high.x + 1, high.y + 1), {geos})};
}

// Adds the triangles of every polygon in `shape`. False if GEOS fails, or has failed to make that.
// NOLINTNEXTLINE(misc-no-recursion): each level halves the holes.
bool Cover(Geos geos, const GEOSGeometry* shape, std::vector<Triangle>& triangles) {
  if (shape == nullptr) return false;
  for (int i = 0; i < GEOSGetNumGeometries_r(geos, shape); ++i) {
    const GEOSGeometry* part = GEOSGetGeometryN_r(geos, shape, i);
    const int type = GEOSGeomTypeId_r(geos, part);
    if (type == GEOS_MULTIPOLYGON && !Cover(geos, part, triangles)) return false;
    if (type != GEOS_POLYGON) continue;
    if (GEOSGetNumInteriorRings_r(geos, part) > 0) {
      // GEOS 3.11 fails to triangulate around holes that touch or line up, so they are cut open.
      for (const Shape& half : HalvesOf(geos, part)) {
        const Shape piece(GEOSIntersection_r(geos, part, half.get()), {geos});
        if (!Cover(geos, piece.get(), triangles)) return false;
      }
      continue;
    }
    const Shape all(GEOSConstrainedDelaunayTriangulation_r(geos, part), {geos});
    if (!all) return false;
    for (int j = 0; j < GEOSGetNumGeometries_r(geos, all.get()); ++j)
      triangles.push_back(TriangleOf(geos, GEOSGetGeometryN_r(geos, all.get(), j)));
  }
  return true;
}

// Covers the outline to within about a pixel, and leaves its holes open. No corner lies outside its
// convex hull. Each triangle runs anticlockwise as displayed.
absl::StatusOr<std::vector<Triangle>> Triangulate(const std::vector<Ring>& outline) {
  Geos geos = GEOS_init_r();
  const absl::Cleanup finish = [geos] { GEOS_finish_r(geos); };
  std::string error;
  GEOSContext_setErrorMessageHandler_r(
      geos, [](const char* text, void* to) { *static_cast<std::string*>(to) = text; }, &error);

  Shape shape(NewPolygon(geos, outline), {geos});
  if (shape) shape.reset(GEOSTopologyPreserveSimplify_r(geos, shape.get(), kTolerance));
  // Simplifying may still leave a small hole outside its shell.
  if (shape) shape.reset(GEOSMakeValid_r(geos, shape.get()));
  std::vector<Triangle> triangles;
  if (Cover(geos, shape.get(), triangles)) return triangles;
  return absl::InternalError("an outline cannot be cut into triangles: " + error);
}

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
%s
end_header
)";

constexpr char kCloudProperties[] = "property int label\nproperty float confidence";
struct [[gnu::packed]] CloudVertex {
  float x, y, z;
  Rgb color;
  int32_t label;
  float confidence;
};

constexpr char kMeshProperties[] = R"(property int region
property int surface
property int object
element face %d
property list uchar int vertex_indices)";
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

std::string PointCloudPly(const Result& result, const Image& picture) {
  const View view = result.summary.options.reverse == true ? View::kRight : View::kLeft;
  const Raster<Rgb> colors = TrueColors(picture);

  const size_t count =
      std::ranges::count_if(result.depth.values(), [](float z) { return std::isfinite(z); });
  std::string bytes = absl::StrFormat(kHeader, count, kCloudProperties);
  bytes.reserve(bytes.size() + count * sizeof(CloudVertex));
  // Each column and each row has its own way from the camera, for a depth of 1.
  std::vector<double> rights(result.depth.width());
  for (int x = 0; x < result.depth.width(); ++x)
    rights[x] =
        PointOf(x, 0, 1, *result.camera, view)[0] - PointOf(x, 0, 0, *result.camera, view)[0];
  const double origin = PointOf(0, 0, 0, *result.camera, view)[0];
  std::vector<CloudVertex> row(result.depth.width());
  for (int y = 0; y < result.depth.height(); ++y) {
    const double down = PointOf(0, y, 1, *result.camera, view)[1];
    CloudVertex* vertex = row.data();
    for (int x = 0; x < result.depth.width(); ++x) {
      const float depth = result.depth(x, y);
      *vertex = {static_cast<float>(origin + rights[x] * depth),
                 static_cast<float>(down * depth),
                 depth,
                 colors(x, y),
                 result.labels(x, y),
                 result.confidence(x, y) / 255.F};
      vertex += std::isfinite(depth) ? 1 : 0;
    }
    bytes.append(reinterpret_cast<const char*>(row.data()),
                 (vertex - row.data()) * sizeof(CloudVertex));
  }
  return bytes;
}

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
  return absl::StrCat(
      absl::StrFormat(kHeader, vertices.size(), absl::StrFormat(kMeshProperties, faces.size())),
      BytesOf(vertices), BytesOf(faces));
}

}  // namespace facet
