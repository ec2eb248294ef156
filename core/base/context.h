// What every stage of one solve shares: its threads, its progress and its cancellation.

#ifndef FACET_CORE_BASE_CONTEXT_H_
#define FACET_CORE_BASE_CONTEXT_H_

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "core/base/thread_pool.h"
#include "facet/result.h"
#include "facet/solve.h"

namespace facet {

// Unwinds a solve. Like std::bad_alloc, it becomes a status at the public API, which keeps status
// checks out of the numerical code.
class Cancelled : public std::exception {};

class Context {
 public:
  explicit Context(Control control = {});

  const RasterChoice& rasters() const { return control_.rasters; }

  // Ends the running stage, if it is another. The new one takes the progress up to `end_fraction`.
  void BeginStage(std::string name, double end_fraction);
  // Ends the running stage and returns the times of all.
  std::vector<StageTime> Finish();

  // `done` is the finished share of the running stage. Only the solving thread may call this.
  void Report(double done, int iteration = 0, std::optional<double> energy = std::nullopt);

  // Throws Cancelled once the caller has asked for it. The loops below poll before each iteration;
  // code that runs for more than a few milliseconds polls by itself, from any thread.
  void Poll();

  // Calls body(index) for 0 to count - 1 on all threads. Results stay the same for any number of
  // threads as long as the split into iterations does not depend on that number.
  template <typename Body>
  void ParallelFor(int count, Body body) {
    pool_.Run(count, [&](int index, int /*thread*/) {
      Poll();
      body(index);
    });
  }

  // The same with body(index, scratch), where each thread has a Scratch of its own.
  template <typename Scratch, typename Body>
  void ParallelFor(int count, std::vector<Scratch>& scratch, Body body) {
    scratch.resize(pool_.size());
    pool_.Run(count, [&](int index, int thread) {
      Poll();
      body(index, scratch[thread]);
    });
  }

  // Runs two jobs at once, the first on this thread. A free thread helps with the other's loops.
  template <typename One, typename Other>
  void SideBySide(One one, Other other) {
    ParallelFor(2, [&](int job) { job == 0 ? one() : other(); });
  }

  // Calls body(begin, end) for consecutive ranges of at most `grain` that cover 0 to count - 1.
  template <typename Body>
  void ForRanges(int count, int grain, Body body) {
    ParallelFor((count + grain - 1) / grain,
                [&](int i) { body(i * grain, std::min(count, (i + 1) * grain)); });
  }

  // Calls body(y) for each row of something with a width and a height.
  template <typename Grid, typename Body>
  void ForRows(const Grid& grid, Body body) {
    constexpr int kPixelsPerTask = 8192;
    ForRanges(grid.height(), 1 + kPixelsPerTask / std::max(1, grid.width()),
              [&](int begin, int end) {
                for (int y = begin; y < end; ++y) body(y);
              });
  }

  // The sum of term(y) over those rows, added in their order.
  template <typename Grid, typename Term>
  double SumRows(const Grid& grid, Term term) {
    std::vector<double> terms(grid.height());
    ForRows(grid, [&](int y) { terms[y] = term(y); });
    double sum = 0;
    for (const double value : terms) sum += value;
    return sum;
  }

 private:
  using Clock = std::chrono::steady_clock;

  void EndStage();
  void Notify();

  const Control control_;
  const std::thread::id solving_thread_ = std::this_thread::get_id();
  std::atomic<bool> cancelled_ = false;
  Clock::time_point notified_ = Clock::now();

  Progress progress_;
  double stage_begin_fraction_ = 0;
  double stage_end_fraction_ = 0;
  Clock::time_point stage_began_;
  std::vector<StageTime> stages_;

  ThreadPool pool_;
};

}  // namespace facet

#endif  // FACET_CORE_BASE_CONTEXT_H_
