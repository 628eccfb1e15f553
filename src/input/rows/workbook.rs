//! Excel's `.xlsx`. One sheet is streamed, and only the workbook's shared strings are held.

use std::collections::{BTreeMap, VecDeque};
use std::fs::File;
use std::io::BufReader;

use calamine::{Cell, DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::header::{Grid, Line, SAMPLE};
use super::{Row, Rows, Table};
use crate::input::bytes::{Archive, CHUNK, Text, guarded};
use crate::input::fields::{listed, quoted};
use crate::input::vocabulary::{PATH, STATE};
use crate::input::{Format, ReadOptions};
use crate::limits::{MAX_TOKEN_BYTES, require_memory};
use crate::text::printable;
use crate::{Error, Result, Setting};

/// Excel's own limit.
const MAX_COLUMNS: u32 = 1 << 14;

pub fn is_workbook(members: &[String]) -> bool {
    members.iter().any(|member| member == "xl/workbook.xml")
}

pub struct Workbook {
    file: String,
    book: Xlsx<BufReader<File>>,
    has_merged_cells: bool,
}

/// The parser holds what it is given, so what the parts unpack to is measured first. Says whether
/// cells may be merged, which a sheet lists only at its end.
fn check_sizes(archive: &mut Archive) -> Result<bool> {
    let (mut held, mut chunk, mut merges) = (0_u64, vec![0; CHUNK], false);
    for member in archive.members() {
        let is_streamed = member.starts_with("xl/worksheets/");
        if !member.ends_with(".xml") && !member.ends_with(".rels") {
            continue;
        }
        let (mut source, mut run) = (archive.member(&member)?, 0);
        while let length @ 1.. = source.fill(&mut chunk)? {
            run = memchr::memrchr(b'<', &chunk[..length]).map_or(run + length, |at| length - at);
            if run > MAX_TOKEN_BYTES {
                return Err(source.error(Text::too_long("a cell")));
            }
            merges |= memchr::memmem::find(&chunk[..length], b"mergeCell").is_some();
            let before = held;
            held += if is_streamed { 0 } else { length as u64 };
            if before.leading_zeros() != held.leading_zeros() {
                require_memory(6 * held, "keeping the workbook's strings")?;
            }
        }
    }
    Ok(merges)
}

/// Runs a step of the parser.
fn parsed<Value>(file: &str, step: impl FnOnce() -> Result<Value, XlsxError>) -> Result<Value> {
    guarded(step).map_err(|cause| Error::in_file(file, format!("the workbook is damaged: {cause}")))
}

impl Workbook {
    pub fn open(mut archive: Archive) -> Result<Self> {
        let has_merged_cells = check_sizes(&mut archive)?;
        let file = archive.name.clone();
        let book = parsed(&file, || Xlsx::new(archive.into_reader()))?;
        Ok(Self {
            file,
            book,
            has_merged_cells,
        })
    }

    pub fn sheets(&self) -> Vec<String> {
        let sheets = self.book.sheets_metadata().iter();
        let sheets = sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet);
        sheets.map(|sheet| sheet.name.clone()).collect()
    }

    /// The sheet that was asked for, or else the only one that holds a table.
    pub fn choose(&mut self, options: &ReadOptions) -> Result<String> {
        let sheets = self.sheets();
        if let Some(asked) = &options.sheet {
            let by_name = sheets
                .iter()
                .find(|name| name.trim().to_lowercase() == asked.trim().to_lowercase());
            let by_number = || sheets.get(asked.parse::<usize>().ok()?.checked_sub(1)?);
            return by_name.or_else(by_number).cloned().ok_or_else(|| {
                let cause = format!(
                    "has no sheet {}; its sheets are {}",
                    quoted(asked),
                    listed(&sheets)
                );
                Error::in_file(&self.file, cause)
            });
        }
        let mut ranks = Vec::new();
        for name in &sheets {
            let is_shown = |sheet: &calamine::Sheet| {
                sheet.name == *name && sheet.visible == SheetVisible::Visible
            };
            let is_shown = self.book.sheets_metadata().iter().any(is_shown);
            let (_, grid) = self.head(name, options)?;
            let is_known = grid
                .by_known_names(options)
                .is_some_and(|(_, n_roles)| n_roles >= 2);
            // A few lines are notes, and not data.
            let is_table = is_known || grid.by_shape().is_some() || grid.lines.len() >= 10;
            ranks.push((!grid.lines.is_empty(), is_shown, is_table, is_known));
        }
        let best: Vec<usize> = (0..sheets.len())
            .filter(|&at| ranks.get(at) == ranks.iter().max())
            .collect();
        match best[..] {
            [] => Err(Error::in_file(&self.file, "has no sheet")),
            [first, _, ..] if ranks[first].0 => Err(Error::in_file(
                &self.file,
                format!(
                    "several sheets could be the data: choose one of {}, as in {}",
                    listed(best.iter().map(|&at| &sheets[at])),
                    Setting::Sheet.set_to(printable(&sheets[first]).replace('`', "'"))
                ),
            )),
            [first, ..] => Ok(sheets[first].clone()),
        }
    }

    /// A sheet with its first rows read ahead, and those as a grid.
    fn head(&mut self, name: &str, options: &ReadOptions) -> Result<(Sheet<'_>, Grid)> {
        let (file, book) = (&*self.file, &mut self.book);
        let mut merged = match self.has_merged_cells {
            true => parsed(file, || book.merge_cells_by_sheet_name(name))?,
            false => Vec::new(),
        };
        merged.retain(|range| range.start.0 < range.end.0 && range.start.1 < MAX_COLUMNS);
        merged.sort_by_key(|range| std::cmp::Reverse(range.start));
        let mut cells = parsed(file, move || book.worksheet_cells_reader(name))?;
        let mut sheet = Sheet {
            next_cell: Box::new(move || parsed(file, || cells.next_cell())),
            merged,
            running: BTreeMap::new(),
            ahead: None,
            has_ended: false,
            first: VecDeque::new(),
            margin: 0,
            n_titles: 0,
        };
        let mut row = Row::default();
        while sheet.first.len() < SAMPLE && sheet.read(&mut row)? {
            if row.place > options.skip_lines {
                sheet.first.push_back(row.clone());
            }
        }
        // Titles may start further left than the table, so the last rows settle its margin.
        let body = sheet.first.iter().skip(sheet.first.len() / 2);
        let starts = body.filter_map(|row| row.cells().position(|cell| !cell.is_empty()));
        sheet.margin = starts.min().unwrap_or(0);
        let width = sheet.first.iter().map(Row::len).max().unwrap_or(0);
        let line = |(at, row): (usize, &Row)| Line {
            cells: (sheet.margin..width)
                .map(|column| row.cell(column).to_owned())
                .collect(),
            is_comment: false,
            is_after_blank: at > 0 && sheet.first[at - 1].place + 1 < row.place,
        };
        let lines = sheet.first.iter().enumerate().map(line).collect();
        Ok((
            sheet,
            Grid {
                lines,
                is_spaced: false,
            },
        ))
    }

    /// `None` if the sheet is empty.
    pub fn table(&mut self, name: &str, options: &ReadOptions) -> Result<Option<Table<'_>>> {
        let file = self.file.clone();
        let (mut sheet, grid) = self.head(name, options)?;
        let alone = || {
            let is_name = |line: &Line| {
                line.cells.len() == 1 && (STATE.has(&line.cells[0]) || PATH.has(&line.cells[0]))
            };
            grid.lines.iter().take(4).position(is_name)
        };
        let row = grid
            .by_known_names(options)
            .map(|(row, _)| row)
            .or_else(alone)
            .or_else(|| grid.by_shape());
        let Some(header) = row
            .map(|row| grid.header(row, true))
            .or_else(|| grid.assume(options))
        else {
            return Ok(None);
        };
        sheet.n_titles = header.n_titles;
        sheet
            .first
            .drain(..header.n_titles as usize + usize::from(header.is_present));
        let mut heading = header.heading(format!("sheet {}", quoted(name)));
        heading.unit = "row";
        if options.format == Some(Format::Sequences) && heading.width() > 1 {
            heading.shape = Some(Format::Wide);
        }
        Ok(Some(Table::new(&file, heading, sheet)))
    }
}

