//! The leading singular triplets of a sparse matrix, as many as reach a threshold.
//!
//! A Krylov space grows until every wanted triplet has converged, and it is clear that no further
//! value reaches the threshold. The noise below it is never converged: at large n that would take
//! ten times as long.
//!
//! One space finds at most [`WIDTH`] copies of a repeated value, and resolves only so wide a range
//! in single precision. When it meets either bound, its triplets are locked and a new one starts.

use std::sync::Arc;

use super::basis::Blocks;
use super::krylov::{Krylov, Ritz};
use super::svd::{Request, Svd, Triplet};
use super::{dense, lenient};
use crate::backend::{Backend, BlockRow, Side, Slot, Square, WIDTH, Workspace};
use crate::counts::WeightedCounts;
use crate::limits::require_memory;
use crate::{Error, Progress, Result};

/// The residual of a converged pair of NᵀN, relative to its eigenvalue.
const TOLERANCE: f64 = 2e-6;
/// Eigenvalues within this share of each other may be copies of one.
const SAME: f64 = 1e-4;
/// The smallest eigenvalue that one space is trusted with, relative to its largest.
const RANGE: f64 = 1e-5;
/// Eigenvalues below this share of the matrix's largest are zero but for rounding.
const ZERO: f64 = 1e-12;
/// A guard against a loop without end.
const MAX_STEPS: usize = 5000;
/// Up to this many states the dense route is the faster one.
const ALWAYS_DENSE: usize = 12 * WIDTH;
const STAGE: &str = "singular values";

/// Solves for one matrix, which stays on the back end between requests.
pub struct Solver {
    backend: Arc<dyn Backend>,
    workspace: Option<Box<dyn Workspace>>,
}

impl Solver {
    pub fn new(backend: &Arc<dyn Backend>) -> Self {
        Self {
            backend: Arc::clone(backend),
            workspace: None,
        }
    }

    /// `matrix` is the same in every call.
    pub fn solve(
        &mut self,
        matrix: &WeightedCounts,
        request: &Request,
        progress: &Progress,
    ) -> Result<Svd> {
        let svd = self.solve_within(usize::MAX, matrix, request, progress)?;
        Ok(svd.expect("no count is past that limit"))
    }

    /// The same, or `None` as soon as more than `limit` values are seen to reach the threshold.
    /// That is long before they converge, because a Ritz value is below its singular value.
    pub fn solve_within(
        &mut self,
        limit: usize,
        matrix: &WeightedCounts,
        request: &Request,
        progress: &Progress,
    ) -> Result<Option<Svd>> {
        progress.stage(STAGE)?;
        if matrix.n_states() > ALWAYS_DENSE.max(4 * request.min_rank) {
            let search = Search::new(self.blocks(matrix, progress)?, matrix, request);
            // From outside the pool, each of its many brief parallel loops would wake two threads.
            match rayon::scope(|_| search.run(limit))? {
                Ok(svd) => return Ok(Some(svd)),
                Err(Abandoned::PastLimit) => return Ok(None),
                Err(Abandoned::DenseIsBetter) => {}
            }
        }
        dense::svd(matrix, request.max_rank.max(request.min_rank), progress).map(Some)
    }

    pub(super) fn blocks<'a>(
        &'a mut self,
        matrix: &WeightedCounts,
        progress: &'a Progress,
    ) -> Result<Blocks<'a>> {
        let workspace = match self.workspace.take() {
            Some(workspace) => workspace,
            None => self.backend.load_matrix(matrix, progress)?,
        };
        Ok(Blocks::new(
            self.workspace.insert(workspace).as_mut(),
            matrix.n_states(),
            progress,
        ))
    }
}

/// One request in progress. Values in here are eigenvalues of NᵀN unless they are called singular.
struct Search<'a> {
    blocks: Blocks<'a>,
    request: &'a Request,
    n_entries: usize,
    locked: Vec<Slot>,
    /// In descending order.
    triplets: Vec<Triplet>,
    residual: f64,
}

/// Why a search ended without its triplets.
enum Abandoned {
    /// The space would have to hold most of the matrix.
    DenseIsBetter,
    /// More values reach the threshold than the caller cares to wait for.
    PastLimit,
}

/// How a Krylov space stands.
struct Verdict {
    /// How many values are known to reach the threshold.
    n_above: usize,
    /// How many of its leading pairs are wanted.
    n_wanted: usize,
    n_converged: usize,
    /// Whether a fresh space may find wanted pairs that this one cannot.
    needs_another: bool,
    /// Whether the number of values that reach the threshold is settled, or no longer matters.
    is_counted: bool,
    /// No singular value that is not yet found lies above this.
    floor: f64,
}

impl<'a> Search<'a> {
    fn new(blocks: Blocks<'a>, matrix: &WeightedCounts, request: &'a Request) -> Self {
        let n_entries = matrix.n_entries();
        Self {
            blocks,
            request,
            n_entries,
            locked: Vec::new(),
            triplets: Vec::new(),
            residual: 0.0,
        }
    }

