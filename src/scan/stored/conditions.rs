//! Which rows take part, as far as their codes tell.

use super::block::Block;
use super::segment_plan::SegmentPlan;
use crate::Result;
use crate::filter::Predicate;
use crate::kernel::{CodeSet, RowSet};
use crate::store::Known;
use crate::value::{Column, ColumnType, Extent, Value};

/// All that a plan asks of a row, in terms of one segment's keys.
pub(super) enum Test<'a> {
    All(Vec<Self>),
    Any(Vec<Self>),
    Keys(Box<KeyTest>),
    /// A predicate that needs the values themselves.
    Values(&'a Predicate),
    /// A value must name a category, which its code does not tell.
    NamesPart,
}

/// A test of one slot's key. For text, that is its place in the dictionary.
pub(super) struct KeyTest {
    slot: usize,
    /// The keys that pass, in ascending extents that do not overlap.
    extents: Vec<Extent>,
    passes_missing: bool,
    /// The codes of which some row may pass, and those of which every row does.
    possible: CodeSet,
    certain: CodeSet,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    Fails,
    Passes,
    /// That depends on this slot's key.
    DependsOn(usize),
    /// No key would settle it.
    NeedsValues,
}

impl<'a> Test<'a> {
    /// With `drops_gaps`, a row that lacks a criterion fails too.
    pub(super) fn new(coded: &SegmentPlan<'a>, drops_gaps: bool) -> Result<Self> {
        let plan = coded.plan;
        let mut tests = Vec::new();
        if let Some(predicate) = &plan.predicate {
            tests.push(Self::of_predicate(predicate, coded)?);
        }
        for category in &plan.categories {
            let test = Self::of_each_value(category.slot, |value| category.accepts(value), coded)?;
            tests.push(test.unwrap_or(Self::NamesPart));
        }
        for axis in plan.axes.iter().filter(|_| drops_gaps) {
            let has_gaps = coded.segment.may_have_gaps(axis.criterion.column);
            if has_gaps && coded.codebooks[axis.slot].is_some() {
                tests.push(Self::keys(axis.slot, vec![Extent::ALL], false, coded));
            }
        }
        Ok(Self::All(tests))
    }

