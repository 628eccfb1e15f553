//! The SVG that every figure is written in: shapes and lines of text, placed in pixels.

use std::fmt::{self, Write};

use unicode_width::UnicodeWidthChar;

use super::style::{Colour, INK, MUTED};
use crate::export::markup::escaped;

const FONT: &str = "Helvetica, Arial, sans-serif";
/// The height of a row of a legend.
pub const LEGEND_ROW: f64 = 18.0;

/// A figure's text and its size in pixels.
pub struct Svg {
    pub width: f64,
    pub height: f64,
    title: String,
    body: String,
}

/// One line of text.
#[derive(Clone, Debug)]
pub struct Label {
    pub text: String,
    /// Of the anchor.
    pub x: f64,
    /// Of the middle of the line.
    pub y: f64,
    pub size: f64,
    pub anchor: Anchor,
    pub is_bold: bool,
    pub colour: Colour,
}

/// The part of a [`Label`] that lies at its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// What a legend shows beside a name.
#[derive(Clone, Copy, Debug)]
pub enum Swatch {
    Square,
    Line,
    Dot,
}

impl Svg {
    /// A white page. The title is for screen readers and tabs, and is not drawn.
    pub fn new(width: f64, height: f64, title: &str) -> Self {
        Self {
            width: width.ceil(),
            height: height.ceil(),
            title: escaped(title),
            body: String::new(),
        }
    }

    /// Adds markup as it is. Any name in it must have been escaped.
    pub fn add(&mut self, markup: impl fmt::Display) {
        writeln!(self.body, "{markup}").expect("writing to a string cannot fail");
    }

    /// Its edges are not smoothed, which would show as seams between the cells of a heat map.
    pub fn rect(&mut self, [x, y]: [f64; 2], [width, height]: [f64; 2], fill: Colour) {
        self.add(format_args!(
            r#"<rect x="{x:.2}" y="{y:.2}" width="{width:.2}" height="{height:.2}" fill="{fill}" shape-rendering="crispEdges"/>"#
        ));
    }

    pub fn dot(&mut self, [x, y]: [f64; 2], radius: f64, fill: Colour) {
        self.add(format_args!(
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{fill}"/>"#
        ));
    }

    /// A box with round corners, by its left, top, right and bottom.
    pub fn plate(
        &mut self,
        [left, top, right, bottom]: [f64; 4],
        radius: f64,
        fill: Colour,
        rim: Colour,
    ) {
        self.add(format_args!(
            r#"<rect x="{left:.1}" y="{top:.1}" width="{:.1}" height="{:.1}" rx="{radius}" fill="{fill}" stroke="{rim}"/>"#,
            right - left,
            bottom - top
        ));
    }

    /// What has been drawn, without the page.
    pub fn body(&self) -> &str {
        &self.body
    }

    pub fn line(&mut self, [x1, y1]: [f64; 2], [x2, y2]: [f64; 2], colour: Colour) {
        self.add(format_args!(
            r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="{colour}"/>"#
        ));
    }

    pub fn label(&mut self, label: &Label) {
        let anchor = match label.anchor {
            Anchor::Start => "",
            Anchor::Middle => r#" text-anchor="middle""#,
            Anchor::End => r#" text-anchor="end""#,
        };
        let weight = if label.is_bold {
            r#" font-weight="bold""#
        } else {
            ""
        };
        // Not every editor knows dominant-baseline, so the baseline is placed here.
        self.add(format_args!(
            r#"<text x="{:.1}" y="{:.1}" font-size="{}" fill="{}"{anchor}{weight}>{}</text>"#,
            label.x,
            label.y + 0.35 * label.size,
            label.size,
            label.colour,
            escaped(&label.text)
        ));
    }

    /// A figure's title, centred on `x`.
    pub fn heading(&mut self, text: &str, x: f64) {
        self.label(&Label::new(text, [x, 22.0], 15.3).centred());
    }

