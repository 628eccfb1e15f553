//! The Arrow types that the columns of a Parquet file are read as.

use std::sync::Arc;

use arrow_schema::{DataType, FieldRef, Fields, Schema, TimeUnit};
use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, parquet_to_arrow_schema};
use parquet::basic::Type as Physical;
use parquet::errors::ParquetError;
use parquet::file::metadata::FileMetaData;

/// The schema that a writer which uses Arrow leaves in the file. Only it has durations, time zones
/// and categories. `None` if there is none that can be read.
pub fn stored_schema(about: &FileMetaData) -> Option<Schema> {
    let bytes = BASE64_STANDARD.decode(entry(about, ARROW_SCHEMA_META_KEY)?);
    arrow_ipc::convert::try_schema_from_ipc_buffer(&bytes.ok()?).ok()
}

/// What a file's metadata has under a key.
pub fn entry<'a>(about: &'a FileMetaData, key: &str) -> Option<&'a str> {
    let mut entries = about.key_value_metadata()?.iter();
    entries.find(|entry| entry.key == key)?.value.as_deref()
}

/// Parquet's own types, which are few, with the units of time that only the stored schema has.
pub fn for_reading(about: &FileMetaData) -> Result<Schema, ParquetError> {
    let mut stored = Vec::new();
    if let Some(schema) = stored_schema(about) {
        schema.fields().filter_leaves(|_, leaf| {
            stored.push(leaf.data_type().clone());
            false
        });
    }
    let mut leaves = about.schema_descr().columns().iter().enumerate();
    let mut retype = |plain: &DataType| {
        let (number, column) = leaves.next()?;
        Some(match (plain, stored.get(number)) {
            // A dictionary can repeat a long value for a few bytes, and a view does not copy it.
            (DataType::Utf8, _) => DataType::Utf8View,
            (DataType::Binary, _) => DataType::BinaryView,
            (DataType::Int64, Some(time @ (DataType::Duration(_) | DataType::Timestamp(..)))) => {
                time.clone()
            }
            // Spark's times have microseconds, and in nanoseconds they would overflow after 2262.
            _ if column.physical_type() == Physical::INT96 => {
                DataType::Timestamp(TimeUnit::Microsecond, None)
            }
            _ => return None,
        })
    };
    let plain = parquet_to_arrow_schema(about.schema_descr(), None)?;
    let fields = plain.fields().iter().map(|it| retyped(it, &mut retype));
    Ok(Schema::new(Fields::from_iter(fields)))
}

/// `retype` is asked about each leaf in turn.
fn retyped(field: &FieldRef, retype: &mut dyn FnMut(&DataType) -> Option<DataType>) -> FieldRef {
    let kind = match field.data_type() {
        DataType::Struct(parts) => {
            DataType::Struct(parts.iter().map(|part| retyped(part, retype)).collect())
        }
        DataType::List(item) => DataType::List(retyped(item, retype)),
        DataType::Map(entry, is_sorted) => DataType::Map(retyped(entry, retype), *is_sorted),
        leaf => retype(leaf).unwrap_or_else(|| leaf.clone()),
    };
    Arc::new(field.as_ref().clone().with_data_type(kind))
}
