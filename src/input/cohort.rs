//! What puts a sequence into a cohort.

use jiff::tz::Offset;

use super::rows::Heading;
use super::time;
use crate::Setting;

#[derive(Clone, Copy, PartialEq)]
pub enum By {
    Column(usize),
    /// The period in which the sequence starts, in UTC.
    Period(Period),
    File,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Period {
    Week,
    Month,
    Year,
}

impl By {
    /// A column that is named `week`, `month`, `year` or `file` overrules that word's own meaning.
    pub fn find(asked: &str, heading: &Heading) -> Result<Self, String> {
        match (heading.column(asked, Setting::By), asked) {
            (Ok(column), _) => Ok(Self::Column(column)),
            (_, "week") => Ok(Self::Period(Period::Week)),
            (_, "month") => Ok(Self::Period(Period::Month)),
            (_, "year") => Ok(Self::Period(Period::Year)),
            (_, "file") => Ok(Self::File),
            (Err(cause), _) => Err(cause),
        }
    }
}

impl Period {
    /// As `2025-W07`, `2025-02` or `2025`, for so many seconds since 1970.
    pub fn at(self, seconds: i128) -> Option<String> {
        let date = Offset::UTC
            .to_datetime(time::instant(seconds.checked_mul(1_000_000_000)?)?)
            .date();
        Some(match self {
            Self::Week => date.strftime("%G-W%V").to_string(),
            Self::Month => date.strftime("%Y-%m").to_string(),
            Self::Year => date.year().to_string(),
        })
    }
}

/// Why there are no such cohorts in data without dates.
pub fn needs_dates(asked: &str) -> String {
    format!(
        "is no log with dates, so {} cannot apply",
        Setting::By.set_to(asked)
    )
}
