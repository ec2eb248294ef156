#include "bench/support/program.h"

#include <cstdio>
#include <exception>
#include <iostream>

#include "CLI/App.hpp"
#include "CLI/Config.hpp"
#include "CLI/Formatter.hpp"

namespace facet::bench {
namespace {

void AddFlag(CLI::App& app, const Flag& flag) {
  if (bool* const* on = std::get_if<bool*>(&flag.value)) {
    app.add_flag(flag.name, **on, flag.help);
  } else if (auto* const* dir = std::get_if<std::filesystem::path*>(&flag.value)) {
    app.add_option(flag.name, **dir, flag.help)->type_name("DIR");
  } else {
    auto& list = *std::get<std::vector<std::string>*>(flag.value);
    CLI::Option* option = app.add_option(flag.name, list, flag.help)->delimiter(',');
    if (!flag.choices.empty()) option->check(CLI::IsMember(flag.choices));
  }
}

}  // namespace

int RunProgram(const Program& program, int argc, char** argv) try {
  CLI::App app(program.summary);
  std::string data;
  app.add_option("--data", data, "The scenes, laid out as in docs/accuracy.md")
      ->required()
      ->check(CLI::ExistingDirectory);
  for (const Flag& flag : program.flags) AddFlag(app, flag);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  // A run takes minutes, so its rows should reach a pipe as they come.
  static_cast<void>(std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ));
  program.run(data);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}

}  // namespace facet::bench
