//! Parquet, decoded by Arrow a batch at a time and only in the columns that are used.

mod cells;
mod schema;

use std::fs::File;
use std::sync::Arc;

use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReader,
    ParquetRecordBatchReaderBuilder,
};
use parquet::errors::ParquetError;
use parquet::file::metadata::{FileMetaData, ParquetMetaDataReader};
use parquet::schema::types::ColumnDescriptor;

use super::{Heading, Row, Rows, Storage, Table};
use crate::input::bytes::{Text, guarded};
use crate::limits::{MAX_TOKEN_BYTES, MAX_TRANSITIONS};
use crate::{Error, Progress, Result};
use cells::Speller;
pub use schema::stored_schema;

pub const MAGIC: &[u8] = b"PAR1";
/// Rows are decoded so many at a time, which keeps their values in the cache.
const BATCH: usize = 2048;

struct Parquet {
    name: String,
    file: File,
    about: ArrowReaderMetadata,
    progress: Progress,
    /// For each column of the table, its number in the file.
    numbers: Vec<usize>,
    /// The columns of the file that are decoded, and their reader once it is open.
    decoded: ProjectionMask,
    batches: Option<ParquetRecordBatchReader>,
    /// For each column of the file that the current batch has.
    spellers: Vec<Option<Speller>>,
    /// The rows of the current batch that are still to be given.
    batch: std::ops::Range<usize>,
    n_rows: u64,
}

fn damaged(name: &str, cause: String) -> Error {
    let advice = match cause.contains("rotli") || cause.contains("LZO") {
        true => "; save it with snappy, zstd, gzip or lz4",
        false => "",
    };
    Error::in_file(name, format!("cannot be read as Parquet: {cause}{advice}"))
}

/// A nested column is named like `user.id`. The levels that only make up a list are left out.
fn name_of(column: &ColumnDescriptor) -> String {
    let parts = column.path().parts().iter().map(String::as_str).enumerate();
    let is_of_list = |part| {
        column.max_rep_level() > 0 && matches!(part, "list" | "element" | "item" | "array" | "bag")
    };
    let parts = parts.filter(|&(depth, part)| depth == 0 || !is_of_list(part));
    parts.map(|(_, part)| part).collect::<Vec<_>>().join(".")
}

/// The names of a data frame's index, which pandas stores last and shows first.
fn index_of_pandas(about: &FileMetaData) -> Option<Vec<serde_json::Value>> {
    let frame: serde_json::Value = serde_json::from_str(schema::entry(about, "pandas")?).ok()?;
    frame["index_columns"].as_array().cloned()
}

fn metadata(file: &File) -> Result<ArrowReaderMetadata, ParquetError> {
    let about = ParquetMetaDataReader::new().parse_and_finish(file)?;
    let schema = schema::for_reading(about.file_metadata())?;
    let options = ArrowReaderOptions::new().with_schema(Arc::new(schema));
    ArrowReaderMetadata::try_new(Arc::new(about), options)
}

pub fn open(file: File, name: &str, progress: &Progress) -> Result<Table<'static>> {
    let copy = file.try_clone().map_err(|cause| Error::io(name, cause))?;
    let about = guarded(|| metadata(&file)).map_err(|cause| damaged(name, cause))?;
    let n_claimed = about.metadata().file_metadata().num_rows();
    if !(0..=MAX_TRANSITIONS as i64).contains(&n_claimed) {
        let cause = format!("it claims {n_claimed} rows, past the limit");
        return Err(damaged(name, cause));
    }
    let columns = about.parquet_schema().columns();
    let index = index_of_pandas(about.metadata().file_metadata()).unwrap_or_default();
    let mut numbers = Vec::from_iter(0..columns.len());
    numbers.sort_by_key(|&number| !index.iter().any(|name| *name == *columns[number].name()));
    let names = numbers.iter().map(|&number| name_of(&columns[number]));
    let mut heading = Heading::new("Parquet", names);
    (heading.unit, heading.storage) = ("row", Storage::Parquet(copy));
    let rows = Parquet {
        name: name.to_owned(),
        file,
        about,
        progress: progress.clone(),
        numbers,
        decoded: ProjectionMask::all(),
        batches: None,
        spellers: Vec::new(),
        batch: 0..0,
        n_rows: 0,
    };
    Ok(Table::new(name, heading, rows))
}

impl Parquet {
    /// Leaves the batch empty if there are no more rows.
    fn decode_batch(&mut self) -> Result<(), ParquetError> {
        let next = match &mut self.batches {
            _ if self.numbers.is_empty() => None,
            Some(batches) => batches.next(),
            None => {
                let (file, about) = (self.file.try_clone()?, self.about.clone());
                let batches = ParquetRecordBatchReaderBuilder::new_with_metadata(file, about)
                    .with_projection(self.decoded.clone())
                    .with_batch_size(BATCH);
                // Those of the sample have been given, with all the columns.
                let n_given = (self.n_rows as usize).div_ceil(BATCH);
                self.batches.insert(batches.build()?).nth(n_given)
            }
        };
        if let Some(batch) = next.transpose()? {
            let mut leaves = batch.columns().iter().flat_map(|it| cells::spellers(it));
            let speller = |number| self.decoded.leaf_included(number).then(|| leaves.next())?;
            self.spellers = (0..self.numbers.len()).map(speller).collect();
            self.batch = 0..batch.num_rows();
        }
        Ok(())
    }

    fn n_claimed_rows(&self) -> i64 {
        self.about.metadata().file_metadata().num_rows().max(1)
    }
}

impl Rows for Parquet {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        if self.batch.is_empty() {
            let share = self.n_rows as f64 / self.n_claimed_rows() as f64;
            self.progress.advance("reading", share)?;
            guarded(|| self.decode_batch()).map_err(|cause| damaged(&self.name, cause))?;
        }
        let Some(at) = self.batch.next() else {
            return Ok(false);
        };
        self.n_rows += 1;
        row.place = self.n_rows;
        for (column, &number) in self.numbers.iter().enumerate() {
            row.push_with(|text| (self.spellers[number].iter()).for_each(|spell| spell(at, text)));
            if row.untrimmed(column).len() > MAX_TOKEN_BYTES {
                let place = format_args!("row {}", self.n_rows);
                return Err(Error::at(&self.name, place, Text::too_long("a cell")));
            }
        }
        Ok(true)
    }

    fn narrow(&mut self, used: &[usize]) {
        let schema = self.about.parquet_schema();
        let used = used.iter().filter_map(|&at| self.numbers.get(at).copied());
        // Arrow reads a map only whole, so the same goes for all that is repeated.
        let repeated = (used.clone()).filter(|&number| schema.column(number).max_rep_level() > 0);
        let roots = repeated.map(|number| schema.get_column_root_idx(number));
        self.decoded = ProjectionMask::roots(schema, roots);
        self.decoded.union(&ProjectionMask::leaves(schema, used));
        self.batches = None;
    }
}
