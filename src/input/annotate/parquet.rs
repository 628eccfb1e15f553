//! A Parquet file with more columns. Its own are copied as they are stored, without decoding.

use std::fs::File;
use std::sync::Arc;

use arrow_schema::{DataType, Field, SchemaBuilder};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, encode_arrow_schema};
use parquet::basic::{Compression, ConvertedType, Repetition, Type as Physical};
use parquet::column::writer::ColumnCloseResult;
use parquet::data_type::{ByteArray, ByteArrayType, Int32Type};
use parquet::errors::ParquetError;
use parquet::file::metadata::ParquetMetaDataReader;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use super::output::Output;
use crate::input::bytes::{display_name, guarded};
use crate::input::rows::parquet::stored_schema;
use crate::input::rows::{Row, Table};
use crate::{Error, Result};

/// Each `added` column has a name, and says whether it holds text rather than integers.
pub fn write(
    file: File,
    table: &mut Table,
    added: &[(String, bool)],
    cells: &dyn Fn(&Row) -> Vec<String>,
    out: &mut Output,
) -> Result<()> {
    let (name, mut failure) = (display_name(&out.path), None);
    let mut next_row = || match table.advance() {
        Ok(true) => Ok(cells(&table.row)),
        outcome => {
            failure = outcome.err();
            Err(ParquetError::General("the rows end early".to_owned()))
        }
    };
    let outcome = guarded(|| copy(&file, added, &mut next_row, out));
    outcome.map_err(|cause| {
        failure.unwrap_or_else(|| Error::in_file(name, format!("cannot be written: {cause}")))
    })
}

fn copy(
    file: &File,
    added: &[(String, bool)],
    next_row: &mut dyn FnMut() -> Result<Vec<String>, ParquetError>,
    out: &mut Output,
) -> Result<(), ParquetError> {
    let about = ParquetMetaDataReader::new().parse_and_finish(file)?;
    let old = about.file_metadata().schema();
    let mut fields = old.get_fields().to_vec();
    let mut stored = stored_schema(about.file_metadata()).map(SchemaBuilder::from);
    for (name, is_text) in added {
        let (physical, converted, kind) = match is_text {
            true => (Physical::BYTE_ARRAY, ConvertedType::UTF8, DataType::Utf8),
            false => (Physical::INT32, ConvertedType::NONE, DataType::Int32),
        };
        (stored.iter_mut()).for_each(|schema| schema.push(Field::new(name, kind.clone(), true)));
        let field = Type::primitive_type_builder(name, physical).with_converted_type(converted);
        fields.push(Arc::new(
            field.with_repetition(Repetition::OPTIONAL).build()?,
        ));
    }
    let schema = Type::group_type_builder(old.name())
        .with_fields(fields)
        .build()?;
    let mut metadata = about
        .file_metadata()
        .key_value_metadata()
        .cloned()
        .unwrap_or_default();
    if let Some(entry) = (metadata.iter_mut()).find(|entry| entry.key == ARROW_SCHEMA_META_KEY) {
        entry.value = stored.map(|schema| encode_arrow_schema(&schema.finish()));
    }
    // Spark's own copy of the schema would hide the new columns.
    metadata.retain(|entry| {
        entry.value.is_some()
            && !entry.key.ends_with("row.metadata")
            && !entry.key.ends_with("avro.schema")
    });
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_key_value_metadata(Some(metadata));
    let mut writer =
        SerializedFileWriter::new(out, Arc::new(schema), Arc::new(properties.build()))?;
    for group in about.row_groups() {
        let mut columns = vec![Row::default(); added.len()];
        for _ in 0..group.num_rows() {
            columns
                .iter_mut()
                .zip(next_row()?)
                .for_each(|(column, cell)| column.push(&cell));
        }
        let mut new = writer.next_row_group()?;
        for chunk in group.columns() {
            let stored = ColumnCloseResult {
                bytes_written: chunk.compressed_size() as u64,
                rows_written: group.num_rows() as u64,
                metadata: chunk.clone(),
                bloom_filter: None,
                column_index: None,
                offset_index: None,
            };
            new.append_column(file, stored)?;
        }
        for (cells, &(_, is_text)) in columns.iter().zip(added) {
            new.next_column()?
                .map_or(Ok(()), |column| write_column(column, cells, is_text))?;
        }
        new.close()?;
    }
    writer.close().map(drop)
}

fn write_column(
    mut column: SerializedColumnWriter,
    cells: &Row,
    is_text: bool,
) -> Result<(), ParquetError> {
    let is_present = |cell: &str| !cell.is_empty();
    let levels: Vec<i16> = cells.cells().map(|cell| is_present(cell).into()).collect();
    let present = cells.cells().filter(|cell| is_present(cell));
    if is_text {
        let values: Vec<ByteArray> = present.map(ByteArray::from).collect();
        column
            .typed::<ByteArrayType>()
            .write_batch(&values, Some(&levels), None)?;
    } else {
        let values: Vec<i32> = (present.map(str::parse).collect::<Result<_, _>>())
            .map_err(|cause| ParquetError::External(Box::new(cause)))?;
        column
            .typed::<Int32Type>()
            .write_batch(&values, Some(&levels), None)?;
    }
    column.close()
}
