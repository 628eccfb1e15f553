//! The columns of a frame, for the engine's sequencer.

use bmcscope::ReadOptions;
use bmcscope::frame::{Cells, Frame};
use pyo3::buffer::Element;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Packed, Shared};
use crate::errors::{all_worded, setting};
use crate::options::apply_reading;
use crate::work::Work;

/// A name and 64-bit numbers, with the texts that they stand for or the nanoseconds in their unit.
type Column<'py> = (String, Bound<'py, PyAny>, Option<Vec<String>>, Option<i64>);

#[derive(IntoPyObject)]
pub struct Arranged {
    rows: Packed<u32>,
    ends: Packed<i64>,
    seconds: Packed<f64>,
    notes: Vec<String>,
    lacking: Vec<usize>,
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
    options: &Bound<'_, PyDict>,
    work: &Work,
) -> PyResult<Arranged> {
    let role = |(argument, places): (String, _)| Some((setting(&argument)?, places));
    let frame = Frame {
        columns: columns.into_iter().map(cells).collect::<PyResult<_>>()?,
        roles: roles.into_iter().filter_map(role).collect(),
        n_rows,
    };
    let mut reading = ReadOptions::default();
    apply_reading(options, &mut reading)?;
    let found = work.run(python, move |progress| frame.arrange(&reading, progress))?;
    Ok(Arranged {
        rows: Packed(found.rows),
        ends: Packed(found.ends.into_iter().map(|end| end as i64).collect()),
        seconds: Packed(found.seconds),
        notes: all_worded(&found.notes),
        lacking: found.lacking,
    })
}
