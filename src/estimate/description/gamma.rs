//! The gamma function and its relatives, for positive arguments.

use std::sync::LazyLock;

const EULER: f64 = 0.577_215_664_901_532_9;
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
    let inverse = x.recip();
    let square = inverse * inverse;
    let series = 1.0 / 12.0 - square * (1.0 / 360.0 - square * (1.0 / 1260.0 - square / 1680.0));
    (x - 0.5) * x.ln() - x + HALF_LN_TAU + inverse * series - shifted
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

/// 1 + 1/2 + … + 1/(x - 1), continued between whole numbers as ψ(x) + γ.
pub fn harmonic_below(mut x: f64) -> f64 {
    let mut shifted = 0.0;
    while x < LARGE {
        (shifted, x) = (shifted + x.recip(), x + 1.0);
    }
    let square = (x * x).recip();
    let series = 1.0 / 12.0 - square * (1.0 / 120.0 - square * (1.0 / 252.0 - square / 240.0));
    x.ln() - 0.5 / x - square * series + EULER - shifted
}

/// The mean of 1 + 1/2 + … + 1/N for a Poisson number N with this mean. It is known as Ein.
#[inline]
pub fn mean_harmonic(mean: f64) -> f64 {
    const KNOTS_A_UNIT: f64 = 128.0;
    /// Past this, ln x + γ is right to 6 decimals.
    const END: f64 = 12.0;
    static KNOTS: LazyLock<Vec<f64>> = LazyLock::new(|| {
        let at = |knot: u32| {
            let (x, mut term) = (f64::from(knot) / KNOTS_A_UNIT, -1.0);
            let terms = (1..60).map(f64::from).map(|k| {
                term *= -x / k;
                term / k
            });
            terms.sum()
        };
        (0..=(END * KNOTS_A_UNIT) as u32).map(at).collect()
    });
    if mean >= END {
        return mean.ln() + EULER;
    }
    let place = mean * KNOTS_A_UNIT;
    let knot = place as i32;
    let (below, above) = (KNOTS[knot as usize], KNOTS[knot as usize + 1]);
    below + (place - f64::from(knot)) * (above - below)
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
    fn harmonic_numbers_and_their_means() {
        assert!(harmonic_below(1.0).abs() < 1e-11);
        assert!((harmonic_below(4.0) - 11.0 / 6.0).abs() < 1e-11);
        // Ein(x) = E₁(x) + ln x + γ, with E₁ from SciPy's `exp1`.
        for (x, expected) in [(0.1, 0.097_554_5), (1.0, 0.796_599_6), (11.0, 2.975_112_3)] {
            assert!((mean_harmonic(x) - expected).abs() < 1e-5, "{x}");
        }
    }
}
