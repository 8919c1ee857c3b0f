//! Names beside marks, wherever one fits without hiding anything.

use super::svg::{Font, INK, Point, RULE, Rect, SMALL, Svg};

pub(super) const LONGEST: f64 = 150.0;
const FONT: Font = SMALL.coloured(INK).haloed();
const HEIGHT: f64 = 14.0;
const DOT: f64 = 9.0;
/// The width kept clear along a line.
const LINE: f64 = 3.0;
/// How far a name stands from its mark when a leader line joins them.
const LEADER: f64 = 16.0;

/// A mark's place and its name.
#[derive(Clone, Copy)]
pub(super) struct Label<'a> {
    pub point: Point,
    pub name: &'a str,
}

/// Where labels may go.
pub(super) struct Space {
    bounds: Rect,
    taken: Vec<Rect>,
    /// The marks that have been named.
    named: Vec<Point>,
}

impl Space {
    pub(super) fn new(bounds: Rect, dots: impl Iterator<Item = Point>) -> Self {
        let taken = dots.map(|dot| Rect::around(dot, DOT, DOT)).collect();
        Self { bounds, taken, named: Vec::new() }
    }

    /// Keeps labels off a line whose segments are all level or upright.
    pub(super) fn avoid(&mut self, line: &[Point]) {
        for (from, to) in line.iter().zip(line.iter().skip(1)) {
            let middle = ((from.0 + to.0) / 2.0, (from.1 + to.1) / 2.0);
            let width = (from.0 - to.0).abs() + LINE;
            let height = (from.1 - to.1).abs() + LINE;
            self.taken.push(Rect::around(middle, width, height));
        }
    }

    /// Writes labels until `most` marks are named, each on the first of `sides` that is free. A
    /// side is a direction whose parts are -1, 0 or 1.
    pub(super) fn label(
        &mut self,
        svg: &mut Svg,
        mut labels: Vec<Label<'_>>,
        sides: &[Point],
        most: usize,
    ) {
        while self.named.len() < most {
            // Farthest first spreads the labels along the front, starting from its ends.
            let isolation = |&index: &usize| {
                let (x, y) = labels[index].point;
                let distances = self.named.iter().map(|other| (other.0 - x).hypot(other.1 - y));
                distances.reduce(f64::min).unwrap_or(self.bounds.right - x) as i64
            };
            let Some(next) = (0..labels.len()).rev().max_by_key(isolation) else { break };
            let Label { point, name } = labels.remove(next);
            let name = FONT.fit(name, LONGEST);
            let is_new = !self.named.contains(&point);
            if is_new && sides.iter().any(|&side| self.place(svg, point, &name, side)) {
                self.named.push(point);
            }
        }
    }

    fn place(&mut self, svg: &mut Svg, (x, y): Point, name: &str, (dx, dy): Point) -> bool {
        let anchor = (x + dx * if dy == 0.0 { 9.0 } else { 6.0 }, y + dy * 12.0);
        let width = FONT.width(name);
        let extent = Rect::around((anchor.0 + dx * width / 2.0, anchor.1), width, HEIGHT);
        let is_free =
            self.bounds.covers(&extent) && !self.taken.iter().any(|rect| rect.overlaps(&extent));
        if is_free {
            // The margin keeps two names on one line from reading as one.
            self.taken.push(Rect { left: extent.left - 3.0, right: extent.right + 3.0, ..extent });
            let font = match dx {
                0.0 => FONT.centred(),
                ..0.0 => FONT.ending(),
                _ => FONT,
            };
            svg.text(anchor, font, name);
        }
        is_free
    }
}

/// Writes the labels in a column to the right of their marks, moved apart where they would
/// collide and joined to them by leader lines. They must all fit above `bottom`.
pub(super) fn stack(svg: &mut Svg, mut labels: Vec<Label<'_>>, bottom: f64) {
    labels.sort_by(|a, b| a.point.1.total_cmp(&b.point.1));
    let mut above = f64::MIN;
    for (index, Label { point, name }) in labels.iter().enumerate() {
        let lowest = bottom - (labels.len() - 1 - index) as f64 * HEIGHT;
        let y = point.1.max(above + HEIGHT).min(lowest);
        svg.line(&[*point, (point.0 + LEADER, y)], RULE, 1.0);
        svg.text((point.0 + LEADER + 3.0, y), FONT, &FONT.fit(name, LONGEST));
        above = y;
    }
}
