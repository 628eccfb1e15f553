//! The paper's three thresholds, from its three exponents.

use serde::Serialize;

/// The exponents with the thresholds that they give, where d = ℓ/n.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Thresholds {
    pub a: f64,
    pub b: f64,
    pub c: f64,
    /// γ = d^c: singular values from here up are signal.
    #[serde(rename = "gamma")]
    pub singular_threshold: f64,
    /// h = √(d^(1+a) / n): the radius of a ball.
    #[serde(rename = "h")]
    pub radius: f64,
    /// ρ = n / d^(a-b): the fewest states that make a ball a cluster.
    #[serde(rename = "rho")]
    pub min_ball_size: f64,
}

impl Thresholds {
    pub fn new([a, b, c]: [f64; 3], n_states: usize, n_transitions: u64) -> Self {
        let n = n_states as f64;
        let d = n_transitions as f64 / n;
        Self {
            a,
            b,
            c,
            singular_threshold: d.powf(c),
            radius: (d.powf(1.0 + a) / n).sqrt(),
            min_ball_size: n / d.powf(a - b),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_at_a_thousand_states() {
        let thresholds = Thresholds::new([0.9, 0.1, 0.75], 1000, 47_717);
        assert!((thresholds.singular_threshold - 18.155).abs() < 1e-3);
        assert!((thresholds.radius - 1.2438).abs() < 1e-4);
        assert!((thresholds.min_ball_size - 45.40).abs() < 1e-2);
    }
}
