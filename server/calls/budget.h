// A limited amount of something, such as bytes or places, that calls borrow and give back.

#ifndef FACET_SERVER_CALLS_BUDGET_H_
#define FACET_SERVER_CALLS_BUDGET_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <utility>

namespace facet {

// Thread-safe. It must outlive its leases.
class Budget {
 public:
  // Gives its amount back when it ends. An empty one holds nothing.
  class Lease {
   public:
    Lease() = default;
    Lease(Lease&& other) noexcept
        : budget_(other.budget_), amount_(std::exchange(other.amount_, 0)) {}
    Lease& operator=(Lease&& other) noexcept {
      ShrinkTo(0);
      budget_ = other.budget_;
      amount_ = std::exchange(other.amount_, 0);
      return *this;
    }
    ~Lease() { ShrinkTo(0); }

    void ShrinkTo(int64_t amount) {
      if (amount >= amount_) return;
      budget_->used_ -= std::exchange(amount_, amount) - amount;
      if (budget_->on_return_) budget_->on_return_();
    }

   private:
    friend class Budget;
    Lease(Budget* budget, int64_t amount) : budget_(budget), amount_(amount) {}

    Budget* budget_ = nullptr;
    int64_t amount_ = 0;
  };

  // `on_return` runs on the thread that gives something back.
  explicit Budget(int64_t capacity, std::function<void()> on_return = {})
      : capacity_(capacity), on_return_(std::move(on_return)) {}

  // For a taker who knows that there is enough.
  Lease Take(int64_t amount) {
    used_ += amount;
    return {this, amount};
  }

  // Puts the amount in `lease`, unless there is too little.
  bool TryTake(int64_t amount, Lease& lease) {
    int64_t used = used_;
    do {
      if (amount > capacity_ - used) return false;
    } while (!used_.compare_exchange_weak(used, used + amount));
    lease = {this, amount};
    return true;
  }

  int64_t used() const { return used_; }

 private:
  const int64_t capacity_;
  const std::function<void()> on_return_;
  std::atomic<int64_t> used_ = 0;
};

}  // namespace facet

#endif  // FACET_SERVER_CALLS_BUDGET_H_
