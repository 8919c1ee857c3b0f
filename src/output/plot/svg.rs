//! The few SVG shapes that the plots are made of.

use crate::output::text::is_control;
use unicode_width::UnicodeWidthChar;

pub(super) const INK: &str = "#1f2933";
pub(super) const MUTED: &str = "#66717e";
pub(super) const RULE: &str = "#b4bcc6";
pub(super) const GRID: &str = "#e9ecf0";
pub(super) const ACCENT: &str = "#d9480f";
pub(super) const BLUE: &str = "#1f5f9e";
pub(super) const WHITE: &str = "#fff";

pub(super) const WIDTH: f64 = 880.0;
pub(super) const MARGIN: f64 = 28.0;

/// Pixels from the left and from the top.
pub(super) type Point = (f64, f64);

#[derive(Clone, Copy, Debug)]
pub(super) struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub(super) fn new((left, top): Point, width: f64, height: f64) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    pub(super) fn around((x, y): Point, width: f64, height: f64) -> Self {
        Self::new((x - width / 2.0, y - height / 2.0), width, height)
    }

    pub(super) fn width(&self) -> f64 {
        self.right - self.left
    }

    pub(super) fn height(&self) -> f64 {
        self.bottom - self.top
    }

    /// The point at these shares of the width, from the left, and of the height, from the bottom.
    pub(super) fn at(&self, across: f64, up: f64) -> Point {
        (self.left + across * self.width(), self.bottom - up * self.height())
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    pub(super) fn covers(&self, other: &Self) -> bool {
        self.left <= other.left
            && other.right <= self.right
            && self.top <= other.top
            && other.bottom <= self.bottom
    }
}

/// How dots are painted.
#[derive(Clone, Copy)]
pub(super) struct Ink {
    pub colour: &'static str,
    pub opacity: f64,
    pub is_square: bool,
}

impl Ink {
    pub(super) const fn new(colour: &'static str) -> Self {
        Self { colour, opacity: 1.0, is_square: false }
    }

