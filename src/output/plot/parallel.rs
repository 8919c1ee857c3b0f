//! Five criteria or more as parallel coordinates: a line per row, with the best values on top.

use super::labels::{self, Label};
use super::scene::{SAMPLE, Scene};
use super::svg::{HEADING, INK, Ink, MARGIN, MUTED, Point, Rect, SMALL, Svg};
use super::{Mark, spaced};
use crate::units::grouped;

const HEIGHT: f64 = 400.0;
/// The least distance between two axes.
const PITCH: f64 = 100.0;
/// More lines than this would only hide each other.
const MOST_LINES: usize = 500;
/// With more marks than this, a name could not be traced to its line.
const MOST_NAMED: usize = 25;

/// The width that so many axes need.
pub(super) fn width(axes: usize) -> f64 {
    2.0 * MARGIN + PITCH * axes as f64 + labels::LONGEST - PITCH / 2.0
}

/// Gives the bottom edge.
pub(super) fn draw(svg: &mut Svg, scene: &Scene<'_>, top: f64) -> f64 {
    let named = named_marks(scene);
    let is_named = !named.is_empty();
    let left = MARGIN + PITCH / 2.0;
    let right = svg.width - if is_named { MARGIN + labels::LONGEST } else { left };
    let chart = Chart { scene, frame: Rect::new((left, top + 42.0), right - left, HEIGHT) };

    let sample = spaced(&scene.front.sample, MOST_LINES / 2).filter_map(|row| chart.line(row));
    svg.strands(&sample.collect::<Vec<_>>(), SAMPLE.colour, 1.0, 0.65);
    let mut drawn = 0;
    for series in scene.series.iter().rev() {
        // The parts share their tier's lines in proportion to their sizes.
        let tier_size = scene.tier_size(series.tier);
        let tier_lines = tier_size.min(if series.tier == 0 { MOST_LINES } else { MOST_LINES / 5 });
        let most = (tier_lines * series.marks.len()).div_ceil(tier_size);
        let lines = chart.lines(&series.marks, most);
        let opacity = (3.5 / (tier_lines as f64).sqrt()).clamp(0.15, 0.85) * series.ink.opacity;
        let width = if tier_lines <= MOST_NAMED { 1.6 } else { 1.0 };
        svg.strands(&lines, series.ink.colour, width, opacity);
        drawn += lines.len();
    }
    if scene.front.marks.len() > MOST_NAMED {
        // Among so many, a named line must stand out to be followed.
        for (mark, ink) in &named {
            svg.strands(chart.line(&mark.values).as_slice(), ink.colour, 1.6, ink.opacity);
        }
    }
    (0..scene.scales.len()).for_each(|index| chart.axis(svg, index));
    chart.labels(svg, &named);

    let mut note = String::from("The best values are at the top of every axis.");
    let total = scene.front.marks.len();
    if drawn < total {
        note += &format!(" {} of {} lines are drawn.", grouped(drawn), grouped(total));
    }
    svg.text((MARGIN, chart.frame.bottom + 30.0), SMALL, &note);
    chart.frame.bottom + 40.0
}

/// Up to [`MOST_NAMED`] marks to name: spread over the front, or else the first of all tiers.
fn named_marks<'a>(scene: &Scene<'a>) -> Vec<(&'a Mark, Ink)> {
    let mut named = Vec::new();
    for series in scene.named_series(MOST_NAMED) {
        let marks = series.marks.iter().filter(|mark| mark.label.is_some());
        named.extend(marks.map(|&mark| (mark, series.ink)));
    }
    named.truncate(scene.tier_size(0).max(MOST_NAMED));
    spaced(&named, MOST_NAMED).copied().collect()
}

struct Chart<'a> {
    scene: &'a Scene<'a>,
    frame: Rect,
}

impl Chart<'_> {
    fn point(&self, axis: usize, position: f64) -> Point {
        let scales = &self.scene.scales;
        let up = if scales[axis].axis.maximise { position } else { 1.0 - position };
        self.frame.at(axis as f64 / (scales.len() - 1) as f64, up)
    }

    fn line(&self, values: &[f64]) -> Option<Vec<Point>> {
        let scales = self.scene.scales.iter().zip(values).enumerate();
        scales
            .map(|(axis, (scale, &value))| Some(self.point(axis, scale.position(value)?)))
            .collect()
    }

    /// The lines of about `most` marks, among them the best on each axis.
    fn lines(&self, marks: &[&Mark], most: usize) -> Vec<Vec<Point>> {
        let all: Vec<usize> = (0..marks.len()).collect();
        let best = self.scene.scales.iter().enumerate().filter_map(|(axis, scale)| {
            let depth = |&index: &usize| {
                let position = scale.position(marks[index].values[axis]);
                position.map_or(u64::MAX, |position| self.point(axis, position).1 as u64)
            };
            all.iter().copied().min_by_key(depth)
        });
        let mut chosen: Vec<_> = spaced(&all, most).copied().chain(best).collect();
        chosen.sort_unstable();
        chosen.dedup();
        chosen.into_iter().filter_map(|index| self.line(&marks[index].values)).collect()
    }

    /// Names each mark at the end of its line.
    fn labels(&self, svg: &mut Svg, named: &[(&Mark, Ink)]) {
        let mut labels = Vec::new();
        for (mark, ink) in named {
            let end = self.line(&mark.values).and_then(|mut line| line.pop());
            if let (Some(point), Some(name)) = (end, &mark.label) {
                svg.dots(&[point], *ink, 6.0);
                labels.push(Label { point, name });
            }
        }
        labels::stack(svg, labels, self.frame.bottom);
    }

    fn axis(&self, svg: &mut Svg, index: usize) {
        let scale = &self.scene.scales[index];
        let top = self.frame.top;
        let pitch = self.frame.width() / (self.scene.scales.len() - 1) as f64;
        let x = self.point(index, 0.0).0;
        svg.line(&[(x, top), (x, self.frame.bottom)], MUTED, 1.0);
        let room = pitch.min(PITCH + 2.0 * MARGIN) - 6.0;
        svg.text((x, top - 30.0), HEADING.centred(), &HEADING.fit(&scale.axis.label, room));
        svg.text((x, top - 13.0), SMALL.centred(), scale.axis.preference());
        if scale.is_logarithmic {
            svg.text((x, self.frame.bottom + 11.0), SMALL.centred(), "log scale");
        }
        let font = SMALL.coloured(INK).ending().haloed();
        for (position, name) in scale.ticks(5.0, |_| 14.0 / HEIGHT) {
            let y = self.point(index, position).1;
            svg.line(&[(x - 4.0, y), (x, y)], MUTED, 1.0);
            svg.text((x - 7.0, y), font, &font.fit(&name, x.min(pitch) - 10.0));
        }
    }
}
