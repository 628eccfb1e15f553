//! The values of Arrow's arrays as the cells of a table.

use std::fmt::{Display, Write};

use arrow_array::cast::AsArray;
use arrow_array::types::{self, ArrowPrimitiveType};
use arrow_array::{Array, downcast_integer_array};
use arrow_schema::{DataType, TimeUnit};
use jiff::civil::DateTime;
use jiff::tz::Offset;

use crate::input::path_style::LIST;
use crate::input::time::{instant, write_duration, write_instant};
use crate::limits::MAX_TOKEN_BYTES;

const NANOSECONDS_A_DAY: i128 = 86_400_000_000_000;

/// Appends a column's cell in the row with this number to a text.
pub type Speller = Box<dyn Fn(usize, &mut String)>;

/// One for each leaf of the array, in the order of the file's columns. A null is an empty cell.
pub fn spellers(array: &dyn Array) -> Vec<Speller> {
    let leaves = match array.data_type() {
        DataType::List(_) => {
            let lists = array.as_list::<i32>();
            return of_lists(lists.value_offsets(), lists.values());
        }
        DataType::Map(..) => {
            let maps = array.as_map();
            return of_lists(maps.value_offsets(), maps.entries());
        }
        DataType::Struct(_) => (array.as_struct().columns().iter())
            .flat_map(|part| spellers(part))
            .collect(),
        _ => vec![of_leaf(array)],
    };
    let Some(nulls) = array.nulls() else {
        return leaves;
    };
    let unless_null = |spell: Speller| -> Speller {
        let nulls = nulls.clone();
        Box::new(move |row, text| {
            if nulls.is_valid(row) {
                spell(row, text);
            }
        })
    };
    leaves.into_iter().map(unless_null).collect()
}

/// Each item ends in [`LIST`], which an empty list has too. Lists in a list run together.
fn of_lists(offsets: &[i32], items: &dyn Array) -> Vec<Speller> {
    let listed = |spell: Speller| -> Speller {
        let offsets = offsets.to_vec();
        Box::new(move |row, text| {
            let start = text.len();
            for item in offsets[row]..offsets[row + 1] {
                let before = text.len();
                if before - start > MAX_TOKEN_BYTES {
                    break;
                }
                spell(item as usize, text);
                if !text[before..].ends_with(LIST) {
                    text.push_str(LIST);
                }
            }
            if text.len() == start {
                text.push_str(LIST);
            }
        })
    };
    spellers(items).into_iter().map(listed).collect()
}

fn of_leaf(array: &dyn Array) -> Speller {
    let longs = |unit: &TimeUnit| (array.to_data().buffer::<i64>(0).to_vec(), nanoseconds(unit));
    downcast_integer_array!(
        array => shown(array),
        DataType::Float16 => shown(array.as_primitive::<types::Float16Type>()),
        DataType::Float32 => shown(array.as_primitive::<types::Float32Type>()),
        DataType::Float64 => shown(array.as_primitive::<types::Float64Type>()),
        DataType::Boolean => each(array.as_boolean(), |all, row, text| show(all.value(row), text)),
        DataType::Utf8View => each(array.as_string_view(), |all, row, text| {
            text.push_str(all.value(row));
        }),
        DataType::BinaryView => each(array.as_binary_view(), |all, row, text| {
            write_bytes(all.value(row), text);
        }),
        DataType::FixedSizeBinary(_) => each(array.as_fixed_size_binary(), |all, row, text| {
            write_bytes(all.value(row), text);
        }),
        DataType::Decimal128(..) => decimals::<types::Decimal128Type>(array),
        DataType::Decimal256(..) => decimals::<types::Decimal256Type>(array),
        DataType::Timestamp(unit, _) => times(longs(unit), write_instant),
        DataType::Duration(unit) => times(longs(unit), write_duration),
        DataType::Interval(_) => {
            let all = array.as_primitive::<types::IntervalDayTimeType>().values().iter();
            let lengths = all.map(|it| 86_400_000 * i64::from(it.days) + i64::from(it.milliseconds));
            times((lengths.collect(), nanoseconds(&TimeUnit::Millisecond)), write_duration)
        }
        DataType::Date32 => times((widened(array), NANOSECONDS_A_DAY), civil(DateTime::date)),
        DataType::Time32(unit) => times((widened(array), nanoseconds(unit)), civil(DateTime::time)),
        DataType::Time64(unit) => times(longs(unit), civil(DateTime::time)),
        // The schema for reading has no other type but that of nulls.
        _ => Box::new(|_, _| {}),
    )
}

fn each<All: Clone + 'static>(
    all: &All,
    spell: impl Fn(&All, usize, &mut String) + 'static,
) -> Speller {
    let all = all.clone();
    Box::new(move |row, text| spell(&all, row, text))
}

fn show(value: impl Display, text: &mut String) {
    let _ = write!(text, "{value}");
}

fn shown<Kind: ArrowPrimitiveType<Native: Display>>(
    array: &arrow_array::PrimitiveArray<Kind>,
) -> Speller {
    each(array, |all, row, text| show(all.value(row), text))
}

fn decimals<Kind: types::DecimalType>(array: &dyn Array) -> Speller {
    each(array.as_primitive::<Kind>(), |all, row, text| {
        text.push_str(&all.value_as_string(row));
    })
}

/// Bytes that are no text, such as a UUID, are written in hexadecimal.
fn write_bytes(bytes: &[u8], text: &mut String) {
    match str::from_utf8(bytes) {
        Ok(string) => text.push_str(string),
        Err(_) => (bytes.iter()).for_each(|byte| show(format_args!("{byte:02x}"), text)),
    }
}

fn nanoseconds(unit: &TimeUnit) -> i128 {
    match unit {
        TimeUnit::Second => 1_000_000_000,
        TimeUnit::Millisecond => 1_000_000,
        TimeUnit::Microsecond => 1000,
        TimeUnit::Nanosecond => 1,
    }
}

fn widened(array: &dyn Array) -> Vec<i64> {
    Vec::from_iter(array.to_data().buffer::<i32>(0).iter().map(|&it| it.into()))
}

/// The values count units of so many nanoseconds.
fn times((values, unit): (Vec<i64>, i128), write: impl Fn(i128, &mut String) + 'static) -> Speller {
    Box::new(move |row, text| write(i128::from(values[row]) * unit, text))
}

/// Writes the date or the time of day of what is so many nanoseconds after 1970.
fn civil<Part: Display>(part: fn(DateTime) -> Part) -> impl Fn(i128, &mut String) {
    move |nanoseconds, text| match instant(nanoseconds) {
        Some(time) => show(part(Offset::UTC.to_datetime(time)), text),
        None => write_instant(nanoseconds, text),
    }
}
