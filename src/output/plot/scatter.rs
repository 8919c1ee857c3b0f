//! Up to four criteria as dots: a strip, a scatter plot, or one for each pair.

use super::labels::{Label, Space};
use super::scale::Scale;
use super::scene::{SAMPLE, Scene, Series, TIERS};
use super::spaced;
use super::svg::{GRID, HEADING, Ink, MARGIN, Point, RULE, Rect, SMALL, Svg, WHITE};
use std::collections::HashSet;

/// The most dots in a picture, for the marks and again for the sample.
const MOST_DOTS: usize = 9000;
/// A front with more marks than this is named only on request.
const MOST_NAMED: usize = 60;
/// The most marks of a tier that are tried for a label.
const MOST_TRIED: usize = 300;
const GUTTER: f64 = 18.0;
/// The height of what is written under a panel.
const FOOT: f64 = 66.0;
const LONGEST_TICK: f64 = 170.0;

/// One criterion, with the dots spread upwards to tell them apart. Gives the bottom edge.
pub(super) fn strip(svg: &mut Svg, scene: &Scene<'_>, top: f64) -> f64 {
    let frame = Rect::new((2.0 * MARGIN, top), svg.width - 4.0 * MARGIN, 150.0);
    let panel = Panel { scene, frame, across: 0, up: None };
    panel.horizontal_axis(svg, true);
    panel.sample(svg, MOST_DOTS);
    panel.dots(svg, MOST_DOTS);
    panel.labels(svg, &[], if scene.front.are_labels_asked_for { 30 } else { 8 });
    frame.bottom + FOOT
}

/// A panel for each pair of criteria, in a triangle with shared axes. Gives the bottom edge.
pub(super) fn matrix(svg: &mut Svg, scene: &Scene<'_>, top: f64) -> f64 {
    let side = scene.scales.len() - 1;
    let height = if side == 1 { 440.0 } else { 600.0 / side as f64 };
    let ticks = scene.scales[1..].iter().flat_map(|scale| vertical_ticks(scale, height));
    let left = MARGIN + 46.0 + ticks.map(|tick| SMALL.width(&tick.1)).fold(0.0, f64::max);
    let pitch = (svg.width - MARGIN - left + GUTTER) / side as f64;
    let panels = side * (side + 1) / 2;
    for (row, across) in (0..side).flat_map(|row| (0..=row).map(move |across| (row, across))) {
        let corner = (left + across as f64 * pitch, top + row as f64 * (height + GUTTER));
        let frame = Rect::new(corner, pitch - GUTTER, height);
        let panel = Panel { scene, frame, across, up: Some(row + 1) };
        panel.vertical_axis(svg, &scene.scales[row + 1], across == 0);
        panel.horizontal_axis(svg, row + 1 == side);
        panel.sample(svg, MOST_DOTS / panels);
        let is_joined = scene.front.is_whole && side == 1;
        let staircases = if is_joined { panel.staircases(svg) } else { Vec::new() };
        panel.dots(svg, MOST_DOTS / panels);
        let most_labels = if scene.front.are_labels_asked_for { MOST_NAMED } else { 14 };
        panel.labels(svg, &staircases, most_labels / panels);
    }
    top + side as f64 * (height + GUTTER) - GUTTER + FOOT
}

fn vertical_ticks(scale: &Scale<'_>, height: f64) -> Vec<(f64, String)> {
    let ticks = scale.ticks((height / 70.0).max(4.0), |_| 14.0 / height);
    ticks.into_iter().map(|(at, name)| (at, SMALL.fit(&name, LONGEST_TICK))).collect()
}

/// Which way is better, with an arrow along the reading direction.
fn arrowed(scale: &Scale<'_>) -> String {
    let note = if scale.is_logarithmic { ", log scale" } else { "" };
    let (before, after) = if scale.axis.maximise { ("", " →") } else { ("← ", "") };
    format!("{before}{}{note}{after}", scale.axis.preference())
}

struct Panel<'a> {
    scene: &'a Scene<'a>,
    frame: Rect,
    /// The criteria on its two axes.
    across: usize,
    up: Option<usize>,
}

