//! Tells from the head of a text whether it is a table, and finds its delimiter.

use hashbrown::HashSet;

use super::dialect::{Candidate, Dialect};
use super::header::{Line, MAX_TITLE_LINES, SAMPLE};
use crate::Setting;
use crate::input::fields::{quoted, simplified};
use crate::input::number::is_number;
use crate::input::path_style::{self, count_place, has_arrow, has_leading_id};
use crate::input::split::{DELIMITERS, WHOLE_LINE, commonest_delimiter};
use crate::input::vocabulary::{PATH, STATE};
use crate::input::{Format, ReadOptions, time};

/// With fewer lines than this, the kinds of the columns may agree by chance.
const MIN_LINES: usize = 8;

/// The dialect of a table or of lines of paths. `None` if the text is plain states, and an error
/// if it could be read in several ways.
pub fn find(head: &str, options: &ReadOptions) -> Result<Option<Dialect>, String> {
    let whole = Candidate::new(head, WHOLE_LINE);
    let is_used = |delimiter: &&str| {
        let mut top = whole.spans.iter().take(MAX_TITLE_LINES);
        top.any(|&(start, end)| head[start..end].contains(delimiter))
    };
    let candidates = DELIMITERS.into_iter().filter(is_used);
    let candidates: Vec<Candidate> = candidates
        .map(|delimiter| Candidate::new(head, delimiter))
        .collect();
    let named = candidates
        .iter()
        .rev()
        .filter_map(|candidate| Some((candidate, candidate.grid.by_known_names(options)?)));
    if let Some((candidate, (row, _))) = named.max_by_key(|(_, (_, n_roles))| *n_roles) {
        return Ok(Some(candidate.under(row)));
    }
    if let Some(row) = single_column(&whole, head, options) {
        let is_path = !STATE.has(&whole.grid.lines[row].cells[0]);
        return Ok(Some(
            if is_path {
                whole
            } else {
                Candidate::new(head, "\t")
            }
            .under(row),
        ));
    }
    let by_shape = |candidate: &Candidate| Some(candidate.under(candidate.grid.by_shape()?));
    if let Some(dialect) = candidates.iter().find_map(by_shape) {
        return Ok(Some(dialect));
    }
    let lines = whole.grid.column(whole.grid.top(), 0).0;
    if lines.is_empty() {
        return Ok(None);
    }
    if let Some(dialect) = paths(&whole, &lines, &candidates, options) {
        return Ok(Some(dialect));
    }
    let is_even = candidates
        .iter()
        .any(|candidate| candidate.width() > Some(1));
    // These two also say what the ends of a line of states are.
    let is_about_ends = options.format.is_none()
        && options.state_column.is_none()
        && !options.asks_for_ends()
        && options.step_columns.is_none();
    if is_about_ends
        && (!is_even
            || (options.count_column.is_none()
                && matches!(lines_of_paths(&whole, &lines), Ok(Some(_)))))
        && (options.count_column.is_some() || options.group_column.is_some())
        && path_style::separator(&lines).is_some()
    {
        return Ok(Some(whole.headerless(Some(Format::Paths))));
    }
    if options.asks_for_table() {
        let candidate = Candidate::new(head, commonest_delimiter(head.lines()));
        return Ok((candidate.grid.assume(options)).map(|header| candidate.dialect(header, None)));
    }
    if options.join_lines {
        return Ok(None);
    }
    let mut even = candidates
        .iter()
        .filter(|candidate| candidate.width() > Some(1));
    match even.next().and_then(columns_of_values) {
        Some(dialect) => Ok(Some(dialect)),
        None => column_of_paths(&candidates).unwrap_or_else(|| lines_of_paths(&whole, &lines)),
    }
}

/// The dialect of a table with a known delimiter. `None` without data.
pub fn given(head: &str, delimiter: &str, options: &ReadOptions) -> Option<Dialect> {
    let candidate = Candidate::new(head, delimiter);
    let named = candidate.grid.by_known_names(options).map(|(row, _)| row);
    match named.or_else(|| candidate.grid.by_shape()) {
        Some(row) => Some(candidate.under(row)),
        None => Some(candidate.dialect(candidate.grid.assume(options)?, None)),
    }
}

