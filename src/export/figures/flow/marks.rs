//! The flow diagram with the arrows that differ between cohorts in colour, and all others in grey.

use super::arrows::Mark;
use super::draw_marked;
use crate::dynamics::Cohorts;
use crate::export::cohorts::flow_name;
use crate::export::figures::key::Key;
use crate::export::figures::style::colour;
use crate::export::figures::svg::{Label, Svg};
use crate::text::percent;

/// More would hide the flow itself.
const MAX_MARKS: usize = 12;

pub fn draw(cohorts: &Cohorts, key: Key) -> Svg {
    let line = |text: String| Label::new(text, [0.0; 2], 12.0);
    let (mut marks, mut stays, mut coloured) = (Vec::new(), Vec::new(), Vec::new());
    let all = cohorts.all_differences();
    for &difference in all.iter().take(MAX_MARKS) {
        if !coloured.contains(&difference.cohort) {
            coloured.push(difference.cohort);
        }
        let colour = colour(
            coloured
                .iter()
                .position(|&own| own == difference.cohort)
                .unwrap_or(0),
        );
        let [own, others] = [difference.shares[difference.cohort], difference.others].map(percent);
        let in_words = format!(
            "{}: {}",
            flow_name(difference, key, 30),
            cohorts.contrast(difference)
        );
        let in_words = Label {
            colour,
            ..line(in_words)
        };
        match difference.from == difference.to {
            true => stays.push(in_words),
            false => marks.push(Mark {
                flow: (difference.from, difference.to),
                text: format!("{own} vs {others}"),
                in_words,
            }),
        }
    }
    let legend = coloured.iter().enumerate().map(|(place, &cohort)| {
        let others = if cohorts.values.len() == 2 {
            cohorts.name(1 - cohort)
        } else {
            "the others".to_owned()
        };
        let text = format!(
            "In this colour: the share for {} vs that for {others}.",
            cohorts.name(cohort)
        );
        Label {
            colour: colour(place),
            ..line(text).bold()
        }
    });
    let mut caption = Vec::from_iter(legend.chain(stays));
    caption.extend((all.len() > MAX_MARKS).then(|| {
        line(format!(
            "These are the {MAX_MARKS} largest of {} differences.",
            all.len()
        ))
        .muted()
    }));
    caption.push(line("A grey arrow has the share of all sequences together.".to_owned()).muted());
    draw_marked(key, Some(marks), caption)
}
