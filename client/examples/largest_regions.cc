// Asks a server for the regions of a stereo pair, and prints the largest.
//
//     largest_regions HOST:PORT LEFT RIGHT

#include <fstream>
#include <iostream>
#include <iterator>
#include <ranges>
#include <string>

#include "facet/client.h"

namespace {

std::string Contents(const char* path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) {
    std::cerr << "usage: largest_regions HOST:PORT LEFT RIGHT\n";
    return 2;
  }
  const std::string left = Contents(argv[2]);
  const std::string right = Contents(argv[3]);

  const facet::Client client = facet::Client::Connect(argv[1]);
  const absl::StatusOr<facet::Result> result =
      client.Disparity({.first = {left}, .second = {right}, .options = {.max_disparity = 64}},
                       {.timeout = std::chrono::minutes(1)});
  if (!result.ok()) {
    std::cerr << result.status().message() << '\n';
    return 1;
  }

  for (const facet::Region& region : result->regions | std::views::take(5)) {
    const auto [x, y] = region.centroid;
    std::cout << "region " << region.id << ": " << region.area << " pixels, disparity "
              << region.model[0].At(x, y) << '\n';
  }
}