type NextCell<'a> = Box<dyn FnMut() -> Result<Option<Cell<DataRef<'a>>>> + 'a>;

struct Sheet<'a> {
    next_cell: NextCell<'a>,
    /// The first cell of the next row.
    ahead: Option<Cell<DataRef<'a>>>,
    has_ended: bool,
    /// The merged ranges that are still to come, the next one last.
    merged: Vec<Dimensions>,
    /// By its column, the last row and the value of each range that has begun.
    running: BTreeMap<usize, (u64, String)>,
    first: VecDeque<Row>,
    /// The empty columns to the left of the table.
    margin: usize,
    n_titles: u64,
}

fn push(value: &DataRef, row: &mut Row) {
    match value {
        DataRef::Int(number) => row.push_shown(number),
        DataRef::Float(number) => row.push_shown(number),
        DataRef::Bool(truth) => row.push(if *truth { "TRUE" } else { "FALSE" }),
        DataRef::SharedString(text) => row.push(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            row.push(text)
        }
        // A time of day is stored as a part of day 0.
        DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            let milli = (time.as_f64() * 86_400_000.0).round() as u64;
            let (hour, minute, second) =
                (milli / 3_600_000, milli / 60_000 % 60, milli / 1000 % 60);
            row.push_shown(format_args!(
                "{hour:02}:{minute:02}:{second:02}.{:03}",
                milli % 1000
            ));
        }
        // The last day of the year 9999, which is Excel's own limit.
        DataRef::DateTime(time) if !(1.0..2_958_466.0).contains(&time.as_f64()) => {
            row.push_shown(time.as_f64())
        }
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            let clock = match (hour, minute, second, milli) {
                (0, 0, 0, 0) => String::new(),
                (.., 0) => format!(" {hour:02}:{minute:02}:{second:02}"),
                _ => format!(" {hour:02}:{minute:02}:{second:02}.{milli:03}"),
            };
            row.push_shown(format_args!("{year:04}-{month:02}-{day:02}{clock}"));
        }
        DataRef::Error(_) => row.push("#N/A"),
        DataRef::Empty => row.push(""),
    }
}

