// The robust loss of every fit: how far a datum agrees with a model, and how much it pulls on it.

#ifndef FACET_CORE_FITTING_LOSS_H_
#define FACET_CORE_FITTING_LOSS_H_

namespace facet {

// Geman and McClure's loss, which is 1 - Agreement of a squared miss.
template <typename T>
struct RobustLoss {
  // For the miss of a motion. It counts half at `pixels`, or for a long motion at that `share` of
  // it.
  static constexpr RobustLoss ForMotion(T pixels, T share, T squared_length) {
    return {pixels * pixels + share * share * squared_length};
  }

  // From 1 for a perfect fit down to 0. The miss may come in parts, such as one for each axis.
  template <typename... Parts>
  constexpr T Agreement(Parts... miss) const {
    return half / (half + ... + miss);
  }

  // A datum's weight in the step of least squares that raises the sum of agreements. A fit that far
  // data should still pull on weighs by the agreement itself.
  template <typename... Parts>
  constexpr double Weight(Parts... miss) const {
    const double agreement = Agreement(miss...);
    return agreement * agreement;
  }

  T half;  // The miss that counts half, in the measure of the misses: mostly a square.
};

}  // namespace facet

#endif  // FACET_CORE_FITTING_LOSS_H_
