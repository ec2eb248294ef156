// Prints the number of regions of a stereo pair, from the solver itself.

#include <iostream>

#include "facet/io.h"
#include "facet/solve.h"

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const auto left = facet::LoadImage(argv[1]);
  const auto right = facet::LoadImage(argv[2]);
  if (!left.ok() || !right.ok()) return 2;
  const auto result = facet::SolveDisparity({.first = *left, .second = *right});
  if (!result.ok()) return 1;
  std::cout << result->regions.size() << '\n';
}