    fn run(mut self, limit: usize) -> Result<Result<Svd, Abandoned>> {
        loop {
            let mut krylov = Krylov::start(&mut self.blocks, &self.locked)?;
            let (ritz, verdict) = match self.converge(&mut krylov, limit)? {
                Ok(converged) => converged,
                Err(reason) => return Ok(Err(reason)),
            };
            self.lock(krylov, &ritz, verdict.n_wanted)?;
            if !verdict.needs_another {
                let next = ritz.eigen.values[verdict.n_wanted].max(0.0).sqrt();
                return Ok(Ok(self.finish(next, verdict.floor)));
            }
        }
    }

    fn converge(
        &mut self,
        krylov: &mut Krylov,
        limit: usize,
    ) -> Result<Result<(Ritz, Verdict), Abandoned>> {
        let n = self.blocks.n_states;
        let mut next_check =
            (5 * WIDTH).max(3 * self.request.min_rank.saturating_sub(self.triplets.len()));
        while krylov.n_steps < MAX_STEPS {
            if krylov.n_vectors() + WIDTH > n * 3 / 4 {
                return Ok(Err(Abandoned::DenseIsBetter));
            }
            krylov.step(&mut self.blocks)?;
            if krylov.dimension() < next_check {
                continue;
            }
            let ritz = krylov.ritz(self.blocks.progress)?;
            let verdict = self.judge(&ritz, krylov.n_steps);
            if verdict.n_above > limit {
                return Ok(Err(Abandoned::PastLimit));
            }
            if verdict.n_converged == verdict.n_wanted
                && (verdict.is_counted || verdict.needs_another)
            {
                return Ok(Ok((ritz, verdict)));
            }
            self.blocks.progress.advance(
                STAGE,
                verdict.n_converged as f64 / (verdict.n_wanted + 1) as f64,
            )?;
            if krylov.dimension() >= largest_basis(n, verdict.n_wanted) {
                krylov.restart(
                    &mut self.blocks,
                    &ritz,
                    (verdict.n_wanted * 5 / 4).div_ceil(WIDTH) + 3,
                )?;
            }
            next_check = self
                .next_check(krylov.dimension(), &verdict)
                .min(largest_basis(n, verdict.n_wanted));
        }
        Err(Error::Numerical(format!(
            "the singular values did not converge in {MAX_STEPS} steps; try a larger c"
        )))
    }

    /// A check costs the cube of the dimension, so checks thin out once they cost more than steps.
    ///
    /// Many pairs converge one after another at a steady rate. Then the next check is where the
    /// last of them is expected, unless that is too far off to tell.
    fn next_check(&self, dimension: usize, verdict: &Verdict) -> usize {
        if dimension.pow(3) < 8 * self.n_entries {
            dimension + WIDTH
        } else if verdict.n_wanted > 2 * WIDTH && verdict.n_converged < verdict.n_wanted {
            let expected = dimension * verdict.n_wanted / verdict.n_converged.max(1);
            (expected + 2 * WIDTH).min(2 * dimension)
        } else {
            dimension * 5 / 4
        }
    }

    fn judge(&self, ritz: &Ritz, n_steps: usize) -> Verdict {
        let values = &ritz.eigen.values;
        let threshold = lenient(self.request.threshold).powi(2);
        let mut known: Vec<f64> = self
            .triplets
            .iter()
            .map(|triplet| triplet.value.powi(2))
            .chain(values.iter().copied())
            .collect();
        known.sort_by(|a, b| b.total_cmp(a));
        let zero = ZERO * known[0];
        let n_above = known.partition_point(|&value| value >= threshold);
        let rank = self.request.rank(n_above).min(known.len());
        let last = rank
            .checked_sub(1)
            .map_or(f64::INFINITY, |last| known[last]);

        let n_locked_wanted = self
            .triplets
            .partition_point(|triplet| triplet.value.powi(2) >= last)
            .min(rank);
        let in_range =
            values.partition_point(|&value| value >= RANGE * values[0] || values[0] <= zero);
        let n_wanted = (rank - n_locked_wanted).min(in_range);
        let is_converged =
            |pair: usize| ritz.residuals[pair] <= TOLERANCE * values[pair].abs() + zero;

        // Further copies of the last wanted value matter only to the count above the threshold.
        let is_capped = n_above >= self.request.max_rank;
        let matters = |value: f64| {
            value > zero && (value > last * (1.0 + SAME) || value >= threshold && !is_capped)
        };
        let is_repeated = |run: &&[f64]| run[WIDTH - 1] >= run[0] * (1.0 - SAME);
        let repeated = || values[..n_wanted].windows(WIDTH).filter(is_repeated);
        // Copies that this space cannot hold may be left out on purpose, but are not ruled out.
        let floor = match is_capped && repeated().next().is_some() {
            true => f64::INFINITY,
            false => self.floor(ritz, n_wanted, n_steps),
        };
        let floor = floor.min(last.max(0.0).sqrt() * (1.0 + SAME));
        let is_counted = is_capped
            || floor <= lenient(self.request.threshold)
            || n_wanted < values.len() && is_converged(n_wanted);
        Verdict {
            n_above,
            n_wanted,
            n_converged: (0..n_wanted).filter(|&pair| is_converged(pair)).count(),
            needs_another: n_wanted < rank - n_locked_wanted
                || repeated().any(|run| matters(run[0])),
            is_counted: is_counted && n_wanted < values.len(),
            floor: if is_counted && !is_capped {
                floor.min(lenient(self.request.threshold))
            } else {
                floor
            },
        }
    }

