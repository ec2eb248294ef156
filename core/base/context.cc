#include "core/base/context.h"

#include <cmath>
#include <utility>

#include "core/base/machine.h"

namespace facet {
namespace {

constexpr std::chrono::milliseconds kPollInterval(5);

}  // namespace

Context::Context(Control control)
    : control_(std::move(control)),
      pool_(control_.threads > 0 ? control_.threads : AvailableCpus(), [this] { Poll(); }) {}

void Context::BeginStage(std::string name, double end_fraction) {
  if (name == progress_.stage) return;
  EndStage();
  stages_.push_back({.name = name});
  progress_.stage = std::move(name);
  stage_begin_fraction_ = stage_end_fraction_;
  stage_end_fraction_ = std::max(stage_end_fraction_, end_fraction);
  Report(0);
}

std::vector<StageTime> Context::Finish() {
  Report(1);
  EndStage();
  return std::exchange(stages_, {});
}

void Context::EndStage() {
  const Clock::time_point now = Clock::now();
  if (!stages_.empty()) {
    stages_.back().ms = std::chrono::duration<double, std::milli>(now - stage_began_).count();
  }
  stage_began_ = now;
}

void Context::Report(double done, int iteration, std::optional<double> energy) {
  progress_.fraction =
      std::max(progress_.fraction, std::lerp(stage_begin_fraction_, stage_end_fraction_, done));
  progress_.iteration = iteration;
  progress_.energy = energy;
  Notify();
}

void Context::Poll() {
  if (cancelled_.load(std::memory_order_relaxed)) throw Cancelled();
  if (control_.on_progress && std::this_thread::get_id() == solving_thread_ &&
      Clock::now() - notified_ >= kPollInterval) {
    Notify();
  }
}

void Context::Notify() {
  notified_ = Clock::now();
  if (control_.on_progress && !control_.on_progress(progress_)) {
    cancelled_ = true;
    throw Cancelled();
  }
}

}  // namespace facet
