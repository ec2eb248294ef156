#include "core/regions/merge.h"

#include <algorithm>
#include <tuple>

#include "core/base/math.h"
#include "core/image/filters.h"
#include "core/regions/region_graph.h"

namespace facet {
namespace {

// A joint fit keeps the evidence of both regions, which is worth a little more misfit.
constexpr double kJointFitLeeway = 1.3;

// Two regions that were apart in the step before save only this share of their boundary by merging.
// Under a limit on the count, each unit of the lighter one's mass pays this much as well.
constexpr double kEstrangedLength = 0.3;
constexpr double kEstrangedPrice = 3;

struct Node {
  Moments moments;
  RegionModel model;
  double misfit = 0;
  int32_t forebear = kMaskedLabel;  // The past region that covers most of it.
  int32_t thing = kMaskedLabel;     // The same for MergeRule::things.
};

bool AreEstranged(const Node& a, const Node& b) {
  return a.forebear != b.forebear && a.forebear != kMaskedLabel && b.forebear != kMaskedLabel;
}

// Whether a merge leaves every thing a region: it stays within one, or takes in only a shard.
bool MayMix(const Node& a, const Node& b) {
  constexpr int64_t kShard = 20;  // It is this many times smaller than the thing.
  const auto [small, large] = std::minmax(a, b, [](const Node& one, const Node& other) {
    return one.moments.area < other.moments.area;
  });
  return a.thing == b.thing ||
         (small.thing == 0 && kShard * small.moments.area < large.moments.area);
}

// What a merge loses if each region has a noise level of its own, which its misfit estimates.
double LossOfLikelihood(const Node& a, const Node& b, double rise) {
  constexpr double kLeastNoise = 0.1;  // In pixels.
  const auto surprise = [](double mass, double misfit) {
    return mass * Log2(kLeastNoise + misfit / mass);
  };
  return surprise(a.moments.mass + b.moments.mass, a.misfit + b.misfit + rise) -
         surprise(a.moments.mass, a.misfit) - surprise(b.moments.mass, b.misfit);
}

class Merger {
 public:
  Merger(const Partition& partition, const std::vector<Moments>& moments, const MergeRule& rule,
         Context& context)
      : rule_(rule),
        penalty_(rule.penalty),
        context_(context),
        graph_(std::vector<Node>(moments.size()),
               FindBoundaries(partition.labels, rule.edges, context)) {
    context.ForRanges(partition.size(), 256, [&](int begin, int end) {
      for (int i = begin; i < end; ++i) nodes_[i] = NodeOf(moments[i]);
    });
    Inherit(rule.past, partition, &Node::forebear);
    Inherit(rule.things, partition, &Node::thing);
    for (Node& node : nodes_) {
      if (node.thing > rule.limits.max_count / 2) node.thing = 0;
    }
  }

  // By price(a, b, length), until `floor` regions are left.
  template <typename Price>
  void Contract(int floor, Price price) {
    const double unit = rule_.edges != nullptr ? EdgeWeights::kUnit : 1;
    graph_.Contract(
        floor,
        [&](const Node& a, const Node& b, int64_t length) {
          return price(a, b, static_cast<double>(length) / unit);
        },
        [&](Node& a, Node& b, int64_t /*length*/) -> Node& {
          return a.moments.mass < b.moments.mass ? Join(b, a) : Join(a, b);
        },
        context_);
  }

  // From now on a miss costs in proportion to its size, however large.
  void LiftCap() {
    penalty_.cap = std::numeric_limits<float>::infinity();
    for (Node& node : nodes_) node.misfit = Misfit(node.moments, node.model);
  }

  // How much the misfit rises when two regions share one model.
  double Rise(const Node& a, const Node& b) const { return UnionOf(a, b).rise; }

  void Finish(Partition& partition) {
    std::vector<int32_t> roots;
    Relabel(graph_.Number(roots), partition.labels, context_);
    partition.models.clear();
    for (const int32_t root : roots) partition.models.push_back(nodes_[root].model);
  }

 private:
  // Gives each node the label that covers most of it.
  void Inherit(const Raster<int32_t>* labels, const Partition& partition, int32_t Node::* label) {
    if (labels == nullptr) return;
    const std::vector<Overlap> overlaps = FindOverlaps(*labels, partition.labels, context_);
    for (int i = 0; const int32_t most : ForebearsOf(overlaps, partition.size()))
      nodes_[i++].*label = most;
  }

  double Misfit(const Moments& moments, const RegionModel& model) const {
    return moments.mass * penalty_(static_cast<float>(model.MeanSquaredError(moments)));
  }

  Node NodeOf(const Moments& moments) const {
    const RegionModel model = RegionModel::Fit(moments, rule_.stiffness);
    return {moments, model, Misfit(moments, model)};
  }

