#include <cmath>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "bench/quality/tables.h"
#include "bench/support/report.h"
#include "bench/support/solve.h"
#include "core/eval/reliability.h"

namespace facet::bench {
namespace {

// The plot's square, in the picture's pixels.
constexpr int kLeft = 64;
constexpr int kTop = 16;
constexpr int kSide = 340;
// Okabe and Ito's, which stay apart for colour-blind readers.
constexpr const char* kColors[std::size(kSuites)] = {"#0072b2", "#56b4e9", "#009e73",
                                                     "#000000", "#d55e00", "#e69f00",
                                                     "#cc79a7", "#999999", "#882255"};
constexpr double kLeastShare = 0.003;  // A smaller bin is mostly one patch of one scene.

double Across(double chance) { return kLeft + kSide * chance; }
double Up(double chance) { return kTop + kSide * (1 - chance); }

std::string Text(double x, double y, const char* anchor, const std::string& text) {
  return absl::StrFormat("<text x='%g' y='%g' text-anchor='%s'>%s</text>\n", x, y, anchor, text);
}

std::string Axes() {
  std::string svg;
  for (int percent = 0; percent <= 100; percent += 20) {
    const double at = percent / 100.0;
    absl::StrAppendFormat(&svg, "<path d='M%g %dv%dM%d %gh%d' stroke='#ddd'/>\n", Across(at), kTop,
                          kSide, kLeft, Up(at), kSide);
    absl::StrAppend(&svg, Text(Across(at), Up(0) + 20, "middle", absl::StrCat(percent, "%")),
                    Text(kLeft - 8, Up(at) + 4, "end", absl::StrCat(percent, "%")));
  }
  absl::StrAppendFormat(&svg, "<path d='M%d %gL%g %d' stroke='#777' stroke-dasharray='5'/>\n",
                        kLeft, Up(0), Across(1), kTop);
  return absl::StrCat(svg, Text(Across(0.5), Up(0) + 42, "middle", "Stated confidence"),
                      "<g transform='rotate(-90)'>",
                      Text(-Up(0.5), 18, "middle", "Share of values that are right"), "</g>\n");
}

// The area of a dot grows with its share of the pixels.
std::string Curve(const Reliability& reliability, const char* color) {
  double total = 0;
  for (const Reliability::Bin& bin : reliability.bins()) total += bin.share;
  std::string points;
  std::string dots;
  for (const Reliability::Bin& bin : reliability.bins()) {
    if (bin.share < kLeastShare * total) continue;
    const double x = Across(bin.stated / bin.share);
    const double y = Up(bin.right / bin.share);
    absl::StrAppendFormat(&points, "%.1f,%.1f ", x, y);
    absl::StrAppendFormat(&dots, "<circle cx='%.1f' cy='%.1f' r='%.1f'/>", x, y,
                          1 + 9 * std::sqrt(bin.share / total));
  }
  return absl::StrFormat(
      "<g stroke='%s' fill='%s' fill-opacity='.5'><polyline points='%s' fill='none'/>%s</g>\n",
      color, color, points, dots);
}

std::string Plot(const std::vector<Reliability>& suites) {
  std::string svg = absl::StrCat(
      "<svg xmlns='http://www.w3.org/2000/svg' width='580' height='410' font-family='sans-serif' "
      "font-size='13'>\n<rect width='580' height='410' fill='white'/>\n",
      Axes());
  for (size_t i = 0; i < suites.size(); ++i) {
    const double y = Up(0.7) + 22 * static_cast<double>(i);
    absl::StrAppendFormat(&svg, "<circle cx='%g' cy='%g' r='5' fill='%s'/>", Across(1) + 32, y - 4,
                          kColors[i]);
    absl::StrAppend(&svg, Text(Across(1) + 44, y, "start", kSuites[i].name),
                    Curve(suites[i], kColors[i]));
  }
  return svg + "</svg>\n";
}

void PrintFigures(const std::string& name, const Reliability& figures) {
  if (figures.empty()) return;
  const auto tenths = [](double value) { return absl::StrFormat("%.1f", value); };
  PrintRow({name, tenths(figures.SurePercent()), tenths(figures.WrongPercentOfSure()),
            tenths(figures.Gap())});
}

}  // namespace

std::string PrintConfidence(const std::filesystem::path& data, Preset preset) {
  PrintHeader(Title("Confidence", preset), {"Suite", "% sure", "% of those wrong", "Gap"});
  std::vector<Reliability> suites;
  for (const Suite& suite : kSuites) {
    Reliability& whole = suites.emplace_back();
    Reliability tuning;
    Reliability held_out;
    const std::vector<std::string> names = OrThrow(suite.ScenesIn(data));
    for (size_t i = 0; i < names.size(); ++i) {
      const ScenePair scene = LoadWithTruth(data, names[i]);
      const Result result = Solve(scene, OptionsFor(scene, preset));
      whole.Add(result, scene.truth);
      (IsHeldOut(i) ? held_out : tuning).Add(result, scene.truth);
    }
    PrintFigures(suite.name, whole);
    PrintFigures("- for tuning", tuning);
    PrintFigures("- held out", held_out);
  }
  return Plot(suites);
}

}  // namespace facet::bench
