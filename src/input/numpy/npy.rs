//! What the arrays of an `.npy` file stand for: sequences, or a matrix of counts.

use super::array::{Array, MAGIC};
use crate::Result;
use crate::input::Format;
use crate::input::bytes::ByteStream;
use crate::input::reader::FileReader;
use crate::input::states::check_square;
use crate::limits::require_memory;
use crate::text::grouped;

/// How many items a preview reads.
const PREVIEW_ITEMS: u64 = 256;

/// Reads an `.npy` file. Saving to an open file again and again puts several arrays in it.
pub fn read_arrays(
    mut source: ByteStream,
    name: Option<&str>,
    reader: &mut FileReader,
) -> Result<()> {
    loop {
        let mut array = Array::open(&mut source)?;
        reader.states.flush()?;
        if let Some(annotator) = &mut reader.states.annotator {
            annotator.begin_array(name, &array.shape)?;
        }
        read_array(&mut array, reader)?;
        match source.peek(MAGIC.len())? {
            _ if reader.is_preview => return Ok(()),
            [] => return Ok(()),
            MAGIC => {}
            _ => return Err(source.error("has more data than its header claims")),
        }
    }
}

fn read_array(array: &mut Array, reader: &mut FileReader) -> Result<()> {
    let sides: Vec<u64> = array
        .shape
        .iter()
        .copied()
        .filter(|&side| side != 1)
        .collect();
    let shape = || {
        array
            .shape
            .iter()
            .map(|&side| grouped(side))
            .collect::<Vec<_>>()
            .join(" × ")
    };
    let mut describe = |layout| {
        reader
            .report
            .describe("NumPy array", format!("{}, {layout}", array.type_name()))
    };
    match (&sides[..], reader.options.format) {
        _ if array.length == 0 => Ok(()),
        (&[n_rows, n_columns], Some(Format::Sequences)) => {
            describe("one sequence a row");
            if array.is_column_major {
                return read_rows_of_columns(array, n_rows as usize, reader);
            }
            let n_rows = if reader.is_preview { 1 } else { n_rows };
            (0..n_rows).try_for_each(|_| read_sequence(array, n_columns, reader))
        }
        (&[n_rows, n_columns], Some(Format::Counts)) => {
            describe("a count matrix");
            check_square(n_rows, n_columns).map_err(|cause| array.source.error(cause))?;
            read_counts(array, n_rows as usize, reader)
        }
        ([_, _], _) => Err(array.source.error(format!(
            "a 2-D array ({}) may hold trajectories or counts: give `format=sequences` if each row \
             is a trajectory, or `format=counts` if it is a matrix of transition counts",
            shape()
        ))),
        ([] | [_], None | Some(Format::Sequences)) => {
            describe("one sequence");
            read_sequence(array, array.length, reader)
        }
        ([] | [_], Some(format)) => Err(array.source.error(format!(
            "a 1-D array is a sequence, so `format={format}` cannot apply"
        ))),
        _ => Err(array.source.error(format!(
            "the array is {}, and only those of one or two dimensions are read",
            shape()
        ))),
    }
}

fn read_sequence(array: &mut Array, length: u64, reader: &mut FileReader) -> Result<()> {
    let mut left = if reader.is_preview {
        length.min(PREVIEW_ITEMS)
    } else {
        length
    };
    let mut ids = Vec::new();
    while left > 0 {
        ids.clear();
        left -= array.next_states(left, &mut reader.states.dictionary, &mut ids)? as u64;
        reader.states.push_all(&ids)?;
    }
    reader.states.end_sequence()
}

/// In Fortran order the rows are interleaved, so they are all held before the first is counted.
fn read_rows_of_columns(array: &mut Array, n_rows: usize, reader: &mut FileReader) -> Result<()> {
    if reader.is_preview {
        return Ok(());
    }
    require_memory(8 * array.length, "reading an array in Fortran order")?;
    let mut ids = Vec::new();
    while array.next_states(u64::MAX, &mut reader.states.dictionary, &mut ids)? > 0 {}
    for row in 0..n_rows {
        ids[row..]
            .iter()
            .step_by(n_rows)
            .try_for_each(|&id| reader.states.push(id))?;
        reader.states.end_sequence()?;
    }
    Ok(())
}

fn read_counts(array: &mut Array, n: usize, reader: &mut FileReader) -> Result<()> {
    reader.expect_counts()?;
    let ids = reader.states.number_rows(0, n as u64)?;
    let (mut counts, mut cell) = (Vec::new(), 0);
    while array.next_counts(&mut counts)? > 0 && !(reader.is_preview && cell > 0) {
        for count in counts.drain(..) {
            let (major, minor) = (ids[cell / n], ids[cell % n]);
            let (from, to) = if array.is_column_major {
                (minor, major)
            } else {
                (major, minor)
            };
            reader.states.add(from, to, count)?;
            cell += 1;
        }
    }
    Ok(())
}
