//! The states as points in space.

/// One point for each state.
#[derive(Clone, Debug, PartialEq)]
pub struct Embedding {
    n_points: usize,
    dimension: usize,
    coordinates: Vec<f32>,
}

impl Embedding {
    /// `coordinates` holds the points one after another. The dimension is at least 1.
    pub fn new(n_points: usize, coordinates: Vec<f32>) -> Self {
        let dimension = coordinates.len() / n_points;
        assert!(dimension > 0 && dimension * n_points == coordinates.len());
        Self {
            n_points,
            dimension,
            coordinates,
        }
    }

    pub fn n_points(&self) -> usize {
        self.n_points
    }

    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// All points, one after another.
    pub fn coordinates(&self) -> &[f32] {
        &self.coordinates
    }

    #[inline]
    pub fn point(&self, state: usize) -> &[f32] {
        &self.coordinates[state * self.dimension..][..self.dimension]
    }

    /// The mean point of each of `k` groups, one after another. An empty group gets the origin.
    pub fn centroids(&self, labels: impl IntoIterator<Item = Option<usize>>, k: usize) -> Vec<f32> {
        let mut sums = vec![0.0; k * self.dimension];
        let mut sizes = vec![0usize; k];
        for (state, label) in labels.into_iter().enumerate() {
            let Some(label) = label else { continue };
            sizes[label] += 1;
            for (sum, &value) in sums[label * self.dimension..]
                .iter_mut()
                .zip(self.point(state))
            {
                *sum += f64::from(value);
            }
        }
        let mean = |(place, sum): (usize, &f64)| {
            (sum / sizes[place / self.dimension].max(1) as f64) as f32
        };
        sums.iter().enumerate().map(mean).collect()
    }
}

/// The distance that decides who is in a ball: one fused multiply-add for each coordinate, in order.
///
/// Every back end rounds exactly so, which is why all give the same partition of an embedding.
#[inline(always)]
pub fn squared_distance(a: &[f32], b: &[f32]) -> f32 {
    a.iter()
        .zip(b)
        .fold(0.0, |sum, (a, b)| (a - b).mul_add(a - b, sum))
}
