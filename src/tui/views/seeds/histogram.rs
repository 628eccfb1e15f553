//! How often each K was found.

use std::collections::BTreeMap;

use crate::tui::draw::theme::{ACCENT, GOOD};
use crate::tui::draw::{Canvas, Plot, Scale};

pub fn histogram(ks: &[usize], marked: usize, x: Scale, canvas: &mut Canvas) {
    let mut tally = BTreeMap::<usize, usize>::new();
    ks.iter().for_each(|&k| *tally.entry(k).or_default() += 1);
    let y = Scale::up_to(tally.values().map(|&n| n as f64)).with_headroom(Plot::room(canvas)[1]);
    let mut plot = Plot::beside(canvas, 0, x, y);
    for (k, n) in tally {
        let style = if k == marked { GOOD } else { ACCENT };
        plot.wide_bar(k, n as f64, &n.to_string(), style);
    }
}
