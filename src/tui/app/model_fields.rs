//! Reading and editing the parameters of a model.

use super::Field;
use super::fields::{number, one_of, whole, yes_or_no};
use crate::Result;
use crate::error::require;
use crate::model::{Chain, Ensemble, Model, Sizes};

/// `None` is a chain whose α and p are written out.
pub const CHAINS: [(&str, Option<Ensemble>); 5] = [
    ("explicit", None),
    ("uniform", Some(Ensemble::Uniform)),
    ("low-rank", Some(Ensemble::LowRank)),
    ("reversible", Some(Ensemble::Reversible)),
    ("assortative", Some(Ensemble::Assortative(0.8))),
];

pub const SIZES: [(&str, Sizes); 3] = [
    ("equal", Sizes::Equal),
    ("random", Sizes::Random),
    ("stationary", Sizes::Stationary),
];

pub fn of(model: &Model) -> Vec<Field> {
    let mut fields = vec![
        Field::Preset,
        Field::States,
        Field::Length,
        Field::Clusters,
        Field::Ensemble,
    ];
    match &model.chain {
        Chain::Explicit { p, .. } => fields.extend(
            [Field::Alpha]
                .into_iter()
                .chain((0..p.len()).map(Field::Row)),
        ),
        Chain::Random { ensemble, .. } => {
            match ensemble {
                Ensemble::Assortative(_) => fields.push(Field::Stay),
                Ensemble::LowRank | Ensemble::DotProduct(_) => fields.push(Field::Dimension),
                Ensemble::Uniform | Ensemble::Reversible => {}
            }
            fields.push(Field::Sizes);
        }
    }
    fields.extend([
        Field::Seed,
        Field::Perturbation,
        Field::Zipf,
        Field::Shuffle,
    ]);
    fields
}

pub fn text(field: Field, model: &Model) -> String {
    use Chain::{Explicit, Random};
    // Six decimals still sum to 1 closely enough to be typed back.
    let listed = |values: &[f64]| {
        values
            .iter()
            .map(|value| ((value * 1e6).round() / 1e6).to_string())
            .collect::<Vec<_>>()
            .join(" ")
    };
    match (field, &model.chain) {
        (Field::States, _) => model.states.to_string(),
        (Field::Length, _) => model.length.to_string().replace("^1 ", " "),
        (Field::Clusters, _) => model.n_clusters().to_string(),
        (Field::Perturbation, _) => model.perturbation.to_string(),
        (Field::Zipf, _) => model.zipf.to_string(),
        (Field::Shuffle, _) => yes_or_no(model.shuffle),
        (Field::Seed, _) => model.seed.to_string(),
        (Field::Alpha, Explicit { alpha, .. }) => listed(alpha),
        (Field::Row(row), Explicit { p, .. }) => listed(&p[row]),
        (
            Field::Stay,
            Random {
                ensemble: Ensemble::Assortative(stay),
                ..
            },
        ) => stay.to_string(),
        (
            Field::Dimension,
            Random {
                ensemble: Ensemble::DotProduct(dimension),
                ..
            },
        ) => dimension.to_string(),
        (Field::Dimension, _) => model.n_clusters().div_ceil(2).to_string(),
        (Field::Sizes, Random { sizes, .. }) => SIZES
            .iter()
            .filter(|(_, known)| known == sizes)
            .map(|(name, _)| *name)
            .collect(),
        (_, Random { ensemble, .. }) => ensemble.name().into(),
        (_, Explicit { .. }) => CHAINS[0].0.into(),
    }
}

/// The caller checks the model as a whole.
pub fn set(field: Field, model: &mut Model, text: &str) -> Result<()> {
    use Chain::{Explicit, Random};
    let numbers = || {
        text.split([' ', ',', ';', '[', ']'])
            .filter(|word| !word.is_empty())
            .map(number)
            .collect::<Result<Vec<_>>>()
    };
    match (field, &mut model.chain) {
        (Field::States, _) => model.states = whole(text)?,
        (Field::Length, _) => model.length = text.parse()?,
        (Field::Perturbation, _) => model.perturbation = number(text)?,
        (Field::Zipf, _) => model.zipf = number(text)?,
        (Field::Shuffle, _) => model.shuffle = text == "yes",
        (Field::Seed, _) => model.seed = whole(text)?,
        (Field::Ensemble, _) => set_ensemble(model, one_of(text, &CHAINS)?)?,
        (Field::Clusters, Random { clusters, .. }) => *clusters = whole(text)?,
        (Field::Clusters, _) => resize(model, whole(text)?)?,
        (Field::Alpha, _) => {
            let shares = numbers()?;
            resize(model, shares.len())?;
            if let Explicit { alpha, .. } = &mut model.chain {
                *alpha = shares;
            }
        }
        (Field::Row(row), Explicit { p, .. }) => p[row] = numbers()?,
        (Field::Stay, Random { ensemble, .. }) => *ensemble = Ensemble::Assortative(number(text)?),
        (Field::Dimension, Random { ensemble, .. }) => {
            *ensemble = Ensemble::DotProduct(whole(text)?)
        }
        (Field::Sizes, Random { sizes, .. }) => *sizes = one_of(text, &SIZES)?,
        _ => {}
    }
    Ok(())
}

/// An explicit chain starts from the α and p that were drawn.
fn set_ensemble(model: &mut Model, wanted: Option<Ensemble>) -> Result<()> {
    let clusters = model.n_clusters();
    match (wanted, &mut model.chain) {
        (None, Chain::Explicit { .. }) => {}
        (Some(wanted), Chain::Random { ensemble, .. }) if wanted.name() == ensemble.name() => {}
        (Some(wanted), Chain::Random { ensemble, .. }) => *ensemble = wanted,
        (Some(ensemble), chain) => {
            *chain = Chain::Random {
                ensemble,
                clusters,
                sizes: Sizes::Equal,
            }
        }
        (None, _) => {
            let drawn = model.build()?;
            let p = drawn
                .p
                .row_iter()
                .map(|row| row.iter().copied().collect())
                .collect();
            model.chain = Chain::Explicit {
                alpha: drawn.alpha,
                p,
            };
        }
    }
    Ok(())
}

/// Gives an explicit chain `k` equal clusters, which keep their steps as often as the old ones did.
fn resize(model: &mut Model, k: usize) -> Result<()> {
    const MOST: usize = crate::limits::MAX_MODEL_CLUSTERS;
    require!(
        (1..=MOST).contains(&k),
        "a model has from 1 to {MOST} clusters, not {k}"
    );
    if let Chain::Explicit { alpha, p } = &mut model.chain
        && k != alpha.len()
    {
        let mean = p.iter().enumerate().map(|(i, row)| row[i]).sum::<f64>() / p.len() as f64;
        let stay = if k == 1 {
            1.0
        } else {
            ((100.0 * mean).round() / 100.0).min(0.9)
        };
        let entry = |i, j| {
            if i == j {
                stay
            } else {
                (1.0 - stay) / (k - 1) as f64
            }
        };
        *alpha = vec![1.0 / k as f64; k];
        *p = (0..k)
            .map(|i| (0..k).map(|j| entry(i, j)).collect())
            .collect();
    }
    Ok(())
}
