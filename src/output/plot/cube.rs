//! The picture of a cube: the sizes of its skylines, beside how often each criterion is decisive.

use super::svg::{
    ACCENT, BLUE, BODY, GRID, HEADING, INK, Ink, MARGIN, Point, RULE, Rect, SMALL, Svg, WHITE,
};
use super::{Axis, scale::Scale};
use crate::ColumnType;
use crate::units::{counted, grouped};

const WIDTH: f64 = 960.0;
/// The width of the left part, and where the right one starts.
const CHART: f64 = 640.0;
const BARS: f64 = MARGIN + CHART + 36.0;
const TOP: f64 = 104.0;
/// Beyond this many criteria, a level of the lattice is too wide to draw.
const LATTICE: usize = 5;
/// From the smallest skylines to the largest, each with a colour for its text.
const FILLS: [(&str, &str); 5] =
    [("#eaf2fa", INK), ("#cde2f4", INK), ("#a3c9e9", INK), ("#3a7ab7", WHITE), (BLUE, WHITE)];

/// `sizes[mask]` is the size of the skyline of the criteria whose bits are in `mask`.
/// `decisive[j]` counts the signatures with criterion `j` in a decisive subspace.
pub(crate) fn cube(criteria: &[String], sizes: &[u64], decisive: &[u64]) -> String {
    let subspaces = 1usize.checked_shl(criteria.len() as u32).unwrap_or(usize::MAX);
    let sizes = &sizes[..sizes.len().min(subspaces)];
    let title = format!("The skylines of {}", counted(sizes.len().saturating_sub(1), "subspace"));
    let mut svg = Svg::new(&title, WIDTH);
    let (bottom, is_lettered) = if criteria.len() <= LATTICE {
        heading(&mut svg, MARGIN, "Rows in each skyline", "a line adds one criterion");
        let lattice = Lattice::new(criteria, sizes);
        (lattice.draw(&mut svg), lattice.is_lettered)
    } else {
        let note = "least, median and most, by the number of criteria in the subspace";
        heading(&mut svg, MARGIN, "Rows in a skyline", note);
        (levels(&mut svg, criteria.len(), sizes), false)
    };
    heading(&mut svg, BARS, "How often decisive", "signatures that the criterion helps decide");
    let bottom = bottom.max(bars(&mut svg, criteria, decisive, is_lettered));
    svg.finish(bottom + MARGIN)
}

fn heading(svg: &mut Svg, x: f64, text: &str, note: &str) {
    svg.text((x, TOP - 38.0), HEADING, text);
    svg.text((x, TOP - 21.0), SMALL, note);
}

fn letter(criterion: usize) -> char {
    char::from(b'A' + criterion as u8)
}

/// The subspaces of `level` criteria.
fn masks(sizes: &[u64], level: usize) -> impl Iterator<Item = usize> {
    (1..sizes.len()).filter(move |mask| mask.count_ones() as usize == level)
}

struct Lattice<'a> {
    criteria: &'a [String],
    sizes: &'a [u64],
    /// Whether letters stand for the criteria, because their names do not fit.
    is_lettered: bool,
}

impl<'a> Lattice<'a> {
    const RISE: f64 = 92.0;
    const NODE: f64 = 42.0;

    fn new(criteria: &'a [String], sizes: &'a [u64]) -> Self {
        let named = Self { criteria, sizes, is_lettered: false };
        let is_tight = |mask| SMALL.width(&named.name(mask)) + 12.0 > named.pitch(mask);
        Self { is_lettered: (1..sizes.len()).any(is_tight), ..named }
    }

    fn members(&self, mask: usize) -> impl Iterator<Item = usize> {
        (0..self.criteria.len()).filter(move |criterion| mask >> criterion & 1 == 1)
    }

    fn name(&self, mask: usize) -> String {
        if self.is_lettered {
            return self.members(mask).map(letter).collect();
        }
        self.members(mask).map(|j| self.criteria[j].as_str()).collect::<Vec<_>>().join(", ")
    }

    fn peers(&self, mask: usize) -> impl Iterator<Item = usize> {
        masks(self.sizes, mask.count_ones() as usize)
    }

    /// The width that a subspace has to itself.
    fn pitch(&self, mask: usize) -> f64 {
        CHART / self.peers(mask).count() as f64
    }

    fn centre(&self, mask: usize) -> Point {
        // Reversing the bits puts a level in dictionary order.
        let rank =
            self.peers(mask).filter(|peer| peer.reverse_bits() > mask.reverse_bits()).count();
        let depth = self.criteria.len() - mask.count_ones() as usize;
        let y = TOP + Self::NODE / 2.0 + depth as f64 * Self::RISE;
        (MARGIN + (rank as f64 + 0.5) * self.pitch(mask), y)
    }

