//! How whole sequences are spelt in a line or a cell, such as `a > b > c` or `visit7,a,b,3`.

use hashbrown::HashSet;

use super::fields::trimmed;
use super::number::{is_number, plain_integer};
use super::split;
use super::vocabulary::step_pattern;

/// Joins the items of a list in a container that has lists. No name holds it.
pub const LIST: &str = "\u{1f}";
/// Separators that mean an order and little else. One that holds another comes before it.
const ARROWS: [&str; 8] = [LIST, "-->", "->", "=>", ">>", ">", "→", "»"];
/// Separators that are as often part of a name.
const OTHERS: [&str; 7] = ["\t", ";", ",", "|", "-", " ", "/"];
/// With fewer lines, a first or last field may differ from the others by chance.
const MIN_LINES: usize = 5;

/// Where a line says how often its path occurred.
#[derive(Clone, Copy, PartialEq)]
pub enum CountPlace {
    First,
    Last,
}

/// A cell as it is shown, with arrows between the items of a list.
pub fn shown(cell: &str) -> String {
    cell.strip_suffix(LIST).unwrap_or(cell).replace(LIST, " > ")
}

pub fn has_arrow(text: &str) -> bool {
    ARROWS.iter().any(|arrow| joins(arrow, text))
}

/// Whether the separator stands between names, and is not markup or a comparison such as `age>65`.
fn joins(separator: &str, text: &str) -> bool {
    let is_name = |piece: &str| !trimmed(piece).is_empty() && !piece.starts_with('=');
    text.contains(separator)
        && (separator == LIST || !text.contains('<') && text.split(separator).take(2).all(is_name))
}

/// The arrow that many of the texts have. Paths of one step have none.
pub fn arrow(texts: &[&str]) -> Option<&'static str> {
    let n_joined = |arrow| texts.iter().filter(|text| joins(arrow, text)).count();
    let is_common = |arrow: &&'static str| {
        let n_joined = n_joined(*arrow);
        n_joined > 0 && (*arrow == LIST || 4 * n_joined >= texts.len())
    };
    ARROWS.into_iter().find(is_common)
}

/// The separator of texts that are known to be paths.
pub fn separator(texts: &[&str]) -> Option<&'static str> {
    let is_used = |mark: &&str, share: usize| {
        let n_using = texts.iter().filter(|text| joins(mark, text)).count();
        n_using > 0 && share * n_using >= texts.len()
    };
    arrow(texts)
        .or_else(|| OTHERS.into_iter().find(|mark| is_used(mark, 3)))
        .or_else(|| ARROWS.into_iter().find(|mark| is_used(mark, texts.len())))
}

/// The steps of a path. Brackets around it, as Python and SQL print a list, are left out.
pub fn steps(text: &str, separator: &str) -> Vec<String> {
    let owned = |step: &str| trimmed(step).to_owned();
    let listed = ["[]", "()", "{}"].iter().find_map(|pair| {
        let inner = text.strip_prefix(&pair[..1])?.strip_suffix(&pair[1..])?;
        (separator == "," && !inner.contains(&pair[1..])).then_some(inner)
    });
    match (listed, separator) {
        (Some(inner), _) => (split::fields(inner, ",")
            .iter()
            .map(|step| owned(step.trim_matches('\''))))
        .collect(),
        (_, "," | ";" | "\t" | " ") => {
            (split::fields(text, separator).into_iter().map(String::from)).collect()
        }
        _ => text.split(separator).map(owned).collect(),
    }
}

/// Takes the count off a line's steps. It is a step itself, or a word at the edge of one.
pub fn take_count(steps: &mut Vec<String>, place: CountPlace) -> Option<String> {
    if place == CountPlace::Last {
        // Spreadsheets pad their short rows.
        while steps.pop_if(|step| step.is_empty()).is_some() {}
    }
    let at = if place == CountPlace::First {
        0
    } else {
        steps.len().checked_sub(1)?
    };
    let step = steps.get(at)?;
    let sides = match place {
        CountPlace::First => step.split_once([' ', '\t']),
        CountPlace::Last => step
            .rsplit_once([' ', '\t'])
            .map(|(name, count)| (count, name)),
    };
    let Some((count, name)) = sides else {
        return Some(steps.remove(at));
    };
    let count = count.to_owned();
    steps[at] = trimmed(name).to_owned();
    Some(count)
}

/// Where every line has a number that is unlike its steps, if anywhere.
pub fn count_place(lines: &[Vec<String>]) -> Option<CountPlace> {
    let has_count = |&place: &CountPlace| {
        let (mut n_numbered, mut has_positive) = (0, false);
        let all_have_one = lines.iter().all(|line| {
            let mut steps = line.clone();
            let count = take_count(&mut steps, place);
            // pathpy writes a frequency as `3.0`, and then states that are integers are unlike it.
            let has_point = count.as_ref().is_some_and(|count| count.contains('.'));
            let is_alike = |word: &str| is_number(word) && (!has_point || word.contains('.'));
            let is_numbered = |step: &String| step.split(' ').any(is_alike);
            has_positive |= count
                .as_ref()
                .is_some_and(|count| !count.starts_with(['0', '-']));
            n_numbered += usize::from(steps.iter().any(is_numbered));
            count.is_some_and(|count| is_number(&count)) && !steps.is_empty()
        });
        all_have_one && has_positive && 2 * n_numbered < lines.len()
    };
    let places = [CountPlace::Last, CountPlace::First];
    places
        .into_iter()
        .find(|place| lines.len() >= MIN_LINES && has_count(place))
}

/// Whether the first field names the line: it never comes back while the steps do, or it counts up.
pub fn has_leading_id(lines: &[Vec<String>]) -> bool {
    let firsts: HashSet<&String> = lines.iter().filter_map(|line| line.first()).collect();
    if lines.len() < MIN_LINES || firsts.len() < lines.len() {
        return false;
    }
    let steps = || lines.iter().flat_map(|line| &line[1..]);
    let distinct: HashSet<&String> = steps().collect();
    let counts_up = lines.windows(2).all(|pair| {
        let next = plain_integer(&pair[0][0]).and_then(|number| number.checked_add(1));
        next.is_some() && next == plain_integer(&pair[1][0])
    });
    // Random walks start at each state in turn, and reach states past the last line's number.
    let last = plain_integer(&lines[lines.len() - 1][0]);
    let outgrows_steps = || {
        distinct
            .iter()
            .all(|step| plain_integer(step) < last.map(|last| last / 2))
    };
    let pattern = step_pattern(&lines[0][0])
        .filter(|pattern| pattern != "\0" || !distinct.iter().any(|step| is_number(step)));
    let are_alike = pattern.is_some() && firsts.iter().all(|first| step_pattern(first) == pattern);
    // Were the firsts states, as many of them would come back as of the steps.
    let never_return = firsts.is_disjoint(&distinct) && 3 * distinct.len() <= 2 * steps().count();
    (counts_up && lines.len() >= 4 * MIN_LINES && outgrows_steps())
        || (never_return && (are_alike || counts_up || lines.len() >= 3 * MIN_LINES))
}