    fn of_predicate(predicate: &'a Predicate, coded: &SegmentPlan<'a>) -> Result<Self> {
        let all = |parts: &'a [Predicate]| {
            parts.iter().map(|part| Self::of_predicate(part, coded)).collect::<Result<_>>()
        };
        let has_keys = |slot: usize| coded.segment.has_keys(coded.plan.columns[slot]);
        Ok(match *predicate {
            Predicate::All(ref parts) => Self::All(all(parts)?),
            Predicate::Any(ref parts) => Self::Any(all(parts)?),
            Predicate::Keys { slot, ref extents } if has_keys(slot) => {
                Self::keys(slot, extents.clone(), false, coded)
            }
            Predicate::Missing { slot, wanted } if has_keys(slot) => {
                Self::keys(slot, Vec::from_iter((!wanted).then_some(Extent::ALL)), wanted, coded)
            }
            Predicate::Text { slot, .. } | Predicate::TextIn { slot, .. } => {
                let Some(dictionary) = coded.segment.dictionary(coded.plan.columns[slot])? else {
                    return Ok(Self::Values(predicate));
                };
                let mut columns = vec![Column::new(ColumnType::Empty); slot];
                columns.push(dictionary.clone());
                let passing = (0..dictionary.len()).filter(|&row| predicate.matches(&columns, row));
                Self::keys(slot, extents_of(passing.map(|place| place as u64)), false, coded)
            }
            _ => Self::Values(predicate),
        })
    }

    /// A test that tries `passes` on each distinct value of a slot, if those are listed.
    fn of_each_value(
        slot: usize,
        passes: impl Fn(Value<'_>) -> bool,
        coded: &SegmentPlan<'a>,
    ) -> Result<Option<Self>> {
        let column = coded.plan.columns[slot];
        let values = coded.segment.values_by_code(column)?;
        let keys = match (coded.segment.dictionary(column)?, values, coded.codebooks[slot]) {
            (Some(dictionary), ..) => {
                let places = (0..dictionary.len()).filter(|&place| passes(dictionary.value(place)));
                extents_of(places.map(|place| place as u64))
            }
            (None, Some(values), Some(codebook)) => {
                let keys = codebook.exact_keys().enumerate();
                extents_of(keys.filter(|&(code, _)| passes(values.value(code))).map(|(_, key)| key))
            }
            _ => return Ok(None),
        };
        Ok(Some(Self::keys(slot, keys, passes(Value::Missing), coded)))
    }

    fn keys(
        slot: usize,
        extents: Vec<Extent>,
        passes_missing: bool,
        coded: &SegmentPlan<'_>,
    ) -> Self {
        let mut test = KeyTest {
            slot,
            extents,
            passes_missing,
            possible: CodeSet::new(|_| true),
            certain: CodeSet::new(|_| false),
        };
        if let Some(codebook) = coded.codebooks[slot] {
            test.possible =
                CodeSet::new(|code| test.outcome(codebook.known(code)) != Outcome::Fails);
            test.certain =
                CodeSet::new(|code| test.outcome(codebook.known(code)) == Outcome::Passes);
        }
        Self::Keys(Box::new(test))
    }

    /// Whether every row passes.
    pub(super) fn is_trivial(&self) -> bool {
        matches!(self, Self::All(parts) if parts.is_empty())
    }

    /// Whether a slot's codes can help to decide it.
    pub(super) fn reads(&self, slot: usize) -> bool {
        match self {
            Self::All(parts) | Self::Any(parts) => parts.iter().any(|part| part.reads(slot)),
            Self::Keys(test) => test.slot == slot,
            // The bounds of its columns may settle a predicate.
            Self::Values(_) => true,
            Self::NamesPart => false,
        }
    }

    /// Whether keys always settle it.
    pub(super) fn needs_only_keys(&self) -> bool {
        match self {
            Self::All(parts) | Self::Any(parts) => parts.iter().all(Self::needs_only_keys),
            Self::Keys(_) => true,
            Self::Values(_) | Self::NamesPart => false,
        }
    }

    /// Keeps the rows that may pass, going by their codes.
    pub(super) fn retain_possible(&self, block: &Block<'_>, rows: &mut RowSet) {
        self.retain(block, rows, false);
    }

    /// Keeps the rows that are sure to pass, going by their codes.
    pub(super) fn retain_certain(&self, block: &Block<'_>, rows: &mut RowSet) {
        self.retain(block, rows, true);
    }

    fn retain(&self, block: &Block<'_>, rows: &mut RowSet, only_certain: bool) {
        match self {
            Self::All(parts) => {
                parts.iter().for_each(|part| part.retain(block, rows, only_certain))
            }
            Self::Any(parts) => {
                let mut failing = rows.clone();
                for part in parts {
                    let mut passing = failing.clone();
                    part.retain(block, &mut passing, only_certain);
                    failing.remove_all(&passing);
                }
                rows.remove_all(&failing);
            }
            Self::Keys(test) if !block.codes[test.slot].is_empty() => {
                let codes = if only_certain { &test.certain } else { &test.possible };
                codes.retain(&block.codes[test.slot], rows);
            }
            _ if only_certain => rows.clear(),
            _ => {}
        }
    }

    /// The outcome for a row of which this much is `known` in each slot.
    pub(super) fn outcome(&self, known: &[Known], coded: &SegmentPlan<'_>) -> Outcome {
        // A part with the `decisive` outcome settles the whole. If none is open, it is the `other`.
        let combine = |parts: &[Self], decisive: Outcome, other: Outcome| {
            let mut whole = other;
            for part in parts {
                match part.outcome(known, coded) {
                    outcome if outcome == decisive => return decisive,
                    outcome if outcome == other || matches!(whole, Outcome::DependsOn(_)) => {}
                    outcome => whole = outcome,
                }
            }
            whole
        };
        match self {
            Self::All(parts) => combine(parts, Outcome::Fails, Outcome::Passes),
            Self::Any(parts) => combine(parts, Outcome::Passes, Outcome::Fails),
            Self::Keys(test) => test.outcome(known[test.slot]),
            Self::Values(predicate) => {
                let kind = |slot: usize| coded.plan.schema.fields[coded.plan.columns[slot]].kind;
                let extent =
                    |slot: usize| known[slot].extent().filter(|_| kind(slot).is_orderable());
                if predicate.may_match(&extent) { Outcome::NeedsValues } else { Outcome::Fails }
            }
            Self::NamesPart => Outcome::NeedsValues,
        }
    }
}

impl KeyTest {
    #[inline]
    fn outcome(&self, known: Known) -> Outcome {
        let open = Outcome::DependsOn(self.slot);
        let if_missing = if self.passes_missing { Outcome::Passes } else { Outcome::Fails };
        let if_present = |keys: Extent| match keys.lies_in(&self.extents) {
            Some(true) => Outcome::Passes,
            Some(false) => Outcome::Fails,
            None => open,
        };
        match known {
            Known::Missing => if_missing,
            Known::Within(keys) => if_present(keys),
            Known::WithinOrMissing(keys) if if_present(keys) == if_missing => if_missing,
            Known::WithinOrMissing(_) | Known::Nothing => open,
        }
    }
}

/// The fewest extents that hold just these ascending keys.
fn extents_of(keys: impl Iterator<Item = u64>) -> Vec<Extent> {
    let mut extents: Vec<Extent> = Vec::new();
    for key in keys {
        match extents.last_mut() {
            Some(last) if last.high.checked_add(1) == Some(key) => last.high = key,
            _ => extents.push(Extent { low: key, high: key }),
        }
    }
    extents
}
