//! What every form of the front draws: scales, and marks sorted into series that look alike.

use super::svg::{ACCENT, BLUE, Ink, MUTED};
use super::{Front, Mark, scale::Scale};
use crate::units::grouped;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The last tier takes all later ones.
pub(super) const TIERS: usize = 6;
/// The colour of each tier, where there is one part.
const SHADES: [&str; TIERS] = [ACCENT, BLUE, "#4a8ac4", "#74abd8", "#98c3e5", "#b5d5ee"];
/// The opacity of each tier, where colours stand for parts.
const FADES: [f64; TIERS] = [1.0, 0.55, 0.4, 0.3, 0.24, 0.2];
/// The palette of Okabe and Ito, which colour-blind readers can tell apart, with purple in place
/// of its yellow, which is lost on white.
const PART_COLOURS: [&str; 8] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#222222", "#7b3294"];
/// Each colour serves two parts, one with round dots and one with square ones.
const MOST_PARTS: usize = 2 * PART_COLOURS.len();
pub(super) const SAMPLE: Ink = Ink::new("#cdd2d9");

/// An entry of the legend: one part, or all those that are too many to tell apart.
pub(super) struct Part {
    pub name: String,
    pub ink: Ink,
    pub is_mixed: bool,
}

/// The marks of one tier of one part.
pub(super) struct Series<'a> {
    pub tier: usize,
    pub ink: Ink,
    /// Whether its marks come from several parts, so that no one staircase runs through them.
    pub is_mixed: bool,
    pub marks: Vec<&'a Mark>,
}

pub(super) struct Scene<'a> {
    pub front: &'a Front,
    pub scales: Vec<Scale<'a>>,
    /// Empty if the answer is not divided.
    pub parts: Vec<Part>,
    /// None is empty. Better tiers come first.
    pub series: Vec<Series<'a>>,
}

impl<'a> Scene<'a> {
    pub(super) fn new(front: &'a Front) -> Self {
        let scales = front.axes.iter().enumerate().map(|(index, axis)| {
            // The sample alone does not earn a place for missing values.
            let behind = front.sample.iter().map(|row| row[index]).filter(|value| !value.is_nan());
            let marked = front.marks.iter().map(|mark| mark.values[index]);
            Scale::new(axis, &marked.chain(behind).collect::<Vec<_>>())
        });
        let (parts, entry_of_part) = legend_parts(front);

        let mut sorted = BTreeMap::<(usize, usize), Vec<&Mark>>::new();
        for mark in &front.marks {
            let tier = (mark.tier as usize).min(TIERS - 1);
            let entry = entry_of_part.get(mark.part).copied().unwrap_or(0);
            sorted.entry((tier, entry)).or_default().push(mark);
        }
        let series = sorted.into_iter().map(|((tier, entry), marks)| match parts.get(entry) {
            Some(part) => {
                Series { tier, ink: part.ink.faded(FADES[tier]), is_mixed: part.is_mixed, marks }
            }
            None => Series { tier, ink: Ink::new(SHADES[tier]), is_mixed: false, marks },
        });
        let series = series.collect();
        Self { front, scales: scales.collect(), parts, series }
    }

    /// How the legend shows a tier.
    pub(super) fn tier_ink(&self, tier: usize) -> Ink {
        if self.parts.is_empty() {
            Ink::new(SHADES[tier])
        } else {
            Ink::new(MUTED).faded(FADES[tier])
        }
    }

    /// The number of marks in a tier, over all parts.
    pub(super) fn tier_size(&self, tier: usize) -> usize {
        self.series.iter().filter(|series| series.tier == tier).map(|s| s.marks.len()).sum()
    }

    /// The series whose marks may be named. Unless labels were asked for, that is the front
    /// alone, and only if it has at most `most` marks.
    pub(super) fn named_series(&self, most: usize) -> impl Iterator<Item = &Series<'a>> {
        let is_small = self.tier_size(0) <= most;
        let is_asked = self.front.are_labels_asked_for;
        self.series.iter().filter(move |series| is_asked || (series.tier == 0 && is_small))
    }
}

/// The legend's entries, and the entry of each of the front's parts. If there are too many parts,
/// the largest keep entries of their own and the rest share the last.
fn legend_parts(front: &Front) -> (Vec<Part>, Vec<usize>) {
    let count = front.parts.len();
    let mut sizes = vec![0; count];
    for mark in front.marks.iter().filter(|mark| mark.part < count) {
        sizes[mark.part] += 1;
    }
    let mut shown: Vec<usize> = (0..count).collect();
    if count > MOST_PARTS {
        shown.sort_by_key(|&part| Reverse(sizes[part]));
        shown.truncate(MOST_PARTS - 1);
        shown.sort_unstable();
    }

    let mut entries = Vec::new();
    let mut entry_of_part = vec![shown.len(); count];
    for (entry, &part) in shown.iter().enumerate() {
        let round = entry / PART_COLOURS.len();
        let colour = PART_COLOURS[entry % PART_COLOURS.len()];
        // Neighbours differ in shape too, and so do the two parts of one colour.
        let ink = Ink { is_square: (entry + round) % 2 == 1, ..Ink::new(colour) };
        entries.push(Part { name: front.parts[part].clone(), ink, is_mixed: false });
        entry_of_part[part] = entry;
    }
    if shown.len() < count {
        let name = format!("{} others", grouped(count - shown.len()));
        entries.push(Part { name, ink: Ink::new("#8c96a3"), is_mixed: true });
    }
    (entries, entry_of_part)
}
