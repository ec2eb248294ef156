#include "client/cli/commands/pair_command.h"
#include "client/cli/parsing/command.h"

namespace facet {
namespace {

constexpr char kOptionalFiles[] = R"(
  depth.pfm           With --calibration: Z in metres. Each region then has its plane too
  cloud.ply           With --calibration: the points, each with its colour, label and confidence
  rectified_*.png     With --rectify: the two views that were solved
  disparity_kitti.png, disparity.npy, mesh.ply    With --export
  flow_to_previous.flo    In a clip, with --calibration: the way to each point's last place
  tracks.csv          For a clip: the objects' boxes, in MOTChallenge's format
  poses.txt, path.svg For a clip, with --calibration: the camera's path, and a view from above
  trajectory.txt      With them: the sure poses and their times, in TUM's format
  overlay.mp4         For a clip, with --export video: the overlays)";

constexpr char kExamples[] = R"(
  Solve, then look at out/overlay.png and out/preview.png:
    facet disparity left.png right.png -o out
  Keep only the 16 regions that matter most, and save time by giving the range:
    facet disparity left.png right.png --regions 16 --max-disparity 64 -o out
  Get depth, planes and a point cloud, and a page to explore them in:
    facet disparity left.png right.png --calibration calib.txt --report -o out
  Start from a raw stereo camera's frame and its ROS calibration:
    facet disparity frame.png --side-by-side --rectify \
      --calibration left.yaml --calibration right.yaml -o out
  Follow the camera and the objects through two videos or folders, into out/000000 and so on:
    facet disparity left/ right/ --calibration calib.txt --fps 10 -o out
  Partition another method's disparity:
    facet disparity left.png right.png --initial sgbm.pfm -o out
  Let a server do the work:
    facet disparity left.png right.png --server 127.0.0.1:50051 -o out)";

}  // namespace

Command DisparityCommand() {
  return PairCommand(
      {.problem = Problem::kDisparity,
       .summary = "Partition the disparity of a stereo pair, or along a stereo clip, into regions",
       .first = {"left",
                 "The left view, in whose pixels the results are; or a video or a folder of them"},
       .second = {"right", "The right view, of the same size"},
       .field_file = "disparity.pfm       d, where LEFT(x, y) shows the point at RIGHT(x - d, y)",
       .optional_files = kOptionalFiles,
       .examples = kExamples});
}

}  // namespace facet
