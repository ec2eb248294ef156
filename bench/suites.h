// The groups of scenes that figures are given for, each with its benchmark's measure.

#ifndef FACET_BENCH_SUITES_H_
#define FACET_BENCH_SUITES_H_

#include <string>
#include <vector>

#include "core/eval/measures.h"
#include "facet/options.h"
#include "facet/raster.h"

namespace facet::bench {

struct Suite {
  // Over all pixels with known truth. The suite's figure is the mean of these.
  double Error(const Field& estimate, const Field& truth) const;
  std::string Format(double error) const;

  std::string name;
  Problem problem;
  double Measures::* measure;
  std::string measure_name;
  std::vector<std::string> scenes;  // As LoadScene takes them.
};

const std::vector<Suite>& Suites();
const Suite& SuiteNamed(const std::string& name);

}  // namespace facet::bench

#endif  // FACET_BENCH_SUITES_H_