/// A usual name for a column of states or paths, alone on a line that does not come back.
fn single_column(whole: &Candidate, head: &str, options: &ReadOptions) -> Option<usize> {
    let lines = &whole.grid.lines;
    let is_name = |line: &Line| {
        let name = &line.cells[0];
        let is_asked = options
            .named_columns()
            .any(|asked| asked == simplified(name));
        !line.is_comment
            && !name.contains([',', ';', '\t'])
            && (is_asked || STATE.has(name) || PATH.has(name))
    };
    let row = lines.iter().take(4).position(is_name)?;
    let is_title = |above: usize| {
        let Line {
            cells, is_comment, ..
        } = &lines[above];
        *is_comment || cells[0].contains([' ', '=', '"']) || lines[above + 1].is_after_blank
    };
    let name = &lines[row].cells[0];
    let comes_back = head[whole.spans[row].1..]
        .lines()
        .any(|line| line.trim() == name);
    let is_word_of_rows = (lines[row + 1..].iter())
        .any(|line| line.cells[0].split([' ', ',']).any(|word| word == name));
    ((0..row).all(is_title) && !comes_back && !is_word_of_rows).then_some(row)
}

/// Paths with no header, if the user or an arrow says that they are paths.
fn paths(
    whole: &Candidate,
    lines: &[&str],
    candidates: &[Candidate],
    options: &ReadOptions,
) -> Option<Dialect> {
    let is_counted_last = options.count_column.as_deref() == Some("last")
        && options.format.is_none()
        && !options.asks_for_ends();
    let is_asked = options.asks_for_paths() || is_counted_last;
    let is_otherwise =
        options.format.is_some() || options.asks_for_ends() || options.state_column.is_some();
    if !is_asked && (is_otherwise || path_style::arrow(lines).is_none()) {
        return None;
    }
    let holds_path = |cell: &&str| match &options.separator {
        Some(separator) => cell.contains(&**separator),
        None => has_arrow(cell),
    };
    let has_path_column = |candidate: &&Candidate| {
        let columns = 0..candidate.width().filter(|&width| width > 1).unwrap_or(0);
        let column = |column| candidate.grid.column(candidate.grid.top(), column);
        let n_holding = columns
            .clone()
            .filter(|&at| column(at).0.iter().any(holds_path))
            .count();
        !candidate.grid.is_spaced
            && (n_holding == 1 || (options.path_column.is_some() && !columns.is_empty()))
    };
    Some(
        candidates
            .iter()
            .find(has_path_column)
            .unwrap_or(whole)
            .headerless(Some(Format::Paths)),
    )
}

/// Lines of equal width whose columns are of different kinds are a table, and not sequences.
fn columns_of_values(candidate: &Candidate) -> Option<Dialect> {
    let (grid, width) = (&candidate.grid, candidate.width().unwrap_or(0));
    let n_lines = grid.lines.len() - grid.top();
    let columns: Vec<_> = (0..width.min(SAMPLE))
        .map(|at| grid.column(grid.top(), at))
        .collect();
    let n_dates = columns
        .iter()
        .filter(|column| column.all(time::is_date))
        .count();
    let numbers = columns[0].numbers().unwrap_or_default();
    let rises = numbers.len() == n_lines && numbers.is_sorted_by(|a, b| a < b);
    let is_clock = rises && (n_lines >= SAMPLE / 2 || (n_lines >= 10 && columns[0].rises_evenly()));
    if (n_lines >= 2 && (1..columns.len()).contains(&n_dates))
        || (is_clock && width == 2 && columns[1].repeats())
    {
        return Some(candidate.headerless(None));
    }
    if n_lines < MIN_LINES || width < 3 {
        return None;
    }
    let is_numeric = |at: usize| columns[at].all(is_number);
    let n_numeric = (0..columns.len()).filter(|&at| is_numeric(at)).count();
    let has_clock = columns.iter().any(|column| time::are_epochs(&column.0));
    // After the id of a sequence come steps, which share their states.
    let is_log = is_numeric(0) && columns[1].distinct().is_disjoint(&columns[2].distinct());
    let refuse = |cause| {
        Some(Dialect {
            refusal: Some(cause),
            ..candidate.headerless(None)
        })
    };
    let as_sequences = "or `format=sequences` if each line is a sequence";
    if is_clock && is_numeric(1) && (width < 6 || columns.iter().any(|column| column.is_measured()))
    {
        refuse(format!(
            "has no header, and its first column only rises: give `state_column={width}` or \
             another if it is a time series, `step_columns=2:{width}` if each line is a numbered \
             sequence, {as_sequences} as it stands"
        ))
    } else if width == 3 && is_numeric(2) {
        refuse(format!(
            "has three columns and no header. If they are edges, give `format=edges` with \
             `count_column=3` if the third is a count, or with `count_column=none` if it is a \
             time. Give `state_column` if it is a log, {as_sequences}"
        ))
    } else if (has_clock && n_numeric == width && width <= 6)
        || (n_numeric < columns.len() && ((1..columns.len()).any(is_numeric) || is_log))
    {
        refuse(format!(
            "has {width} columns of different kinds and no header. Give `from_column`, \
             `to_column` and `count_column` by number if they are edges, `state_column` if it is \
             a log, `path_column` if one holds paths, \
             `count_column=last` if they are paths with a count, {as_sequences}"
        ))
    } else {
        None
    }
}

