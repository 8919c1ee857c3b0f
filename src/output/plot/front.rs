//! The picture of a front: its title and legend, and the form that suits the number of criteria.

use super::scene::{SAMPLE, SHADES, Scene};
use super::svg::{BODY, MARGIN, Svg, WIDTH};
use super::{Axis, Mark, parallel, scatter};

/// Draws `marks` over a grey `sample` of the table. `tier_names` go in the legend. If `joined`,
/// a staircase runs through a front of two criteria.
pub(crate) fn front(
    title: &str,
    axes: &[Axis],
    marks: &[Mark],
    sample: &[Vec<f64>],
    tier_names: &[String],
    joined: bool,
) -> String {
    let scene = Scene::new(axes, marks, sample);
    let mut svg = Svg::new(title, WIDTH.max(parallel::width(axes.len())));
    let top = legend(&mut svg, &scene, tier_names) + 26.0;
    let bottom = match axes.len() {
        0 => top,
        1 => scatter::strip(&mut svg, &scene, top),
        2..=4 => scatter::matrix(&mut svg, &scene, top, joined),
        _ => parallel::draw(&mut svg, &scene, top),
    };
    svg.finish(bottom + MARGIN / 2.0)
}

/// Gives the height of its last line.
fn legend(svg: &mut Svg, scene: &Scene<'_>, tier_names: &[String]) -> f64 {
    let mut entries = Vec::new();
    for ((marks, colour), (tier, name)) in
        scene.tiers.iter().zip(SHADES).zip(tier_names.iter().enumerate())
    {
        let is_shared = marks.iter().any(|mark| mark.tier as usize > tier);
        if !marks.is_empty() {
            let rest = if is_shared { " and beyond" } else { "" };
            entries.push((colour, BODY.fit(name, 300.0) + rest));
        }
    }
    if scene.marks().next().is_none() {
        entries.push((SHADES[0], "the answer is empty".into()));
    }
    if !scene.sample.is_empty() {
        entries.push((SAMPLE, "random sample".into()));
    }
    let (mut x, mut y) = (MARGIN, 60.0);
    for (colour, name) in entries {
        let width = 16.0 + BODY.width(&name);
        if x + width > svg.width - MARGIN {
            (x, y) = (MARGIN, y + 20.0);
        }
        svg.dots(&[(x + 5.0, y)], colour, 9.0);
        svg.text((x + 16.0, y), BODY, &name);
        x += width + 14.0;
    }
    y
}
