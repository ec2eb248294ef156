// facet: parses the command line, runs a subcommand, and turns its outcome into an exit status.

#include <malloc.h>
#include <sys/resource.h>

#include <csignal>
#include <exception>
#include <iostream>
#include <string>

#include "client/cli/console/interrupt.h"
#include "client/cli/console/terminal.h"
#include "client/cli/parsing/command.h"
#include "client/cli/parsing/command_line.h"
#include "core/base/status.h"

namespace facet {
namespace {

constexpr char kSummary[] =
    "facet estimates stereo disparity or optical flow, and partitions it into regions.";

constexpr char kEpilogue[] = R"(Examples:
  facet demo -o demo                                            needs no files
  facet disparity left.png right.png -o out
  facet flow frame1.png frame2.png -o out
  facet batch pairs.csv -o out                                  solves many pairs
  facet eval out truth.flo                                      scores a result
  facet disparity --help                                        its options and output files

facet solves in its own process, unless --server names a facet-server. The results are the same.

Exit status: 0 done, 2 bad usage or input, 3 server unreachable, full or too slow,
130 interrupted, 1 anything else.)";

absl::Status Run(int argc, char** argv) try {
  const Program program = {kSummary,
                           kEpilogue,
                           {DisparityCommand(), FlowCommand(), BatchCommand(), EvalCommand(),
                            DemoCommand(), HealthCommand()}};
  FACET_ASSIGN_OR_RETURN(const Command* command, ParseCommandLine(program, argc, argv));
  if (command != nullptr) {
    FACET_ASSIGN_OR_RETURN(const std::stop_token interrupt, WatchForInterrupt());
    FACET_RETURN_IF_ERROR(command->run(interrupt));
  }
  if (std::cout.flush()) return absl::OkStatus();
  return WroteToClosedPipe() ? absl::CancelledError()
                             : absl::DataLossError("cannot write to standard output");
} catch (const std::exception& error) {
  return absl::InternalError(error.what());
}

}  // namespace
}  // namespace facet

int main(int argc, char** argv) {
  // A write past `ulimit -f` then fails as on a full disk, and is cleaned up.
  std::signal(SIGXFSZ, SIG_IGN);
  // Under `ulimit -v`, a heap of 64 MiB for each thread would leave no room for the next thread.
  if (rlimit space = {}; getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY)
    mallopt(M_ARENA_MAX, 1);
  const absl::Status status = facet::Run(argc, argv);
  if (absl::IsCancelled(status)) {
    facet::Say("facet: interrupted");
  } else if (!status.ok()) {
    facet::Say("facet: error: " + std::string(status.message()));
  }
  return facet::ExitStatus(status.code());
}
