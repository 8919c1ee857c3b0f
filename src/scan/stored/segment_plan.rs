//! A plan, seen through the codes of one segment.

use super::block::Block;
use super::view::{Coding, Segment};
use crate::Result;
use crate::scan::Partition;
use crate::scan::plan::{Axis, Plan};
use crate::store::{CODES, Codebook, Known};
use crate::value::{Column, Extent};
use std::ops::Range;
use std::sync::OnceLock;

/// The most combinations of codes for which parts are told by their codes.
const MOST_COMBINATIONS: usize = 4096;

pub(super) struct SegmentPlan<'a> {
    pub segment: Segment<'a>,
    pub plan: &'a Plan<'a>,
    /// For each slot, where its codes come from and what they mean.
    pub codings: Vec<Option<Coding<'a>>>,
    pub codebooks: Vec<Option<&'a Codebook>>,
    /// Whether every value of each ordered column is known to be in its order. If not, every row
    /// must be seen, as such a value is an error even in a row that is dominated.
    pub is_ranked: bool,
    /// The most parts that the segment can hold, if that is known.
    pub most_parts: Option<u64>,
    axes: Vec<AxisCodes>,
}

#[derive(Default)]
struct AxisCodes {
    /// For an ordered column, each value's key and its level, by ascending key.
    levels: Vec<(u64, u64)>,
    by_code: OnceLock<Ranks>,
    by_subcode: OnceLock<Ranks>,
}

/// A criterion's codes, ranked by the best key that each allows.
pub(super) struct Ranks {
    /// The rank of each code or, with subcodes, of each `(code << 8) | subcode`.
    pub of_code: Vec<u16>,
    /// The best key of each rank. They are distinct and ascend.
    pub keys: Vec<u64>,
}

/// Tells a row's part from its codes.
pub(super) struct PartCodes {
    /// The slots of the partition's columns, each with its number of codes.
    slots: Vec<(usize, usize)>,
    /// For each combination of their codes, the part, or `count` if no row of it was seen yet.
    parts: Vec<u32>,
    /// The parts seen so far.
    pub count: u32,
}

impl<'a> SegmentPlan<'a> {
    pub(super) fn new(segment: Segment<'a>, plan: &'a Plan<'a>) -> Result<Self> {
        let coding = |(slot, &column)| segment.coding(column, prefers_high(plan, slot));
        let codings: Vec<Option<Coding<'a>>> =
            plan.columns.iter().enumerate().map(coding).collect::<Result<_>>()?;
        let mut coded = Self {
            segment,
            plan,
            codebooks: codings.iter().map(|coding| coding.map(|coding| coding.codebook)).collect(),
            codings,
            is_ranked: true,
            most_parts: most_parts(segment, plan)?,
            axes: Vec::new(),
        };
        for axis in &plan.axes {
            let mut codes = AxisCodes::default();
            if let Some(order) = &axis.levels {
                let labels = segment.labels(axis.criterion.column)?;
                let levels: Option<Vec<u64>> = labels
                    .and_then(|labels| labels.iter().map(|name| order.of_name(name)).collect());
                coded.is_ranked &= levels.is_some();
                // Where codes are exact, the labels are in their order.
                let exact = coded.codebooks[axis.slot].filter(|codebook| codebook.is_exact());
                let keys = exact.into_iter().flat_map(|codebook| codebook.exact_keys());
                codes.levels = keys.zip(levels.unwrap_or_default()).collect();
            }
            coded.axes.push(codes);
        }
        Ok(coded)
    }

    /// Whether codes say something of a criterion, given by its place among the plan's axes.
    pub(super) fn is_coded(&self, axis: usize) -> bool {
        let Axis { slot, levels, .. } = &self.plan.axes[axis];
        self.codebooks[*slot].is_some() && (levels.is_none() || !self.axes[axis].levels.is_empty())
    }

    pub(super) fn codes_every_criterion(&self) -> bool {
        (0..self.axes.len()).all(|axis| self.is_coded(axis))
    }

    /// The best and the worst key that a row can have on an axis, as the low and the high end.
    #[inline]
    pub(super) fn key_range(&self, axis: usize, known: Known) -> Extent {
        let Axis { criterion, levels, .. } = &self.plan.axes[axis];
        let unknown = Extent { low: 0, high: u64::MAX };
        let extent = match known {
            Known::Nothing => return unknown,
            Known::Missing => return Extent { low: u64::MAX, high: u64::MAX },
            Known::Within(extent) | Known::WithinOrMissing(extent) if levels.is_none() => extent,
            Known::Within(Extent { low, high }) if low == high => {
                let levels = &self.axes[axis].levels;
                let Ok(place) = levels.binary_search_by_key(&low, |&(key, _)| key) else {
                    return unknown;
                };
                Extent { low: levels[place].1, high: levels[place].1 }
            }
            Known::Within(_) | Known::WithinOrMissing(_) => return unknown,
        };
        if criterion.maximise { Extent { low: !extent.high, high: !extent.low } } else { extent }
    }

