//! The gamma function and its relatives, for positive arguments.

use std::sync::LazyLock;

/// From here on, the asymptotic series below are exact to 12 digits.
const LARGE: f64 = 10.0;

/// ln Γ, by Stirling's series. It is several times faster than the library's.
#[inline]
pub fn ln_gamma(mut x: f64) -> f64 {
    const HALF_LN_TAU: f64 = 0.918_938_533_204_672_8;
    let mut shifted = 0.0;
    if x < LARGE {
        shifted = (0..10).map(|i| x + f64::from(i)).product::<f64>().ln();
        x += 10.0;
    }
    (x - 0.5) * x.ln() - x + HALF_LN_TAU + stirling_series(x) - shifted
}

/// ln Γ(x + 1), which is looked up for a small whole number.
#[inline]
pub fn ln_factorial(x: f64) -> f64 {
    static SMALL: LazyLock<[f64; 1024]> =
        LazyLock::new(|| std::array::from_fn(|n| ln_gamma(n as f64 + 1.0)));
    let whole = x as i32;
    match SMALL.get(whole as usize) {
        Some(&known) if f64::from(whole) == x => known,
        _ => ln_gamma(x + 1.0),
    }
}

/// ln Γ(x + more) - ln Γ(x), with all its digits even where x is far the larger.
#[inline]
pub fn rising(mut x: f64, more: f64) -> f64 {
    let mut shifted = 0.0;
    if x < LARGE {
        let (mut above, mut below) = (1.0, 1.0);
        while x < LARGE {
            (above, below, x) = (above * (x + more), below * x, x + 1.0);
        }
        shifted = f64::ln(above / below);
    }
    let corrections = stirling_series(x + more) - stirling_series(x);
    (x - 0.5) * (more / x).ln_1p() + more * ((x + more).ln() - 1.0) + corrections - shifted
}

#[inline]
fn stirling_series(x: f64) -> f64 {
    let inverse = x.recip();
    let square = inverse * inverse;
    inverse * (1.0 / 12.0 - square * (1.0 / 360.0 - square * (1.0 / 1260.0 - square / 1680.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_equals_the_library_function() {
        for x in [0.003, 0.5, 3.0, 9.99, 10.0, 100.25, 1e9] {
            assert!((ln_gamma(x) / libm::lgamma(x) - 1.0).abs() < 1e-11, "{x}");
        }
    }

    #[test]
    fn a_rising_product_keeps_its_digits() {
        assert!((rising(2.5, 3.0) - f64::ln(2.5 * 3.5 * 4.5)).abs() < 1e-11);
        assert!((rising(1e12, 1e-3) / (1e-3 * f64::ln(1e12)) - 1.0).abs() < 1e-11);
    }
}
