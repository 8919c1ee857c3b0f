//! Five criteria or more as parallel coordinates: a line per row, with the best values on top.

use super::Mark;
use super::labels::{self, Space};
use super::scene::{SAMPLE, SHADES, Scene};
use super::svg::{HEADING, INK, MARGIN, MUTED, Point, Rect, SMALL, Svg};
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
    let front = &scene.tiers[0];
    let is_named = front.len() <= MOST_NAMED && front.iter().any(|mark| mark.label.is_some());
    let left = MARGIN + PITCH / 2.0;
    let right = svg.width - if is_named { MARGIN + labels::LONGEST } else { left };
    let chart = Chart { scene, frame: Rect::new((left, top + 42.0), right - left, HEIGHT) };

    let sample = spaced(&scene.sample, MOST_LINES / 2).filter_map(|row| chart.line(row));
    svg.strands(&sample.collect::<Vec<_>>(), SAMPLE, 1.0, 0.65);
    let mut drawn = 0;
    for (tier, (marks, colour)) in scene.tiers.iter().zip(SHADES).enumerate().rev() {
        let lines = chart.lines(marks, if tier == 0 { MOST_LINES } else { MOST_LINES / 5 });
        let opacity = (3.5 / (lines.len() as f64).sqrt()).clamp(0.15, 0.85);
        let width = if lines.len() <= MOST_NAMED { 1.6 } else { 1.0 };
        svg.strands(&lines, colour, width, opacity);
        drawn += lines.len();
    }
    (0..scene.scales.len()).for_each(|index| chart.axis(svg, index));
    if is_named {
        let end = |mark: &Mark| chart.line(&mark.values)?.pop();
        let named = front.iter().filter_map(|mark| Some((end(mark)?, mark.label.as_deref()?)));
        let named: Vec<_> = named.collect();
        svg.dots(&named.iter().map(|name| name.0).collect::<Vec<_>>(), SHADES[0], 6.0);
        let bounds = Rect { right: svg.width, ..chart.frame };
        Space::new(bounds, std::iter::empty()).label(svg, named, &[(1.0, 0.0)], MOST_NAMED);
    }

    let mut note = String::from("The best values are at the top of every axis.");
    let total = scene.marks().count();
    if drawn < total {
        note += &format!(" {} of {} lines are drawn.", grouped(drawn), grouped(total));
    }
    svg.text((MARGIN, chart.frame.bottom + 30.0), SMALL, &note);
    chart.frame.bottom + 40.0
}

/// At most `most` of the items, evenly spaced.
fn spaced<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    let count = items.len().min(most);
    (0..count).map(move |index| &items[index * items.len() / count])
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

    fn axis(&self, svg: &mut Svg, index: usize) {
        let (scale, top) = (&self.scene.scales[index], self.frame.top);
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
