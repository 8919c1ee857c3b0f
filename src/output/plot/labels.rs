//! Names beside marks, wherever one fits without hiding anything.

use super::svg::{INK, Point, Rect, SMALL, Svg};

/// A front with more marks than this goes unnamed.
pub(super) const MOST_MARKS: usize = 60;
pub(super) const LONGEST: f64 = 150.0;
const HEIGHT: f64 = 13.0;
const DOT: f64 = 9.0;

/// Where labels may go.
pub(super) struct Space {
    bounds: Rect,
    taken: Vec<Rect>,
}

impl Space {
    pub(super) fn new(bounds: Rect, dots: impl Iterator<Item = Point>) -> Self {
        Self { bounds, taken: dots.map(|dot| Rect::around(dot, DOT, DOT)).collect() }
    }

    /// Labels up to `most` points, each on the first of `sides` that is free. A side is a
    /// direction whose parts are -1, 0 or 1.
    pub(super) fn label(
        mut self,
        svg: &mut Svg,
        mut named: Vec<(Point, &str)>,
        sides: &[Point],
        most: usize,
    ) {
        let mut done: Vec<Point> = Vec::new();
        while done.len() < most {
            // Farthest first spreads the labels along the front, starting from its ends.
            let isolation = |&index: &usize| {
                let (x, y) = named[index].0;
                let nearest = done.iter().map(|p| (p.0 - x).hypot(p.1 - y)).reduce(f64::min);
                nearest.unwrap_or(self.bounds.right - x) as i64
            };
            let Some(next) = (0..named.len()).rev().max_by_key(isolation) else { break };
            let (point, name) = named.remove(next);
            let name = SMALL.fit(name, LONGEST);
            if !done.contains(&point) && sides.iter().any(|&s| self.place(svg, point, &name, s)) {
                done.push(point);
            }
        }
    }

    fn place(&mut self, svg: &mut Svg, (x, y): Point, name: &str, (dx, dy): Point) -> bool {
        let font = SMALL.coloured(INK).haloed();
        let anchor = (x + dx * if dy == 0.0 { 9.0 } else { 6.0 }, y + dy * 12.0);
        let width = font.width(name);
        let extent = Rect::around((anchor.0 + dx * width / 2.0, anchor.1), width, HEIGHT);
        let is_free =
            self.bounds.covers(&extent) && !self.taken.iter().any(|r| r.overlaps(&extent));
        if is_free {
            self.taken.push(extent);
            let font = match dx {
                0.0 => font.centred(),
                ..0.0 => font.ending(),
                _ => font,
            };
            svg.text(anchor, font, name);
        }
        is_free
    }
}
