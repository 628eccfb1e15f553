//! Where a value lies along an axis, and which values get a tick, on the screen and in a figure.

use std::ops::Range;

/// An axis. The kinds are one type, so that every chart is too.
#[derive(Clone, Debug)]
pub struct Scale {
    pub range: Range<f64>,
    kind: Kind,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Linear,
    Logarithmic,
    /// By ln(1 + value), which leaves room for 0.
    #[cfg(feature = "cli")]
    Counts,
    /// Linear within this distance of 0 and logarithmic beyond, on both sides.
    Asinh(f64),
}

impl From<Range<f64>> for Scale {
    fn from(range: Range<f64>) -> Self {
        Self {
            range,
            kind: Kind::Linear,
        }
    }
}

impl Scale {
    /// The range is above 0.
    pub fn logarithmic(range: Range<f64>) -> Self {
        Self {
            range,
            kind: Kind::Logarithmic,
        }
    }

    /// Logarithmic, for a range that may start at 0.
    #[cfg(feature = "cli")]
    pub fn of_counts(range: Range<f64>) -> Self {
        Self {
            range,
            kind: Kind::Counts,
        }
    }

    /// For values of any sign, some of which are far beyond `knee`.
    pub fn asinh(range: Range<f64>, knee: f64) -> Self {
        Self {
            range,
            kind: Kind::Asinh(knee),
        }
    }

    fn stretched(&self, value: f64) -> f64 {
        match self.kind {
            Kind::Linear => value,
            Kind::Logarithmic => value.ln(),
            #[cfg(feature = "cli")]
            Kind::Counts => value.ln_1p(),
            Kind::Asinh(knee) => (value / knee).asinh(),
        }
    }

    /// From 0 at the start of the axis to 1 at its end.
    pub fn position(&self, value: f64) -> f64 {
        let [start, end] = [self.range.start, self.range.end].map(|edge| self.stretched(edge));
        (self.stretched(value) - start) / (end - start)
    }

    /// The value at a position.
    pub fn value(&self, position: f64) -> f64 {
        let [start, end] = [self.range.start, self.range.end].map(|edge| self.stretched(edge));
        let stretched = start + position * (end - start);
        match self.kind {
            Kind::Linear => stretched,
            Kind::Logarithmic => stretched.exp(),
            #[cfg(feature = "cli")]
            Kind::Counts => stretched.exp_m1(),
            Kind::Asinh(knee) => knee * stretched.sinh(),
        }
    }

    /// The same axis, longer by these shares of its length at the start and at the end.
    pub fn padded(&self, before: f64, after: f64) -> Self {
        Self {
            range: self.value(-before)..self.value(1.0 + after),
            kind: self.kind,
        }
    }

    /// The round distance that gives about `most` ticks or fewer, and at least two.
    pub fn step(&self, most: usize) -> f64 {
        let length = (self.range.end - self.range.start).abs();
        let least = length / (most as f64).max(2.5);
        let power = 10f64.powf(least.log10().floor());
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * power);
        steps.find(|&step| step >= least).unwrap_or(10.0 * power)
    }

    /// The multiples of a step that lie on the axis.
    pub fn multiples(&self, step: f64) -> Vec<f64> {
        const MOST: u32 = 1000;
        let Range { start, end } = self.range;
        let (first, last) = (start.min(end) / step - 1e-9, start.max(end) / step + 1e-9);
        let all = (0..MOST).map(|place| first.ceil() + f64::from(place));
        // Adding 0 turns -0 into 0.
        Vec::from_iter(
            all.take_while(|&own| own <= last)
                .map(|own| own * step + 0.0),
        )
    }

    /// About `most` round values or fewer, in ascending order.
    pub fn ticks(&self, most: usize) -> Vec<f64> {
        let smallest = match self.kind {
            Kind::Linear => return self.multiples(self.step(most)),
            #[cfg(feature = "cli")]
            Kind::Counts => 1.0,
            Kind::Logarithmic => self.range.start,
            Kind::Asinh(knee) => knee,
        };
        let largest = self.range.end.abs().max(self.range.start.abs());
        let decades = smallest.log10().floor() as i32..=largest.log10().ceil() as i32;
        let ladder = |digits: &[f64], stride: usize| {
            let powers = decades
                .clone()
                .rev()
                .step_by(stride)
                .map(|power| 10f64.powi(power));
            let sizes = powers.flat_map(|power| digits.iter().map(move |digit| digit * power));
            let signed = sizes
                .filter(|&size| size >= smallest)
                .flat_map(|size| [-size, size]);
            let mut ticks: Vec<f64> = signed.chain([0.0]).collect();
            ticks.retain(|tick| (self.range.start..=self.range.end).contains(tick));
            ticks.sort_by(f64::total_cmp);
            ticks
        };
        let finer = [ladder(&[1.0, 2.0, 5.0], 1), ladder(&[1.0, 3.0], 1)];
        let mut ladders = finer
            .into_iter()
            .chain((1..99).map(|stride| ladder(&[1.0], stride)));
        ladders
            .find(|ticks| ticks.len() <= most + 1)
            .unwrap_or_default()
    }
}
