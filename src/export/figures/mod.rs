//! `figures.svg`: the spectrum, the embedding, the matrix and the stability map, on one page.

mod embedding;
mod map;
mod matrix;
mod spectrum;
pub mod style;

use super::Export;
use crate::Result;

const PANEL: (u32, u32) = (540, 430);

pub(super) fn draw_run(export: &Export) -> Result<String> {
    let (rows, columns) = if export.map.is_some() { (2, 2) } else { (1, 3) };
    style::page((PANEL.0 * columns, PANEL.1 * rows), |page| {
        let panels = page.split_evenly((rows as usize, columns as usize));
        spectrum::draw(&panels[0], export)?;
        embedding::draw(&panels[1], export)?;
        matrix::draw(&panels[2], &export.run)?;
        export.map.as_ref().map_or(Ok(()), |stability| {
            map::draw(&panels[3], stability, &export.run)
        })
    })
}