impl Panel<'_> {
    fn horizontal_axis(&self, svg: &mut Svg, is_named: bool) {
        let frame = self.frame;
        let scale = &self.scene.scales[self.across];
        let fit = |name: &str| SMALL.fit(name, LONGEST_TICK);
        let room = |name: &str| (SMALL.width(&fit(name)) + 8.0) / frame.width();
        for (at, name) in scale.ticks((frame.width() / 95.0).max(4.0), room) {
            svg.line(&[frame.at(at, 0.0), frame.at(at, 1.0)], GRID, 1.0);
            if is_named {
                // A name at the very end moves in, clear of the next panel and the page's edge.
                let inset = ((SMALL.width(&fit(&name)) - GUTTER) / 2.0).max(0.0);
                let x = frame.at(at, 0.0).0.min(frame.right - inset).max(frame.left + inset);
                svg.text((x, frame.bottom + 14.0), SMALL.centred(), &fit(&name));
            }
        }
        svg.line(&[frame.at(0.0, 0.0), frame.at(1.0, 0.0)], RULE, 1.0);
        if is_named {
            let (x, y) = frame.at(0.5, 0.0);
            let label = HEADING.fit(&scale.axis.label, frame.width());
            svg.text((x, y + 38.0), HEADING.centred(), &label);
            svg.text((x, y + 55.0), SMALL.centred(), &arrowed(scale));
        }
    }

    fn vertical_axis(&self, svg: &mut Svg, scale: &Scale<'_>, is_named: bool) {
        let frame = self.frame;
        for (at, name) in vertical_ticks(scale, frame.height()) {
            svg.line(&[frame.at(0.0, at), frame.at(1.0, at)], GRID, 1.0);
            if is_named {
                svg.text((frame.left - 8.0, frame.at(0.0, at).1), SMALL.ending(), &name);
            }
        }
        svg.line(&[frame.at(0.0, 0.0), frame.at(0.0, 1.0)], RULE, 1.0);
        if is_named {
            let y = frame.at(0.0, 0.5).1;
            let label = HEADING.fit(&scale.axis.label, frame.height());
            svg.text((MARGIN + 6.0, y), HEADING.centred().turned(), &label);
            svg.text((MARGIN + 23.0, y), SMALL.centred().turned(), &arrowed(scale));
        }
    }

    /// Where a row goes. On a strip, its `index` sets its height.
    fn point(&self, index: usize, values: &[f64]) -> Option<Point> {
        let position = |axis: usize| self.scene.scales[axis].position(values[axis]);
        let up = match self.up {
            Some(axis) => position(axis)?,
            // Steps of the golden ratio fill a range evenly, however many there are.
            None => 0.1 + 0.8 * (0.5 + index as f64 * 0.618_033_988_749_895).fract(),
        };
        Some(self.frame.at(position(self.across)?, up))
    }

    fn points<'v>(&self, rows: impl Iterator<Item = &'v [f64]>) -> Vec<Point> {
        rows.enumerate().filter_map(|(index, values)| self.point(index, values)).collect()
    }

    fn series_points(&self, series: &Series<'_>) -> Vec<Point> {
        self.points(series.marks.iter().map(|mark| &mark.values[..]))
    }

    /// The direction on the page in which both criteria improve.
    fn better(&self) -> Point {
        let sign = |axis: usize| if self.scene.scales[axis].axis.maximise { 1.0 } else { -1.0 };
        (sign(self.across), -self.up.map_or(1.0, sign))
    }

    fn is_large(&self) -> bool {
        self.frame.width() > 500.0
    }

    fn sample(&self, svg: &mut Svg, most: usize) {
        let sample = thinned(self.points(self.scene.front.sample.iter().map(Vec::as_slice)), most);
        let is_sparse = sample.len() < 400;
        svg.dots(&sample, SAMPLE, 3.0 + one_if(self.is_large()) + one_if(is_sparse));
    }

    fn dots(&self, svg: &mut Svg, most: usize) {
        let series = &self.scene.series;
        let most = most / series.len().max(1);
        for series in series.iter().rev() {
            let points = thinned(self.series_points(series), most);
            let usual = match self.scene.tier_size(series.tier) {
                0..=100 => 7.0,
                101..=1000 => 4.5,
                _ => 3.0,
            };
            let diameter = usual + one_if(self.is_large()) - one_if(series.tier > 0);
            if diameter > 5.5 {
                let halo = Ink { is_square: series.ink.is_square, ..Ink::new(WHITE) };
                svg.dots(&points, halo, diameter + 2.0);
            }
            svg.dots(&points, series.ink, diameter);
        }
    }

    /// Draws a staircase through the front of each part, and gives them. The region that a lone
    /// front dominates is tinted.
    fn staircases(&self, svg: &mut Svg) -> Vec<Vec<Point>> {
        let mut staircases = Vec::new();
        for series in self.scene.series.iter().filter(|s| s.tier == 0 && !s.is_mixed).rev() {
            let steps = self.staircase(self.series_points(series));
            if self.scene.parts.is_empty() {
                svg.area(&[&steps[..], &[self.worst_corner()]].concat(), series.ink.colour, 0.045);
            }
            svg.line(&steps, series.ink.colour, 1.4);
            staircases.push(steps);
        }
        staircases
    }

    fn worst_corner(&self) -> Point {
        let (dx, dy) = self.better();
        self.frame.at((1.0 - dx) / 2.0, (1.0 + dy) / 2.0)
    }

    /// The edge of the region that the points dominate.
    fn staircase(&self, mut points: Vec<Point>) -> Vec<Point> {
        let (dx, dy) = self.better();
        points.sort_by(|a, b| (dx * b.0).total_cmp(&(dx * a.0)));
        let Some(&first) = points.first() else { return Vec::new() };
        let worst = self.worst_corner();
        let mut steps = vec![(first.0, worst.1), first];
        let mut height = first.1;
        for (x, y) in points {
            // Steps too low to see are merged, which bounds their number.
            if dy * (y - height) > 0.5 {
                steps.extend([(x, height), (x, y)]);
                height = y;
            }
        }
        steps.push((worst.0, height));
        steps
    }

    /// Names up to `most` marks, better tiers first, clear of the marks and the `staircases`.
    fn labels(&self, svg: &mut Svg, staircases: &[Vec<Point>], most: usize) {
        let mut tiers: [Vec<Label<'_>>; TIERS] = Default::default();
        for series in self.scene.named_series(MOST_NAMED) {
            let labels = series.marks.iter().enumerate().filter_map(|(index, mark)| {
                let name = mark.label.as_deref()?;
                Some(Label { point: self.point(index, &mark.values)?, name })
            });
            tiers[series.tier].extend(labels);
        }
        let dots = self.scene.series.iter().flat_map(|series| self.series_points(series));
        let bounds = Rect { top: self.frame.top - 8.0, ..self.frame };
        let mut space = Space::new(bounds, thinned(dots.collect(), MOST_DOTS).into_iter());
        for staircase in staircases {
            space.avoid(staircase);
        }
        // Nothing lies on the better side of a front, so labels try that first.
        let (dx, dy) = self.better();
        let ahead = [(dx, dy), (dx, 0.0), (0.0, dy), (-dx, dy)];
        let behind = [(-dx, -dy), (-dx, 0.0), (dx, -dy), (0.0, -dy)];
        for labels in tiers {
            let tried = spaced(&labels, MOST_TRIED).copied().collect();
            space.label(svg, tried, &[ahead, behind].concat(), most);
        }
    }
}

fn one_if(condition: bool) -> f64 {
    f64::from(u8::from(condition))
}

/// One point per cell of the finest grid that leaves at most `most`. Unlike a sample, this keeps
/// the outline and every outlier.
fn thinned(mut points: Vec<Point>, most: usize) -> Vec<Point> {
    let mut cell = 1.0;
    loop {
        let mut taken = HashSet::new();
        let is_first = |(x, y): &Point| taken.insert(((x / cell) as u32, (y / cell) as u32));
        let kept: Vec<_> = points.iter().copied().filter(is_first).collect();
        if kept.len() <= most.max(1) {
            return kept;
        }
        if cell == 1.0 {
            points = kept;
        }
        cell *= 1.25;
    }
}
