//! The values of one column of a Parquet file, as text.

use std::fmt::Write;

use jiff::tz::Offset;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use crate::input::bytes::Text;
use crate::input::path_style::LIST;
use crate::input::rows::Row;
use crate::input::time::{instant, write_instant};
use crate::limits::MAX_TOKEN_BYTES;

/// A dictionary can repeat a long value many times for a few bytes, so a batch's text is limited.
const MAX_BATCH_BYTES: usize = 256 << 20;

/// What the integers or bytes of a column stand for.
#[derive(Clone, Copy)]
enum Meaning {
    Plain,
    Unsigned,
    Decimal {
        scale: i32,
    },
    Date,
    /// A time since 1970 or since midnight, in units of so many nanoseconds.
    Instant(i64),
    TimeOfDay(i64),
}

impl Meaning {
    fn of(column: &ColumnDescriptor) -> Self {
        let nanoseconds = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1000,
            TimeUnit::NANOS => 1,
        };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(kind)), _) => Self::Instant(nanoseconds(&kind.unit)),
            (Some(LogicalType::Time(kind)), _) => Self::TimeOfDay(nanoseconds(&kind.unit)),
            (_, ConvertedType::TIMESTAMP_MILLIS) => Self::Instant(1_000_000),
            (_, ConvertedType::TIMESTAMP_MICROS) => Self::Instant(1000),
            (_, ConvertedType::DATE) => Self::Date,
            (_, ConvertedType::DECIMAL) => Self::Decimal {
                scale: column.type_scale(),
            },
            (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Self::Unsigned,
            _ => Self::Plain,
        }
    }

    fn write_integer(self, value: i128, text: &mut String) {
        let _ = match self {
            Self::Instant(unit) => return write_instant(value * i128::from(unit), text),
            Self::Date => match instant(value * 86_400_000_000_000) {
                Some(time) => write!(text, "{}", Offset::UTC.to_datetime(time).date()),
                None => write!(text, "{value}"),
            },
            Self::TimeOfDay(unit) => match instant(value * i128::from(unit)) {
                Some(time) => write!(text, "{}", Offset::UTC.to_datetime(time).time()),
                None => write!(text, "{value}"),
            },
            Self::Decimal {
                scale: scale @ 1..=38,
            } => {
                let (unit, size) = (10_u128.pow(scale as u32), value.unsigned_abs());
                let sign = if value < 0 { "-" } else { "" };
                write!(
                    text,
                    "{sign}{}.{:02$}",
                    size / unit,
                    size % unit,
                    scale as usize
                )
            }
            _ => write!(text, "{value}"),
        };
    }

    fn write_bytes(self, bytes: &[u8], text: &mut String) {
        if let (Self::Decimal { .. }, 1..=16) = (self, bytes.len()) {
            let sign = -i128::from(bytes[0] >> 7);
            return self.write_integer(
                bytes
                    .iter()
                    .fold(sign, |value, &byte| value << 8 | i128::from(byte)),
                text,
            );
        }
        match str::from_utf8(bytes) {
            Ok(string) => text.push_str(string),
            Err(_) => bytes
                .iter()
                .for_each(|byte| shown(&format_args!("{byte:02x}"), text)),
        }
    }
}

pub struct Column {
    /// Its number in the file.
    pub number: usize,
    pub about: ColumnDescPtr,
    pub is_used: bool,
    pub reader: Option<ColumnReader>,
    /// The cells of the current batch, from top to bottom.
    pub cells: Row,
}

impl Column {
    pub fn decode(&mut self, n_rows: usize) -> Result<(), ParquetError> {
        let (about, cells, meaning) = (&*self.about, &mut self.cells, Meaning::of(&self.about));
        cells.clear();
        let is_unsigned = matches!(meaning, Meaning::Unsigned);
        let batch = Batch {
            about,
            n_rows,
            cells,
        };
        match &mut self.reader {
            None => Ok(()),
            Some(ColumnReader::BoolColumnReader(reader)) => batch.read(reader, shown),
            Some(ColumnReader::FloatColumnReader(reader)) => batch.read(reader, shown),
            Some(ColumnReader::DoubleColumnReader(reader)) => batch.read(reader, shown),
            Some(ColumnReader::Int32ColumnReader(reader)) => batch.read(reader, |&value, text| {
                meaning.write_integer(
                    if is_unsigned {
                        (value as u32).into()
                    } else {
                        value.into()
                    },
                    text,
                );
            }),
            Some(ColumnReader::Int64ColumnReader(reader)) => batch.read(reader, |&value, text| {
                meaning.write_integer(
                    if is_unsigned {
                        (value as u64).into()
                    } else {
                        value.into()
                    },
                    text,
                );
            }),
            // Spark's timestamps: the nanoseconds of the day, and then the Julian day.
            Some(ColumnReader::Int96ColumnReader(reader)) => batch.read(reader, |value, text| {
                let [low, high, day] = [0, 1, 2].map(|at| i128::from(value.data()[at]));
                write_instant(
                    (day - 2_440_588) * 86_400_000_000_000 + (high << 32 | low),
                    text,
                );
            }),
            Some(ColumnReader::ByteArrayColumnReader(reader)) => batch
                .read(reader, |value, text| {
                    meaning.write_bytes(value.data(), text)
                }),
            Some(ColumnReader::FixedLenByteArrayColumnReader(reader)) => batch
                .read(reader, |value, text| {
                    meaning.write_bytes(value.data(), text)
                }),
        }
    }
}

fn shown(value: &impl std::fmt::Display, text: &mut String) {
    let _ = write!(text, "{value}");
}

struct Batch<'a> {
    about: &'a ColumnDescriptor,
    n_rows: usize,
    cells: &'a mut Row,
}

impl Batch<'_> {
    fn read<Kind: DataType>(
        self,
        reader: &mut ColumnReaderImpl<Kind>,
        write: impl Fn(&Kind::T, &mut String),
    ) -> Result<(), ParquetError> {
        let (mut definitions, mut repetitions, mut values) = (Vec::new(), Vec::new(), Vec::new());
        let (_, _, n_levels) = reader.read_records(
            self.n_rows,
            Some(&mut definitions),
            Some(&mut repetitions),
            &mut values,
        )?;
        let (is_list, mut values, mut level) = (self.about.max_rep_level() > 0, values.iter(), 0);
        while level < n_levels && self.cells.n_bytes() < MAX_BATCH_BYTES {
            self.cells.push_with(|text| {
                let start = text.len();
                while text.len() - start <= MAX_TOKEN_BYTES {
                    if definitions
                        .get(level)
                        .is_none_or(|&depth| depth == self.about.max_def_level())
                    {
                        values
                            .next()
                            .into_iter()
                            .for_each(|value| write(value, text));
                    }
                    text.push_str(if is_list { LIST } else { "" });
                    level += 1;
                    if repetitions.get(level).is_none_or(|&depth| depth == 0) {
                        break;
                    }
                }
            });
            if self.cells.untrimmed(self.cells.len() - 1).len() > MAX_TOKEN_BYTES {
                return Err(ParquetError::General(Text::too_long("a cell")));
            }
        }
        match self.cells.len() == self.n_rows {
            true => Ok(()),
            false => Err(ParquetError::General(
                "a column ends early, or its cells are too large to hold".to_owned(),
            )),
        }
    }
}