/// Whether texts are made of steps: as names they would hardly ever come back, while their pieces
/// do. Dashes are in so many names that they are asked about.
fn are_paths(texts: &[&str], separator: &str) -> Result<bool, String> {
    let steps: Vec<String> = texts
        .iter()
        .flat_map(|text| path_style::steps(text, separator))
        .collect();
    let are_paths = texts.len() >= MIN_LINES
        && separator != "/"
        && 2 * HashSet::<&&str>::from_iter(texts).len() > texts.len()
        && 4 * HashSet::<&String>::from_iter(&steps).len() <= steps.len()
        && 2 * steps.len() >= 5 * texts.len()
        && !texts.iter().all(|text| time::is_date(text));
    if are_paths && separator == "-" {
        return Err(format!(
            "{} may be a path or the name of one state: give {} for paths, or `tokens=lines` if each line is a name",
            quoted(texts[0]),
            Setting::Separator.set_to(separator)
        ));
    }
    Ok(are_paths)
}

/// Two columns, of which one holds paths and the other their ids or counts.
fn column_of_paths(candidates: &[Candidate]) -> Option<Result<Option<Dialect>, String>> {
    let pair = candidates
        .iter()
        .find(|pair| !pair.grid.is_spaced && pair.width() == Some(2))?;
    (0..2).find_map(|column| {
        let [paths, other] = [column, 1 - column].map(|at| pair.grid.column(pair.grid.top(), at));
        let separator =
            path_style::separator(&paths.0).filter(|_| other.is_numeric() || !other.repeats())?;
        let dialect = || Dialect {
            path_column: Some(column),
            ..pair.headerless(Some(Format::Paths))
        };
        are_paths(&paths.0, separator)
            .map(|are| are.then(dialect))
            .transpose()
            .map(|found| found.map(Some))
    })
}

/// Sequences with something more in each line than states between the usual separators.
fn lines_of_paths(whole: &Candidate, lines: &[&str]) -> Result<Option<Dialect>, String> {
    let is_paths = match path_style::separator(lines) {
        None | Some("/") => false,
        Some(separator @ "|") => are_paths(lines, separator)?,
        // Words with hyphens, or negative numbers, are not what stands between spaces.
        Some("-")
            if lines.iter().any(|line| {
                line.split(' ').count() > line.split('-').count() + 1 || line.contains(" -")
            }) =>
        {
            false
        }
        Some(separator @ "-") => are_paths(lines, separator)?,
        Some(separator) => {
            let steps: Vec<Vec<String>> = lines
                .iter()
                .map(|line| path_style::steps(line, separator))
                .collect();
            steps.iter().any(|line| line.len() > 2)
                && (has_leading_id(&steps)
                    || count_place(&steps) == Some(path_style::CountPlace::Last))
        }
    };
    Ok(is_paths.then(|| whole.headerless(Some(Format::Paths))))
}
