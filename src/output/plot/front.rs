//! The picture of a front: its title and legend, and the form that suits the number of criteria.

use super::scene::{SAMPLE, Scene, TIERS};
use super::svg::{BODY, Ink, MARGIN, Svg, WIDTH};
use super::{Axis, parallel, scatter};

/// What an SVG picture of a front shows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Front {
    pub title: String,
    pub axes: Vec<Axis>,
    pub marks: Vec<Mark>,
    /// Rows of the table, drawn behind the marks in grey. Each has one value per axis.
    pub sample: Vec<Vec<f64>>,
    /// The legend's name for each tier.
    pub tiers: Vec<String>,
    /// The legend's name for each part. Empty if the answer is not divided.
    pub parts: Vec<String>,
    /// Whether the first tier of each part is a whole front, so that a staircase can join it.
    pub is_whole: bool,
    /// Whether to name as many marks as fit, rather than a few of a small front.
    pub are_labels_asked_for: bool,
}

/// A row or a combo of the answer.
#[derive(Clone, Debug)]
pub(crate) struct Mark {
    /// One per axis. NaN is a missing value.
    pub values: Vec<f64>,
    /// 0 on the front. Later layers, or rows with more dominators, are higher and fainter.
    pub tier: u32,
    /// An index among [`Front::parts`], if there are any.
    pub part: usize,
    pub label: Option<String>,
}

impl Front {
    pub(crate) fn svg(&self) -> String {
        let scene = Scene::new(self);
        let mut svg = Svg::new(&self.title, WIDTH.max(parallel::width(self.axes.len())));
        let top = legend(&mut svg, &scene) + 26.0;
        let bottom = match self.axes.len() {
            0 => top,
            1 => scatter::strip(&mut svg, &scene, top),
            2..=4 => scatter::matrix(&mut svg, &scene, top),
            _ => parallel::draw(&mut svg, &scene, top),
        };
        svg.finish(bottom + MARGIN / 2.0)
    }
}

/// Gives the height of its last line.
fn legend(svg: &mut Svg, scene: &Scene<'_>) -> f64 {
    let mut x = MARGIN;
    let mut y = 60.0;
    for (ink, name) in legend_entries(scene) {
        let width = 16.0 + BODY.width(&name);
        if x + width > svg.width - MARGIN {
            x = MARGIN;
            y += 20.0;
        }
        svg.dots(&[(x + 5.0, y)], ink, 9.0);
        svg.text((x + 16.0, y), BODY, &name);
        x += width + 14.0;
    }
    y
}

fn legend_entries(scene: &Scene<'_>) -> Vec<(Ink, String)> {
    let front = scene.front;
    let mut entries: Vec<_> =
        scene.parts.iter().map(|part| (part.ink, BODY.fit(&part.name, 190.0))).collect();
    let last_tier = front.marks.iter().map(|mark| mark.tier as usize).max();
    // Parts that have one tier need no more explaining.
    if scene.parts.is_empty() || last_tier > Some(0) {
        for (tier, name) in front.tiers.iter().enumerate().take(TIERS) {
            let is_shared = tier == TIERS - 1 && last_tier > Some(tier);
            let rest = if is_shared { " and beyond" } else { "" };
            if scene.tier_size(tier) > 0 {
                entries.push((scene.tier_ink(tier), BODY.fit(name, 300.0) + rest));
            }
        }
    }
    if front.marks.is_empty() {
        entries.push((scene.tier_ink(0), "the answer is empty".into()));
    }
    if !front.sample.is_empty() {
        entries.push((SAMPLE, "random sample".into()));
    }
    entries
}
