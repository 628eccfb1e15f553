//! Blocks of vectors on a back end: handing them out, and making them orthonormal.

use rand::RngExt;

use crate::backend::{BlockRow, Side, Slot, Square, WIDTH, Workspace};
use crate::random::{self, Generator};
use crate::{Error, Progress, Result};

/// A workspace for the time of one computation. Its blocks are freed at the end.
pub struct Blocks<'a> {
    workspace: &'a mut dyn Workspace,
    pub n_states: usize,
    pub progress: &'a Progress,
    free: Vec<Slot>,
    random: Generator,
}

/// What orthonormalising a block took out of it.
pub struct Projection {
    /// Its products with the blocks that it was made orthogonal to.
    pub coefficients: Vec<Square>,
    /// The Gram matrix of what was left.
    pub remainder: Square,
}

impl<'a> Blocks<'a> {
    pub fn new(workspace: &'a mut dyn Workspace, n_states: usize, progress: &'a Progress) -> Self {
        // The results hardly depend on the start, so it does not follow the user's seed.
        let random = random::stream(0, "solver");
        Self {
            workspace,
            n_states,
            progress,
            free: Vec::new(),
            random,
        }
    }

    /// A block with any content.
    pub fn take(&mut self) -> Result<Slot> {
        self.free
            .pop()
            .map_or_else(|| self.workspace.add_block(), Ok)
    }

    pub fn release(&mut self, slots: impl IntoIterator<Item = Slot>) {
        self.free.extend(slots);
    }

    /// A block of independent entries with mean zero.
    pub fn random(&mut self) -> Result<Slot> {
        let mut draw = || {
            let bits: [u64; 2] = self.random.random();
            BlockRow(
                bytemuck::cast::<_, [u8; WIDTH]>(bits.map(u64::to_le))
                    .map(|byte| f32::from(byte) / 127.5 - 1.0),
            )
        };
        let mut rows = Vec::with_capacity(self.n_states);
        for _ in 0..self.n_states {
            self.progress.check()?;
            rows.push(draw());
        }
        let slot = self.take()?;
        self.workspace.write(slot, &rows)?;
        Ok(slot)
    }

    pub fn read(&mut self, slot: Slot) -> Result<Vec<BlockRow>> {
        self.workspace.read(slot)
    }

    /// A new block that holds N or Nᵀ times this one.
    pub fn multiply(&mut self, side: Side, slot: Slot) -> Result<Slot> {
        let product = self.take()?;
        self.workspace
            .multiply(side, slot, product, self.progress)?;
        Ok(product)
    }

    /// A new block that holds NᵀN times this one.
    pub fn apply(&mut self, slot: Slot) -> Result<Slot> {
        let image = self.multiply(Side::Plain, slot)?;
        let product = self.multiply(Side::Transposed, image)?;
        self.release([image]);
        Ok(product)
    }

    /// aᵀ b.
    pub fn product(&mut self, a: Slot, b: Slot) -> Result<Square> {
        Ok(self.workspace.products(&[a], b, self.progress)?[0])
    }

    pub fn combine(&mut self, terms: &[(Slot, Square)], to: Slot) -> Result<()> {
        self.workspace.combine(terms, to, self.progress)
    }

    /// Removes from a block its part in the span of the orthonormal `basis`, and returns that part.
    pub fn project_out(&mut self, basis: &[Slot], slot: Slot) -> Result<Vec<Square>> {
        if basis.is_empty() {
            return Ok(Vec::new());
        }
        let coefficients = self.workspace.products(basis, slot, self.progress)?;
        let removed = basis
            .iter()
            .zip(&coefficients)
            .map(|(&block, part)| (block, -part));
        let terms: Vec<_> = removed.chain([(slot, Square::identity())]).collect();
        self.combine(&terms, slot)?;
        Ok(coefficients)
    }

    /// Makes a block orthonormal, and orthogonal to `basis`.
    ///
    /// Each pass projects and then whitens by the eigenvectors of the Gram matrix. Whitening a short
    /// direction magnifies what rounding left of the basis, so passes go on until none is short.
    /// A direction that stays short was never there, and is replaced by a random one.
    pub fn orthonormalise(&mut self, basis: &[Slot], slot: Slot) -> Result<Projection> {
        const MAX_PASSES: usize = 12;
        const SHORT: f64 = 0.03;
        let mut first = None;
        for pass in 1..=MAX_PASSES {
            let coefficients = self.project_out(basis, slot)?;
            let remainder = self.product(slot, slot)?;
            let removed: Square = coefficients.iter().map(|part| part.tr_mul(part)).sum();
            let longest = (remainder + removed).diagonal().max();
            first.get_or_insert(Projection {
                coefficients,
                remainder,
            });

            let eigen = remainder.symmetric_eigen();
            let is_short = eigen.eigenvalues.map(|length| length <= SHORT * longest);
            let scales = eigen
                .eigenvalues
                .map(|length| length.max(1e-6 * longest).max(1e-30).sqrt().recip());
            let mut terms = vec![(slot, eigen.eigenvectors * Square::from_diagonal(&scales))];
            if pass % 4 == 0 && is_short.iter().any(|&short| short) {
                let scale = (self.n_states as f64).sqrt().recip();
                terms.push((
                    self.random()?,
                    Square::from_diagonal(&is_short.map(|short| scale * f64::from(short))),
                ));
            }
            self.combine(&terms, slot)?;
            self.release(terms[1..].iter().map(|term| term.0));
            if is_short.iter().all(|&short| !short) {
                return Ok(first.expect("it was set above"));
            }
        }
        Err(Error::Numerical(
            "the singular value solver could not extend its basis".into(),
        ))
    }
}

impl Drop for Blocks<'_> {
    fn drop(&mut self) {
        self.workspace.clear_blocks(self.progress);
    }
}
