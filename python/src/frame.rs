//! The columns of a frame, for the engine's sequencer.

use std::sync::Arc;

use bmcscope::ReadOptions;
use bmcscope::frame::{self, Cells, Frame};
use pyo3::buffer::Element;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Packed, Shared};
use crate::errors::{all_worded, setting};
use crate::options::apply_reading;
use crate::work::Work;

/// A name and 64-bit numbers, with the texts that they stand for or the nanoseconds in their unit.
type Column<'py> = (String, Bound<'py, PyAny>, Option<Vec<String>>, Option<i64>);

/// The rows of a frame as sequences.
#[pyclass(frozen, module = "bmcscope._native")]
pub struct Arranged(pub Arc<frame::Arranged>);

#[pymethods]
impl Arranged {
    /// The row of each step, and where each sequence ends.
    fn order(&self) -> (Packed<u32>, Packed<i64>) {
        let ends = self.0.ends.iter().map(|&end| end as i64);
        (Packed(self.0.rows.clone()), Packed(ends.collect()))
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        all_worded(&self.0.notes)
    }

    /// The columns that are needed whole, and were not given so.
    #[getter]
    fn lacking(&self) -> Vec<usize> {
        self.0.lacking.clone()
    }
}

fn copied<T: Element>(array: &Bound<'_, PyAny>) -> PyResult<Vec<T>> {
    Ok(Shared::<T>::new(array)?.as_ref().to_vec())
}

fn cells((name, values, texts, unit): Column<'_>) -> PyResult<(String, Cells)> {
    let is_float = values.getattr("dtype")?.getattr("kind")?.eq("f")?;
    let cells = match (texts, unit) {
        (Some(texts), _) => Cells::Coded(copied(&values)?, texts),
        (_, Some(unit)) => Cells::Instants(copied(&values)?, unit),
        _ if is_float => Cells::Floats(copied(&values)?),
        _ => Cells::Integers(copied(&values)?),
    };
    Ok((name, cells))
}

/// `roles` has the places of the columns that each argument names.
#[pyfunction]
pub fn arrange(
    python: Python<'_>,
    columns: Vec<Column<'_>>,
    n_rows: usize,
    roles: Vec<(String, Vec<usize>)>,
    by: Option<String>,
    options: &Bound<'_, PyDict>,
    work: &Work,
) -> PyResult<Arranged> {
    let role = |(argument, places): (String, _)| Some((setting(&argument)?, places));
    let frame = Frame {
        columns: columns.into_iter().map(cells).collect::<PyResult<_>>()?,
        roles: roles.into_iter().filter_map(role).collect(),
        n_rows,
        by,
    };
    let mut reading = ReadOptions::default();
    apply_reading(options, &mut reading)?;
    let found = work.run(python, move |progress| frame.arrange(&reading, progress))?;
    Ok(Arranged(Arc::new(found)))
}
