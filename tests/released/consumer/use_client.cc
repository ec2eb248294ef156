// Prints the number of regions of a stereo pair, from an embedded service.

#include <fstream>
#include <iostream>
#include <iterator>
#include <string>

#include "facet/client.h"

namespace {

std::string Contents(const char* path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const std::string left = Contents(argv[1]);
  const std::string right = Contents(argv[2]);
  const auto client = facet::Client::Embed();
  if (!client.ok()) return 1;
  const auto result = client->Disparity({.first = {left}, .second = {right}});
  if (!result.ok()) return 1;
  std::cout << result->regions.size() << '\n';
}
