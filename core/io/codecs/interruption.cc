#include "core/io/codecs/interruption.h"

#include <utility>

namespace facet {
namespace {

thread_local const Interruption* current = nullptr;

}  // namespace

Interruption::Interruption(std::function<bool()> wanted)
    : wanted_(std::move(wanted)), outer_(std::exchange(current, this)) {}

Interruption::~Interruption() { current = outer_; }

bool Interruption::Requested() { return current != nullptr && !current->wanted_(); }

}  // namespace facet
