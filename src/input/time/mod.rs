//! The common spellings of dates and times, as exact numbers that sort.

mod calendar;
mod clock;
mod moment;
mod spelling;
#[cfg(test)]
mod tests;
mod words;

pub use clock::Clock;
pub use moment::{DAY, Kind, Moment, instant, readings_of, write_duration, write_instant};
pub use spelling::{Spelling, are_epochs, is_date};
pub use words::month_named;