impl Sheet<'_> {
    /// Reads the next row that is not blank.
    fn read(&mut self, row: &mut Row) -> Result<bool> {
        row.clear();
        while !self.has_ended {
            let Some(cell) = self
                .ahead
                .take()
                .map_or_else(&mut self.next_cell, |cell| Ok(Some(cell)))?
            else {
                self.has_ended = true;
                break;
            };
            let (number, column) = cell.get_position();
            if *cell.get_value() == DataRef::Empty || column >= MAX_COLUMNS {
                continue;
            }
            if row.place != u64::from(number) + 1 || row.len() > column as usize {
                if !row.is_blank() {
                    self.ahead = Some(cell);
                    break;
                }
                row.clear();
            }
            row.place = u64::from(number) + 1;
            (row.len()..column as usize).for_each(|_| row.push(""));
            push(cell.get_value(), row);
        }
        let has_row = !row.is_blank();
        if has_row {
            self.fill_merged(row);
        }
        Ok(has_row)
    }

    /// Cells that are merged downwards hold their value in the first row alone.
    fn fill_merged(&mut self, row: &mut Row) {
        while let Some(range) = self
            .merged
            .pop_if(|range| u64::from(range.start.0) < row.place)
        {
            let (column, end) = (range.start.1 as usize, u64::from(range.end.0) + 1);
            self.running
                .insert(column, (end, row.untrimmed(column).to_owned()));
        }
        self.running.retain(|_, (end, _)| *end >= row.place);
        for (&column, (_, value)) in &self.running {
            row.set(column, value);
        }
    }
}

impl Rows for Sheet<'_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let mut whole = self.first.pop_front().unwrap_or_default();
        let has_row = whole.len() > 0 || self.read(&mut whole)?;
        (self.margin..whole.len()).for_each(|column| row.push(whole.untrimmed(column)));
        row.place = whole.place;
        Ok(has_row)
    }

    fn skipped(&self) -> Vec<(&'static str, u64)> {
        vec![("title line", self.n_titles)]
    }
}
