//! One point of the grid, and the fields that describe it in tables and figures.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use crate::estimate::Method;
use crate::model::{Chain, Ensemble, Length, Model};
use crate::settings::Settings;

/// One model with one method and its settings.
#[derive(Clone, Debug)]
pub struct Cell {
    /// The names of the cases that it is in, outermost first.
    pub cases: Vec<String>,
    pub model: Model,
    /// Once the grid is expanded, they name at most one method.
    pub settings: Settings,
    /// Whether auto-tune chooses a, b and c.
    pub is_tuned: bool,
    /// Whether the method is told the true K.
    pub is_revealed: bool,
}

/// A property of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Field {
    Case,
    Ensemble,
    Sizes,
    States,
    Clusters,
    Length,
    Perturbation,
    P0,
    Zipf,
    Method,
    A,
    B,
    C,
    Rank,
    RoundRho,
    Tuned,
    Revealed,
}

impl Field {
    /// Every field with the heading of its column, in the order of the tables.
    pub const COLUMNS: [(Self, &'static str); 17] = [
        (Self::Case, "case"),
        (Self::Ensemble, "ensemble"),
        (Self::Sizes, "sizes"),
        (Self::States, "states"),
        (Self::Clusters, "clusters"),
        (Self::Length, "length"),
        (Self::Perturbation, "perturbation"),
        (Self::P0, "p0"),
        (Self::Zipf, "zipf"),
        (Self::Method, "method"),
        (Self::A, "a"),
        (Self::B, "b"),
        (Self::C, "c"),
        (Self::Rank, "rank"),
        (Self::RoundRho, "round_rho"),
        (Self::Tuned, "tuned"),
        (Self::Revealed, "revealed"),
    ];

    pub fn name(self) -> &'static str {
        Self::COLUMNS[self as usize].1
    }

    /// The fields that tell the cells apart, without those that follow from earlier ones.
    pub fn distinguishing(cells: &[Cell]) -> Vec<Self> {
        let (mut fields, mut n_kinds) = (Vec::new(), 1);
        for (field, _) in Self::COLUMNS {
            fields.push(field);
            let kinds: HashSet<_> = cells.iter().map(|cell| cell.texts(&fields)).collect();
            if kinds.len() == n_kinds {
                fields.pop();
            }
            n_kinds = kinds.len();
        }
        fields
    }
}

impl Cell {
    pub fn method(&self) -> Option<Method> {
        self.settings.methods.first().copied()
    }

    pub fn uses_thresholds(&self) -> bool {
        self.method().is_some_and(Method::uses_thresholds)
    }

    /// The value of a field, which is empty where it does not apply.
    pub fn text(&self, field: Field) -> String {
        let (model, settings) = (&self.model, &self.settings);
        let is_density = self.method() == Some(Method::Density);
        match (field, &model.chain) {
            (Field::Case, _) => self.cases.join(" / "),
            (Field::Ensemble, Chain::Explicit { .. }) => "explicit".to_owned(),
            (Field::Ensemble, Chain::Random { ensemble, .. }) => match ensemble {
                Ensemble::DotProduct(dimension) => format!("dot-product {dimension}"),
                other => other.name().to_owned(),
            },
            (Field::Sizes, Chain::Random { sizes, .. }) => format!("{sizes:?}").to_lowercase(),
            (Field::States, _) => model.states.to_string(),
            (Field::Clusters, _) => model.n_clusters().to_string(),
            (Field::Length, _) => model.length.to_string(),
            (Field::Perturbation, _) => model.perturbation.to_string(),
            (
                Field::P0,
                Chain::Random {
                    ensemble: Ensemble::Assortative(stay),
                    ..
                },
            ) => stay.to_string(),
            (Field::Zipf, _) => model.zipf.to_string(),
            (Field::Method, _) => self.method().map_or("", Method::name).to_owned(),
            (Field::Revealed, _) => self.is_revealed.to_string(),
            _ if !self.uses_thresholds() => String::new(),
            (Field::A, _) => settings.a.to_string(),
            (Field::B, _) => settings.b.to_string(),
            (Field::C, _) => settings.c.to_string(),
            (Field::Rank, _) => settings.rank.map_or(String::new(), |rank| rank.to_string()),
            (Field::RoundRho, _) => settings.round_rho.to_string(),
            (Field::Tuned, _) if is_density => self.is_tuned.to_string(),
            _ => String::new(),
        }
    }

    pub fn texts(&self, fields: &[Field]) -> Vec<String> {
        fields.iter().map(|&field| self.text(field)).collect()
    }

    /// The values of all fields.
    pub fn columns(&self) -> Vec<String> {
        self.texts(&Field::COLUMNS.map(|(field, _)| field))
    }

    /// The field as a position on an axis. That of ℓ = n (ln n)^β is β.
    pub fn number(&self, field: Field) -> Option<f64> {
        match (field, self.model.length) {
            (Field::Length, Length::LogPower(power)) => Some(power),
            _ => self.text(field).parse().ok(),
        }
    }

    /// Some fields in words, such as `test 2, K = 6, density`.
    pub fn describe(&self, fields: &[Field]) -> String {
        let phrase = |&field: &Field| {
            let (name, text) = (field.name(), self.text(field));
            match (field, text.as_str()) {
                (_, "" | "false") => None,
                (_, "true") => Some(name.to_owned()),
                (Field::Case | Field::Ensemble | Field::Method, _) => Some(text),
                (Field::States, _) => Some(format!("n = {text}")),
                (Field::Clusters, _) => Some(format!("K = {text}")),
                (Field::Length, _) => Some(format!("ℓ = {text}")),
                _ => Some(format!("{name} = {text}")),
            }
        };
        let phrases: Vec<String> = fields.iter().filter_map(phrase).collect();
        phrases.join(", ")
    }
}
