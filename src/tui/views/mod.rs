//! The tabs, one file each. No view knows of another.

mod balls;
mod clusters;
mod cohorts;
mod compare;
mod dynamics;
mod embedding;
mod flow;
mod history;
mod home;
mod lags;
mod levels;
mod map;
mod matrix;
mod seeds;
mod spectrum;
mod timeline;

use super::component::View;

/// Every view, in the order of the tabs. The explorer opens on the first.
pub fn all() -> Vec<Box<dyn View>> {
    vec![
        Box::<home::Home>::default(),
        Box::<map::Map>::default(),
        Box::<spectrum::Spectrum>::default(),
        Box::<balls::Balls>::default(),
        Box::<embedding::Embedding>::default(),
        Box::<matrix::Matrix>::default(),
        Box::<clusters::Clusters>::default(),
        Box::<compare::Compare>::default(),
        Box::<history::History>::default(),
        Box::<seeds::Seeds>::default(),
        Box::<flow::Flow>::default(),
        Box::<dynamics::Dynamics>::default(),
        Box::<levels::Levels>::default(),
        Box::<lags::Lags>::default(),
        Box::<timeline::Timeline>::default(),
        Box::<cohorts::Cohorts>::default(),
    ]
}