    /// A row for each entry, down from the left end of the first one's middle.
    pub fn legend(
        &mut self,
        [x, top]: [f64; 2],
        entries: impl IntoIterator<Item = (Swatch, Colour, impl Into<String>)>,
    ) {
        for (row, (swatch, colour, name)) in entries.into_iter().enumerate() {
            let y = top + LEGEND_ROW * row as f64;
            match swatch {
                Swatch::Square => self.rect([x, y - 5.0], [10.0, 10.0], colour),
                Swatch::Line => self.rect([x - 2.0, y - 1.0], [14.0, 2.0], colour),
                Swatch::Dot => self.dot([x + 5.0, y], 4.0, colour),
            }
            self.label(&Label::new(name, [x + 16.0, y], 12.0));
        }
    }

    /// A label that is read from below.
    pub fn upright(&mut self, label: &Label) {
        let Label { x, y, .. } = label;
        self.add(format_args!(r#"<g transform="rotate(-90 {x:.1} {y:.1})">"#));
        self.label(label);
        self.add("</g>");
    }

    /// Draws a whole SVG document with its corner here.
    pub fn place(&mut self, document: impl fmt::Display, [x, y]: [f64; 2]) {
        self.add(format_args!(
            r#"<g transform="translate({x} {y})">{document}</g>"#
        ));
    }
}

impl fmt::Display for Svg {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            width,
            height,
            title,
            body,
        } = self;
        write!(
            formatter,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"{FONT}\" role=\"img\">\n\
             <title>{title}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n\
             {body}</svg>\n"
        )
    }
}

impl Label {
    pub fn new(text: impl Into<String>, [x, y]: [f64; 2], size: f64) -> Self {
        Self {
            text: text.into(),
            x,
            y,
            size,
            anchor: Anchor::Start,
            is_bold: false,
            colour: INK,
        }
    }

    pub fn anchored(self, anchor: Anchor) -> Self {
        Self { anchor, ..self }
    }

    pub fn centred(self) -> Self {
        self.anchored(Anchor::Middle)
    }

    pub fn bold(self) -> Self {
        Self {
            is_bold: true,
            ..self
        }
    }

    pub fn muted(self) -> Self {
        Self {
            colour: MUTED,
            ..self
        }
    }

    /// A little more than its width in Helvetica. The viewer has the font, so it cannot be measured.
    pub fn width(&self) -> f64 {
        let ems = self.text.chars().map(|c| match c {
            ' ' | 'i' | 'j' | 'l' | 'f' | 't' | 'I' | '.' | ',' | ':' | ';' | '\'' | '·' => 0.3,
            'r' | '-' | '(' | ')' | '"' => 0.38,
            'm' | 'w' | 'M' | 'W' | '%' | '@' | '…' | '—' => 1.0,
            _ if c.is_uppercase() => 0.76,
            _ if c.is_ascii() => 0.58,
            _ => 0.64 * c.width().unwrap_or(0) as f64,
        });
        ems.sum::<f64>() * self.size * if self.is_bold { 1.08 } else { 1.0 }
    }

    /// Its left, top, right and bottom.
    pub fn bounds(&self) -> [f64; 4] {
        let width = self.width();
        let left = match self.anchor {
            Anchor::Start => self.x,
            Anchor::Middle => self.x - width / 2.0,
            Anchor::End => self.x - width,
        };
        let reach = 0.58 * self.size;
        [left, self.y - reach, left + width, self.y + reach]
    }

    /// Whether it touches any of these bounds.
    pub fn overlaps(&self, taken: &[[f64; 4]]) -> bool {
        let own = self.bounds();
        taken.iter().any(|&[left, top, right, bottom]| {
            own[0] < right && left < own[2] && own[1] < bottom && top < own[3]
        })
    }

    /// This label with the longest `text(columns)` that is at most `width` pixels wide.
    pub fn fitted(self, width: f64, text: impl Fn(usize) -> String) -> Self {
        let most_columns = (width / (0.4 * self.size)) as usize;
        let mut tries = (0..=most_columns).rev().map(|columns| Self {
            text: text(columns),
            ..self.clone()
        });
        tries.find(|label| label.width() <= width).unwrap_or(self)
    }
}
