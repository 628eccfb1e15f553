//! The colours that all figures share.

use std::fmt;

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub u8, pub u8, pub u8);

/// As SVG and CSS write it.
impl fmt::Display for Colour {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{:02x}{:02x}{:02x}", self.0, self.1, self.2)
    }
}

pub const WHITE: Colour = Colour(255, 255, 255);
pub const INK: Colour = Colour(25, 25, 25);
/// For text of the second rank. It is dark enough to print and to project.
pub const MUTED: Colour = Colour(100, 100, 100);
pub const GREY: Colour = Colour(150, 150, 150);

/// Okabe and Ito's colours, which colour-blind readers can tell apart, and four of Paul Tol's.
const PALETTE: [Colour; 10] = [
    Colour(0, 114, 178),
    Colour(213, 94, 0),
    Colour(0, 158, 115),
    Colour(204, 121, 167),
    Colour(230, 159, 0),
    Colour(86, 180, 233),
    Colour(51, 34, 136),
    Colour(153, 153, 51),
    Colour(136, 34, 85),
    Colour(17, 119, 51),
];

/// The colour of a cluster or of a series.
pub fn colour(index: usize) -> Colour {
    PALETTE[index % PALETTE.len()]
}

/// From white at 0 to the full colour at 1.
pub fn tint(colour: Colour, strength: f64) -> Colour {
    let blend =
        |channel: u8| (255.0 - strength.clamp(0.0, 1.0) * f64::from(255 - channel)).round() as u8;
    Colour(blend(colour.0), blend(colour.1), blend(colour.2))
}
