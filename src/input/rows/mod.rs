//! Containers. Each yields rows of text cells under a [`Heading`], and knows nothing of what they
//! mean. A new one is a file here that returns a [`Table`], and a line in `detect.rs`.

pub mod access_log;
mod column;
pub mod delimited;
mod dialect;
mod filter;
pub mod graph;
mod header;
mod heading;
pub mod json;
mod keyed;
pub mod parquet;
mod row;
pub mod series;
pub mod sniff;
pub mod spmf;
mod table;
pub mod workbook;
pub mod xes;

pub use filter::{Filter, without_ids};
pub use heading::{Heading, Storage};
pub use row::{MALFORMED_LINE, Row, Rows};
pub use table::Table;
