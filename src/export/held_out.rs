//! The held-out scores as a table, for the terminal and the report.

use crate::fitted::{HeldOut, SecondOrder};
use crate::text::counted;

impl HeldOut {
    /// The scores as lines of text.
    pub fn table(&self) -> Vec<String> {
        let line = |[name, k, bits, saved, mark]: [String; 5]| {
            let line = format!("  {name:<12}{k:>8}{bits:>17}{saved:>17}  {mark}");
            line.trim_end().to_owned()
        };
        let mut lines = vec![self.heading()];
        lines.extend(self.rows().into_iter().map(line));
        lines.extend(self.second_order_remark().map(|it| format!("  {it}")));
        lines
    }

    pub(super) fn heading(&self) -> String {
        let steps = counted(self.n_transitions, "transition");
        format!("held out: {steps}, as {}; ± is a 95% interval", self.split)
    }

    /// A header, and a row for each score.
    pub(super) fn rows(&self) -> Vec<[String; 5]> {
        let least = self.scores.iter().map(|score| score.bits_a_step.value);
        let least = least.fold(f64::INFINITY, f64::min);
        let mut rows =
            vec![["fit to rest", "K", "bits a step", "bits saved", ""].map(str::to_owned)];
        rows.extend(self.scores.iter().map(|score| {
            let marks = [
                (!score.is_answer).then_some("level"),
                (score.bits_a_step.value == least).then_some("best"),
            ];
            let marks: Vec<&str> = marks.into_iter().flatten().collect();
            let [bits, saved] = [score.bits_a_step, score.bits_saved].map(|it| it.to_string());
            [
                score.name.to_owned(),
                score.k.to_string(),
                bits,
                saved,
                marks.join(", "),
            ]
        }));
        rows
    }

    pub(super) fn second_order_remark(&self) -> Option<String> {
        let SecondOrder { k, gain, .. } = self.second_order.as_ref()?;
        Some(format!("second order would gain {gain} at K = {k}"))
    }
}
