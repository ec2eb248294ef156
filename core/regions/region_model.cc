#include "core/regions/region_model.h"

namespace facet {

RegionModel RegionModel::Into(AxisMap x, AxisMap y) const {
  const auto into = [&](const AffineModel& model, double share) -> AffineModel {
    return {share * model.At(-x.offset / x.slope, -y.offset / y.slope), share * model.dx / x.slope,
            share * model.dy / y.slope};
  };
  return {into(components[0], x.share), into(components[1], y.share)};
}

RegionModel RegionModel::OutOf(AxisMap x, AxisMap y) const {
  const auto out_of = [&](const AffineModel& model, double share) -> AffineModel {
    return {model.At(x.offset, y.offset) / share, model.dx * x.slope / share,
            model.dy * y.slope / share};
  };
  return {out_of(components[0], x.share), out_of(components[1], y.share)};
}

RegionModel RegionModel::AtItsTargets(Point centre) const {
  constexpr double kLeastAreaShare = 0.1;
  const auto& [u, v] = components;
  const double area_share = (1 + u.dx) * (1 + v.dy) - u.dy * v.dx;
  const Point to = {centre.x + u.At(centre.x, centre.y), centre.y + v.At(centre.x, centre.y)};
  RegionModel moved;
  for (const int c : {0, 1}) {
    const AffineModel& model = components[c];
    if (area_share >= kLeastAreaShare) {
      moved[c].dx = (model.dx * (1 + v.dy) - model.dy * v.dx) / area_share;
      moved[c].dy = (model.dy * (1 + u.dx) - model.dx * u.dy) / area_share;
    }
    moved[c].offset = model.At(centre.x, centre.y) - moved[c].At(to.x, to.y);
  }
  return moved;
}

}  // namespace facet
