#include "client/cli/command.h"
#include "client/cli/pair_command.h"

namespace facet {
namespace {

constexpr char kExamples[] = R"(
  Search motions of up to 8 pixels, then look at out/preview.png, where hue is direction:
    facet flow frame1.png frame2.png --max-motion 8 -o out
  Get fewer and larger regions:
    facet flow frame1.png frame2.png --max-motion 8 --lambda 0.5 -o out
  Partition another method's flow, and print the summary for a script:
    facet flow frame1.png frame2.png --max-motion 8 --initial raft.flo --json -o out)";

}  // namespace

Command FlowCommand() {
  return PairCommand(
      {.problem = Problem::kFlow,
       .summary = "Partition the optical flow between two frames into regions",
       .first = {"frame1",
                 "The earlier frame, such as a PNG or JPEG; the results are in its pixels"},
       .second = {"frame2", "The later frame, of the same size"},
       .field_file =
           "flow.flo            (u, v), where FRAME1(x, y) shows the point at FRAME2(x + u, y + v)",
       .examples = kExamples});
}

}  // namespace facet