    /// A singular value that none beyond the first `n_found` pairs can exceed.
    ///
    /// A start vector holds about 1/√n of each eigenvector. In k steps, one whose eigenvalue lies
    /// above the rest is magnified by the k-th Chebyshev polynomial, and so cannot stay hidden.
    fn floor(&self, ritz: &Ritz, n_found: usize, n_steps: usize) -> f64 {
        let Some(&value) = ritz.eigen.values.get(n_found) else {
            return f64::INFINITY;
        };
        let (value, residual) = (value.max(0.0), ritz.residuals[n_found]);
        if residual <= SAME * value {
            return (value + residual).sqrt();
        }
        let degree = n_steps.saturating_sub(1 + n_found / WIDTH) as f64;
        let magnification = 10.0 * (self.blocks.n_states as f64).sqrt();
        let margin = ((magnification.acosh() / degree).cosh() + 1.0) / 2.0;
        (value + residual)
            .max((value + residual / 2.0) * margin)
            .sqrt()
    }

    /// Forms the first `count` triplets of a space, and measures their values and residuals afresh.
    fn lock(&mut self, krylov: Krylov, ritz: &Ritz, count: usize) -> Result<()> {
        require_memory(
            (8 * count * self.blocks.n_states) as u64,
            "the singular vectors",
        )?;
        let blocks = &mut self.blocks;
        let slots = krylov.ritz_vectors(blocks, ritz, count)?;
        krylov.release(blocks);
        for (first, right) in (0..count).step_by(WIDTH).zip(slots) {
            let image = blocks.multiply(Side::Plain, right)?;
            let lengths = blocks
                .product(right, right)?
                .diagonal()
                .map(|length| length.max(f64::MIN_POSITIVE));
            let values = blocks
                .product(image, image)?
                .diagonal()
                .component_div(&lengths);
            let error = blocks.multiply(Side::Transposed, image)?;
            blocks.combine(
                &[
                    (error, Square::identity()),
                    (right, Square::from_diagonal(&-values)),
                ],
                error,
            )?;
            self.residual = self
                .residual
                .max(blocks.product(error, error)?.diagonal().max().sqrt());

            let width = WIDTH.min(count - first);
            let (images, rights) = (blocks.read(image)?, blocks.read(right)?);
            let progress = blocks.progress;
            let split = |rows| columns(rows, width, progress);
            let (images, rights) = rayon::join(|| split(&images), || split(&rights));
            let found = values.iter().zip(images?.into_iter().zip(rights?));
            self.triplets.extend(
                found.map(|(value, (image, right))| Triplet::new(value.sqrt(), image, right)),
            );
            blocks.release([image, error]);
            self.locked.push(right);
        }
        self.triplets.sort_by(|a, b| b.value.total_cmp(&a.value));
        Ok(())
    }

    fn finish(self, next: f64, floor: f64) -> Svd {
        let values: Vec<f64> = self.triplets.iter().map(|triplet| triplet.value).collect();
        let largest = values.first().map_or(1.0, |&value| value.max(1.0));
        Svd {
            n_states: self.blocks.n_states,
            next: Some(next.min(values.last().copied().unwrap_or(next))),
            values,
            triplets: self.triplets,
            floor,
            residual: self.residual / largest.powi(2),
        }
    }
}

/// The dimension at which a space is restarted: roomy while that is cheap, lean at large n.
fn largest_basis(n_states: usize, n_wanted: usize) -> usize {
    const ROOMY_BYTES: usize = 2 << 30;
    let affordable = ROOMY_BYTES / (size_of::<f32>() * n_states);
    (5 * n_wanted + 20 * WIDTH)
        .min(affordable)
        .max(n_wanted * 3 / 2 + 10 * WIDTH)
}

/// The first `width` vectors of a block.
fn columns(rows: &[BlockRow], width: usize, progress: &Progress) -> Result<Vec<Vec<f32>>> {
    let mut columns = vec![vec![0.0; rows.len()]; width];
    for (state, row) in rows.iter().enumerate() {
        progress.check()?;
        columns
            .iter_mut()
            .zip(row.0)
            .for_each(|(column, entry)| column[state] = entry);
    }
    Ok(columns)
}
