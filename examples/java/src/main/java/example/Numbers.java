package example;

import java.math.BigDecimal;

/** Writes numbers for people. */
final class Numbers {
  private Numbers() {}

  /** Gives every digit, with no exponent and no trailing ".0". A measure may be infinite. */
  static String text(double value) {
    return Double.isFinite(value)
        ? BigDecimal.valueOf(value).stripTrailingZeros().toPlainString()
        : Double.toString(value);
  }
}