    /// Gives the bottom edge.
    fn draw(&self, svg: &mut Svg) -> f64 {
        let all = 1..self.sizes.len();
        for mask in all.clone() {
            for part in self.members(mask).map(|j| mask ^ 1 << j).filter(|&part| part != 0) {
                let ((x, y), (part_x, part_y)) = (self.centre(mask), self.centre(part));
                let half = Self::NODE / 2.0;
                svg.line(&[(x, y + half), (part_x, part_y - half)], RULE, 0.8);
            }
        }
        let largest = self.sizes.iter().skip(1).max().map_or(1.0, |&size| size.max(2) as f64);
        for mask in all {
            let share = (self.sizes[mask] as f64).log(largest);
            let (fill, ink) = FILLS[((share * FILLS.len() as f64) as usize).min(FILLS.len() - 1)];
            let name = self.name(mask);
            let size = grouped(self.sizes[mask]);
            let (x, y) = self.centre(mask);
            let width = (SMALL.width(&name).max(HEADING.width(&size)) + 16.0).max(54.0);
            let width = width.min(self.pitch(mask) - 4.0);
            let font = if HEADING.width(&size) <= width { HEADING } else { SMALL };
            svg.rect(Rect::around((x, y), width, Self::NODE), fill, 7.0);
            svg.text((x, y - 9.0), SMALL.centred().coloured(ink), &name);
            svg.text((x, y + 8.0), font.centred().coloured(ink), &size);
        }
        TOP + Self::NODE + self.criteria.len().saturating_sub(1) as f64 * Self::RISE
    }
}

/// The spread of the skyline sizes on each level of the lattice. Gives the bottom edge.
fn levels(svg: &mut Svg, criteria: usize, sizes: &[u64]) -> f64 {
    let spread = |level| {
        let mut found: Vec<_> = masks(sizes, level).map(|mask| sizes[mask]).collect();
        found.sort_unstable();
        Some([*found.first()?, found[found.len() / 2], *found.last()?])
    };
    let spreads: Vec<_> = (1..=criteria).map_while(spread).collect();
    let values: Vec<_> = spreads.iter().flatten().map(|&size| size as f64).collect();
    let axis =
        Axis { label: String::new(), kind: ColumnType::Unsigned, maximise: true, levels: vec![] };
    let scale = Scale::new(&axis, &values);
    let frame = Rect::new((MARGIN + 56.0, TOP), CHART - 56.0, 340.0);
    for (at, name) in scale.ticks(5.0, |_| 14.0 / frame.height()) {
        svg.line(&[frame.at(0.0, at), frame.at(1.0, at)], GRID, 1.0);
        svg.text((frame.left - 8.0, frame.at(0.0, at).1), SMALL.ending(), &name);
    }
    let mut medians = Vec::new();
    for (index, spread) in spreads.iter().enumerate() {
        let across = (index as f64 + 0.5) / criteria as f64;
        let [least, median, most] =
            spread.map(|size| frame.at(across, scale.position(size as f64).unwrap_or(0.0)));
        svg.line(&[least, most], FILLS[1].0, 14.0);
        svg.text((median.0, frame.bottom + 14.0), SMALL.centred(), &(index + 1).to_string());
        medians.push(median);
    }
    svg.line(&[frame.at(0.0, 0.0), frame.at(1.0, 0.0)], RULE, 1.0);
    svg.line(&medians, BLUE, 1.6);
    svg.dots(&medians, Ink::new(BLUE), 8.0);
    svg.text((frame.at(0.5, 0.0).0, frame.bottom + 36.0), BODY.centred(), "criteria");
    frame.bottom + 36.0
}

/// A bar per criterion, under its name. Gives the bottom edge.
fn bars(svg: &mut Svg, criteria: &[String], decisive: &[u64], is_lettered: bool) -> f64 {
    let width = WIDTH - MARGIN - BARS;
    let pitch = (360.0 / criteria.len() as f64).clamp(28.0, 46.0);
    let most = decisive.iter().max().map_or(1, |&most| most.max(1));
    for (index, name) in criteria.iter().enumerate() {
        let y = TOP + 8.0 + index as f64 * pitch;
        let count = decisive.get(index).map(grouped).unwrap_or_default();
        let indent = if is_lettered { 18.0 } else { 0.0 };
        if is_lettered {
            svg.text((BARS, y), HEADING, &letter(index).to_string());
        }
        let room = width - indent - BODY.width(&count) - 10.0;
        svg.text((BARS + indent, y), BODY, &BODY.fit(name, room));
        svg.text((BARS + width, y), BODY.ending(), &count);
        let share = decisive.get(index).map_or(0.0, |&count| count as f64 / most as f64);
        for (share, colour) in [(1.0, GRID), (share, ACCENT)] {
            svg.rect(Rect::new((BARS, y + 9.0), share * width, pitch / 4.0 - 1.0), colour, 2.0);
        }
    }
    TOP + criteria.len() as f64 * pitch
}