    /// The ranks of the codes, or of the codes with their subcodes, of an axis that is coded.
    pub(super) fn ranks(&self, axis: usize, with_subcodes: bool) -> &Ranks {
        let codebook = self.codebooks[self.plan.axes[axis].slot];
        let best = |known: Option<Known>| self.key_range(axis, known.unwrap_or(Known::Nothing)).low;
        // No row has a code past the last, so those are given the key that rules out the most.
        let used = codebook.map_or(0, Codebook::count);
        if with_subcodes {
            let known =
                |[code, subcode]: [u8; 2]| Some(codebook?.known_with_subcode(code, subcode));
            let keys =
                (0..=u16::MAX).take(used * CODES).map(|both| best(known(both.to_be_bytes())));
            return self.axes[axis].by_subcode.get_or_init(|| Ranks::new(keys, CODES * CODES));
        }
        let keys = (0..=u8::MAX).take(used).map(|code| best(codebook.map(|book| book.known(code))));
        self.axes[axis].by_code.get_or_init(|| Ranks::new(keys, CODES))
    }

    /// The parts as they are numbered now, if codes tell them apart.
    pub(super) fn part_codes(&self) -> Result<Option<PartCodes>> {
        let mut values = Vec::new();
        let mut combinations = 1;
        for &column in self.plan.spec.partition.columns() {
            let Some(by_code) = self.segment.values_by_code(column)? else { return Ok(None) };
            combinations *= by_code.len();
            if !(1..=MOST_COMBINATIONS).contains(&combinations) {
                return Ok(None);
            }
            values.push(by_code);
        }
        // Spell every combination out as a row, with the last column changing fastest.
        let mut stride = combinations;
        let mut columns = Vec::new();
        for by_code in &values {
            stride /= by_code.len();
            columns.push(by_code.take((0..combinations).map(|row| row / stride % by_code.len())));
        }
        let columns: Vec<&Column> = columns.iter().collect();
        let count = self.plan.parts().min(u32::MAX.into()) as u32;
        let part = |row| self.plan.known_part(&columns, row).filter(|&part| part < count.into());
        let slots = self.plan.partition_slots().iter().copied();
        Ok(Some(PartCodes {
            slots: slots.zip(values.iter().map(Column::len)).collect(),
            parts: (0..combinations)
                .map(|row| part(row).map_or(count, |part| part as u32))
                .collect(),
            count,
        }))
    }

    /// A column for each slot, of consecutive rows.
    pub(super) fn read(&self, rows: Range<usize>) -> Result<Vec<Column>> {
        self.plan.columns.iter().map(|&column| self.segment.read(column, rows.clone())).collect()
    }

    /// A column for each slot, of some ascending rows.
    pub(super) fn take(&self, rows: &[u32]) -> Result<Vec<Column>> {
        self.plan.columns.iter().for_each(|&column| self.segment.announce(column, rows));
        self.plan.columns.iter().map(|&column| self.segment.take(column, rows)).collect()
    }
}

/// Whether the rows that matter are those with a slot's greatest values: it is maximised, or a
/// condition bounds it from below.
fn prefers_high(plan: &Plan<'_>, slot: usize) -> bool {
    match plan.axes.iter().find(|axis| axis.slot == slot) {
        Some(axis) => axis.criterion.maximise,
        None => !plan.may_match(&|other| (other == slot).then_some(Extent { low: 0, high: 0 })),
    }
}

/// Whether a segment's codes tell apart the parts that some columns make.
pub(in crate::scan) fn has_few_parts(segment: Segment<'_>, columns: &[usize]) -> Result<bool> {
    let mut combinations = 1usize;
    for &column in columns {
        let Some(by_code) = segment.values_by_code(column)? else { return Ok(false) };
        combinations = combinations.saturating_mul(by_code.len());
    }
    Ok(combinations <= MOST_COMBINATIONS)
}

fn most_parts(segment: Segment<'_>, plan: &Plan<'_>) -> Result<Option<u64>> {
    let Partition::By(columns) = &plan.spec.partition else { return Ok(Some(plan.parts())) };
    // The parts that were seen are compared with this count, so they must be this segment's.
    if segment.stored.start > 0 {
        return Ok(None);
    }
    let mut parts = 1u64;
    for &column in columns {
        let Some(labels) = segment.labels(column)? else { return Ok(None) };
        parts =
            parts.saturating_mul(labels.len() as u64 + u64::from(segment.may_have_gaps(column)));
    }
    Ok(Some(parts))
}

impl Ranks {
    /// Ranks the best keys of the first codes. The rest, up to `codes`, get the last rank.
    fn new(best: impl Iterator<Item = u64>, codes: usize) -> Self {
        let mut sorted: Vec<(u64, usize)> = best.zip(0..).collect();
        sorted.sort();
        let mut keys = Vec::new();
        let mut of_code = vec![0; sorted.len()];
        for equal in sorted.chunk_by(|a, b| a.0 == b.0) {
            equal.iter().for_each(|&(_, code)| of_code[code] = keys.len() as u16);
            keys.push(equal[0].0);
        }
        of_code.resize(codes, keys.len().saturating_sub(1) as u16);
        Self { of_code, keys }
    }
}

impl PartCodes {
    /// The part of each of some rows of a block, or [`Self::count`] if it has not been seen.
    pub(super) fn parts_of(&self, block: &Block<'_>, rows: &[u32]) -> Vec<u32> {
        let mut combinations = vec![0u32; rows.len()];
        for &(slot, count) in &self.slots {
            let codes = &block.codes[slot][..];
            for (combination, &row) in combinations.iter_mut().zip(rows) {
                *combination = *combination * count as u32 + u32::from(codes[row as usize]);
            }
        }
        for combination in &mut combinations {
            *combination = self.parts.get(*combination as usize).copied().unwrap_or(self.count);
        }
        combinations
    }
}