  struct Union {
    double rise;
    // Without a joint fit the heavier region keeps its model, and the other's pixels become its
    // outliers.
    std::optional<RegionModel> joint;
  };

  Union UnionOf(const Node& a, const Node& b) const {
    const RegionModel joint = RegionModel::Fit(Moments(a.moments) += b.moments, rule_.stiffness);
    const double shared = Misfit(a.moments, joint) - a.misfit + Misfit(b.moments, joint) - b.misfit;
    const auto& [light, heavy] = a.moments.mass < b.moments.mass ? std::tie(a, b) : std::tie(b, a);
    const double absorbed = Misfit(light.moments, heavy.model) - light.misfit;
    return {std::max(0.0, std::min(shared, absorbed)),
            shared <= kJointFitLeeway * absorbed ? std::optional(joint) : std::nullopt};
  }

  Node& Join(Node& heavy, const Node& light) const {
    if (heavy.moments.area < light.moments.area) heavy.thing = light.thing;
    if (const std::optional<RegionModel> joint = UnionOf(heavy, light).joint) {
      heavy.model = *joint;
      heavy.misfit = Misfit(heavy.moments += light.moments, *joint);
    } else {
      heavy.moments.area += light.moments.area;
    }
    return heavy;
  }

  const MergeRule& rule_;
  RobustPenalty penalty_;
  Context& context_;
  RegionGraph<Node, int64_t> graph_;
  std::vector<Node>& nodes_ = graph_.nodes();
};

}  // namespace

void MergeRegions(Partition& partition, const std::vector<Moments>& moments, const MergeRule& rule,
                  Context& context) {
  Merger merger(partition, moments, rule, context);
  // In the order in which a rising lambda would make them pay.
  merger.Contract(1, [&](const Node& a, const Node& b, double length) {
    const double rise = merger.Rise(a, b);
    if (AreEstranged(a, b)) length *= kEstrangedLength;
    return rise < rule.lambda * length ? rise / length : kNever;
  });
  const auto energy_change = [&](const Node& a, const Node& b, double length) {
    return merger.Rise(a, b) - rule.lambda * length;
  };
  merger.Contract(1, [&](const Node& a, const Node& b, double length) {
    const bool small = std::min(a.moments.area, b.moments.area) < rule.limits.min_area;
    return small ? energy_change(a, b, length) : kNever;
  });
  const auto loss = [&](const Node& a, const Node& b, double length) {
    if (rule.sacrifice == Sacrifice::kLeastEnergy) return energy_change(a, b, length);
    const double reluctance =
        AreEstranged(a, b) ? kEstrangedPrice * std::min(a.moments.mass, b.moments.mass) : 0;
    return LossOfLikelihood(a, b, merger.Rise(a, b)) + reluctance - rule.lambda * length;
  };
  // Under the cap, a car that moves against the scene would matter no more than some parallax.
  if (rule.sacrifice == Sacrifice::kLeastLikelihood) merger.LiftCap();
  if (rule.things != nullptr) {
    merger.Contract(rule.limits.max_count, [&](const Node& a, const Node& b, double length) {
      return MayMix(a, b) ? loss(a, b, length) : kNever;
    });
  }
  merger.Contract(rule.limits.max_count, loss);
  merger.Finish(partition);
}

void ApplyLimits(const Field& field, RegionLimits limits, bool constant, Partition& partition,
                 Context& context) {
  const auto sample = [&](int y, SampleRow& row) {
    for (int c = 0; c < field.component_count(); ++c) {
      std::copy_n(field[c].row(y), field.width(), row.values[c].begin());
    }
    std::ranges::fill(row.weight, 1.F);
    std::ranges::fill(row.mass, 1.F);
  };
  // Just enough to fix the slopes of a region that is one pixel wide.
  const double stiffness = constant ? std::numeric_limits<double>::infinity() : 1e-2;
  MergeRegions(partition, SumMoments(partition, sample, context),
               {.stiffness = stiffness, .limits = limits}, context);
}

void Conform(const Raster<uint8_t>& mask, RegionLimits limits, bool constant, Partition& partition,
             Context& context) {
  const auto too_small = [&](int32_t area) { return area < limits.min_area; };
  if (mask.empty() &&
      (partition.size() == 1 ||
       std::ranges::none_of(AreasOf(partition.labels, partition.size(), context), too_small))) {
    return;
  }
  const Field field = FieldOf(partition, context);
  const auto kept = [](int32_t label, uint8_t in) { return Select(in != 0, label, kMaskedLabel); };
  if (!mask.empty()) Update(context, kept, partition.labels, mask);
  SplitIntoConnected(partition, context);
  ApplyLimits(field, limits, constant, partition, context);
}

}  // namespace facet
