//! A web server's access log, in the common or the combined format of Apache and nginx.

use super::{Heading, MALFORMED_LINE, Row, Rows, Table};
use crate::input::bytes::Text;
use crate::input::{ReadOptions, time};
use crate::{Result, Setting};

const COLUMNS: [&str; 11] = [
    "client", "user", "time", "method", "path", "url", "kind", "status", "bytes", "referrer",
    "agent",
];
/// The endings of what a browser fetches by itself.
const ASSETS: &str =
    "css js mjs map png jpg jpeg gif svg webp avif ico bmp xbm woff woff2 ttf eot otf";

/// The cells of a line, in the order of [`COLUMNS`].
fn request(line: &str) -> Option<[&str; 11]> {
    let (who, rest) = line.split_once(" [")?;
    let (time, rest) = rest.split_once("] ")?;
    // A virtual host may stand before the client.
    let mut who = who.rsplit(' ');
    let (user, client) = (who.next()?, who.nth(1)?);
    let (request, rest) = enclosed(rest)?;
    let mut words = request.split(' ');
    let (method, url) = (words.next()?, words.next()?);
    let mut words = rest.trim_start().splitn(3, ' ');
    let (status, bytes) = (words.next()?, words.next().unwrap_or_default());
    let (referrer, rest) = words.next().and_then(enclosed).unwrap_or_default();
    let (agent, _) = enclosed(rest).unwrap_or_default();
    let path = url.split(['?', '#']).next()?;
    let ending = path.rsplit_once('.').map_or("", |(_, ending)| ending);
    let is_asset = ASSETS
        .split(' ')
        .any(|asset| asset.eq_ignore_ascii_case(ending));
    let kind = if is_asset { "asset" } else { "page" };
    let is_request = status.len() == 3 && method.bytes().all(|byte| byte.is_ascii_uppercase());
    is_request.then_some([
        client, user, time, method, path, url, kind, status, bytes, referrer, agent,
    ])
}

/// What the leading quotes enclose, and the text after them.
fn enclosed(text: &str) -> Option<(&str, &str)> {
    let inner = text.trim_start().strip_prefix('"')?;
    let (end, _) = inner
        .match_indices('"')
        .find(|&(at, _)| !inner[..at].ends_with('\\'))?;
    Some((&inner[..end], &inner[end + 1..]))
}

pub fn is_access_log(head: &str) -> bool {
    let lines = || head.lines().filter(|line| !line.trim().is_empty()).take(20);
    let requests = lines()
        .filter_map(request)
        .filter(|cells| time::is_date(cells[2]));
    2 * requests.count() > lines().count()
}

struct AccessLog<'a, 'b> {
    text: &'a mut Text<'b>,
    line: String,
    n_malformed: u64,
}

pub fn open<'a>(text: &'a mut Text, options: &ReadOptions) -> Table<'a> {
    let mut heading = Heading::new("access log", COLUMNS);
    heading.roles = vec![
        (Setting::StateColumn, vec![4]),
        (Setting::GroupColumn, vec![0]),
        (Setting::TimeColumn, vec![2]),
    ];
    if options.filters.is_empty()
        && text
            .head()
            .lines()
            .filter_map(request)
            .any(|cells| cells[6] == "asset")
    {
        heading.notes.push(
            "images, scripts and styles were read as states; `where=kind=page` leaves them out"
                .to_owned(),
        );
    }
    let (file, line) = (text.name().to_owned(), String::new());
    Table::new(
        &file,
        heading,
        AccessLog {
            text,
            line,
            n_malformed: 0,
        },
    )
}

impl Rows for AccessLog<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while self.text.next_line(&mut self.line)? {
            if let Some(cells) = request(&self.line) {
                cells.into_iter().for_each(|cell| row.push(cell));
                row.place = self.text.line() - 1;
                return Ok(true);
            }
            self.n_malformed += u64::from(!self.line.trim().is_empty());
        }
        Ok(false)
    }

    fn skipped(&self) -> Vec<(&'static str, u64)> {
        vec![(MALFORMED_LINE, self.n_malformed)]
    }
}