    pub(super) fn faded(self, opacity: f64) -> Self {
        Self { opacity, ..self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Font {
    size: f64,
    colour: &'static str,
    anchor: &'static str,
    bold: bool,
    haloed: bool,
    upright: bool,
}

pub(super) const BODY: Font =
    Font { size: 12.0, colour: INK, anchor: "start", bold: false, haloed: false, upright: true };
pub(super) const SMALL: Font = Font { size: 11.0, colour: MUTED, ..BODY };
pub(super) const HEADING: Font = Font { size: 13.0, bold: true, ..BODY };
const TITLE: Font = Font { size: 18.0, ..HEADING };

impl Font {
    pub(super) fn centred(self) -> Self {
        Self { anchor: "middle", ..self }
    }

    pub(super) fn ending(self) -> Self {
        Self { anchor: "end", ..self }
    }

    pub(super) const fn coloured(self, colour: &'static str) -> Self {
        Self { colour, ..self }
    }

    /// With a white outline, to be read over lines and dots.
    pub(super) const fn haloed(self) -> Self {
        Self { haloed: true, ..self }
    }

    /// Reading from bottom to top.
    pub(super) fn turned(self) -> Self {
        Self { upright: false, ..self }
    }

    /// The viewer chooses the typeface, so this is a generous guess.
    pub(super) fn width(self, text: &str) -> f64 {
        text.chars().map(|character| self.advance(character)).sum()
    }

    /// The text, shortened to `room` pixels.
    pub(super) fn fit(self, text: &str, room: f64) -> String {
        if self.width(text) <= room {
            return text.to_owned();
        }
        let mut used = self.advance('…');
        let fits = |&character: &char| {
            used += self.advance(character);
            used <= room
        };
        let kept: String = text.chars().take_while(fits).collect();
        format!("{}…", kept.trim_end())
    }

    /// The width of the widest characters of its sort in Helvetica, and a twentieth more.
    fn advance(self, character: char) -> f64 {
        let ems = match character {
            ' ' | '!' | '\'' | ',' | '.' | '/' | ':' | ';' | '|' => 0.28,
            'I' | 'f' | 'i' | 'j' | 'l' | 't' => 0.28,
            '(' | ')' | '-' | 'r' => 0.34,
            'M' | 'm' | '%' => 0.89,
            'W' | '@' | '…' | '←' | '→' => 1.0,
            'w' | '&' => 0.73,
            'A'..='Z' => 0.76,
            _ if character.is_ascii() => 0.56,
            _ if character.is_uppercase() => 0.85,
            // A control code is drawn as a replacement mark, which is as wide as an ideograph.
            _ => [0.0, 0.65, 1.1][character.width().unwrap_or(2).min(2)],
        };
        ems * self.size * if self.bold { 1.13 } else { 1.05 }
    }
}

pub(super) struct Svg {
    pub width: f64,
    title: String,
    body: String,
}

impl Svg {
    pub(super) fn new(title: &str, width: f64) -> Self {
        let title = TITLE.fit(title, width - 2.0 * MARGIN);
        let mut svg = Self { width, title: escaped(&title), body: String::new() };
        svg.text((MARGIN, 32.0), TITLE, &title);
        svg
    }

    /// One line of text, whose middle is at the height of the point.
    pub(super) fn text(&mut self, (x, y): Point, font: Font, text: &str) {
        let Font { size, colour, anchor, .. } = font;
        let mut style = format!(r#"font-size="{size}" text-anchor="{anchor}""#);
        if font.bold {
            style += r#" font-weight="600""#;
        }
        if !font.upright {
            style += &format!(r#" transform="rotate(-90 {x:.1} {y:.1})""#);
        }
        if font.haloed {
            style += r##" stroke="#fff" stroke-width="3" paint-order="stroke""##;
        }
        let y = y + 0.35 * size;
        let text = escaped(text);
        self.add(format!(r#"<text x="{x:.1}" y="{y:.1}" fill="{colour}" {style}>{text}</text>"#));
    }

    pub(super) fn line(&mut self, points: &[Point], colour: &str, width: f64) {
        let points = listed(points);
        self.add(format!(
            r#"<polyline points="{points}" stroke="{colour}" stroke-width="{width}"/>"#
        ));
    }

    /// Translucent lines, which darken where many run together.
    pub(super) fn strands(&mut self, lines: &[Vec<Point>], colour: &str, width: f64, opacity: f64) {
        self.add(format!(
            r#"<g stroke="{colour}" stroke-width="{width}" stroke-opacity="{opacity:.2}">"#
        ));
        for line in lines {
            self.add(format!(r#"<polyline points="{}"/>"#, listed(line)));
        }
        self.add("</g>".into());
    }

    pub(super) fn area(&mut self, points: &[Point], colour: &str, opacity: f64) {
        let points = listed(points);
        self.add(format!(r#"<polygon points="{points}" fill="{colour}" opacity="{opacity}"/>"#));
    }

    pub(super) fn rect(&mut self, rect: Rect, fill: &str, corner: f64) {
        let x = rect.left;
        let y = rect.top;
        let width = rect.width();
        let height = rect.height();
        let place = format!(r#"x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}""#);
        self.add(format!(r#"<rect {place} rx="{corner}" fill="{fill}"/>"#));
    }

    /// Dots as the ends of tiny strokes, which takes a third of the bytes of circles.
    pub(super) fn dots(&mut self, points: &[Point], ink: Ink, diameter: f64) {
        if points.is_empty() {
            return;
        }
        let path: String = points.iter().map(|(x, y)| format!("M{x:.1} {y:.1}h.01")).collect();
        // A square looks larger than a circle of the same width.
        let width = if ink.is_square { diameter - 1.0 } else { diameter };
        let mut style = format!(r#"stroke="{}" stroke-width="{width}""#, ink.colour);
        if ink.is_square {
            style += r#" stroke-linecap="square""#;
        }
        if ink.opacity < 1.0 {
            style += &format!(r#" stroke-opacity="{}""#, ink.opacity);
        }
        self.add(format!(r#"<path d="{path}" {style}/>"#));
    }

    fn add(&mut self, element: String) {
        self.body.extend([&element, "\n"]);
    }

    pub(super) fn finish(self, height: f64) -> String {
        let Self { width, title, body } = self;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\" fill=\"none\" \
             font-family=\"Helvetica, Arial, sans-serif\" \
             stroke-linecap=\"round\" stroke-linejoin=\"round\">\n\
             <title>{title}</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"{WHITE}\"/>\n{body}</svg>\n"
        )
    }
}

fn listed(points: &[Point]) -> String {
    points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}

/// Text as the content of an element. No user's text goes into an attribute.
fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\t' | '\n' | '\r' => out.push(' '),
            _ if is_control(c) || matches!(c, '\u{fffe}' | '\u{ffff}') => out.push('\u{fffd}'),
            _ => out.push(c),
        }
    }
    out
}
