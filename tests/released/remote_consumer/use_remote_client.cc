// Prints the version of the server at an address.

#include <iostream>

#include "facet/client.h"

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const auto info = facet::Client::Connect(argv[1]).GetServerInfo();
  if (!info.ok()) return 1;
  std::cout << info->version << '\n';
}
