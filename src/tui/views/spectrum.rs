//! The histogram under the predicted noise, and the scree plot.

use crate::pipeline::Spectral;
use crate::report::views::noise_bulk;
use crate::spectrum::NoiseBulk;
use crate::text::rounded;
use crate::tui::component::{About, Subject, View};
use crate::tui::draw::theme::{ACCENT, FAINT, GOOD};
use crate::tui::draw::{Canvas, Plot, Scale};
use crate::tui::keys::bindings;
use crate::tui::state::{OnDemand, Session};
use crate::tui::widgets::spectrum::{LESSON, caption, histogram, is_logarithmic, kind};
use crate::tui::widgets::{absence, exponents, remark};

#[derive(Default)]
pub struct Spectrum {
    /// `None` when it cannot be predicted. Its key is what the best estimate depends on.
    noise: OnDemand<(u64, bool, usize, f64), Option<NoiseBulk>>,
}

impl View for Spectrum {
    fn about(&self) -> About {
        About {
            name: "Spectrum",
            key: '3',
            summary: "the singular values, against the noise and γ",
            leads_with_data: false,
            bindings: bindings! { "L", "log scale", "switch between linear and log scales", { 'L' => LogScale }; },
        }
    }

    fn shows_advice(&self) -> bool {
        true
    }

    fn lesson(&self, _: &Session) -> String {
        LESSON.into()
    }

    fn fetch(&mut self, session: &mut Session) {
        session.fetch_spectrum(true);
        let Some(run) = session
            .results
            .run()
            .filter(|_| !session.results.is_partial())
        else {
            return;
        };
        let key = (
            session.results.n_datasets,
            run.settings.balance,
            run.favoured().k(),
            run.favoured().bits_saved(),
        );
        session.fetch(&mut self.noise, key, |context| Ok(noise_bulk(context.run)));
    }

    fn reveal(&mut self, subject: Subject, _: &mut Session) -> bool {
        subject == Subject::Spectrum
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas) {
        let upper = canvas.height * 11 / 20;
        let Some(spectral) = session.results.spectral() else {
            return absence(session, &mut canvas.panel("Singular values", ""));
        };
        let mut top = canvas.rows(0, upper);
        let mut inside = top.panel("Singular values", remark(session, kind(session)));
        let (last, noise) = (inside.height.saturating_sub(1), self.noise.value.as_ref());
        histogram(
            session,
            spectral,
            noise.and_then(Option::as_ref),
            true,
            &mut inside.rows(0, last),
        );
        let legend = match noise {
            Some(None) => "too many clusters to predict noise",
            _ => "× predicted noise",
        };
        let start = inside.right(inside.width, last, legend, FAINT);
        caption(
            session,
            spectral,
            &mut inside.part(0, last, start.saturating_sub(1), 1),
        );
        let mut bottom = canvas.below(upper);
        let mut inside = bottom.panel("Scree: the leading values in order", exponents(session));
        scree(session, spectral, &mut inside);
    }
}

fn scree(session: &Session, spectral: &Spectral, canvas: &mut Canvas) {
    let (values, _) = spectral.leading_values();
    let threshold = spectral.thresholds.singular_threshold;
    let bars = values.iter().enumerate().map(|(place, &value)| {
        let style = if place < spectral.k_spec {
            GOOD
        } else {
            ACCENT
        };
        (value, rounded(value), style)
    });
    let level = (threshold, &*format!("γ {}", rounded(threshold)));
    let scale = |y: Scale| y.logarithmic(is_logarithmic(session));
    Plot::bars_against(canvas, &Vec::from_iter(bars), level, scale);
}
