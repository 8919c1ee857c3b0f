//! Counting the rows that a store's scan leaves out. That is done apart from the scan, by codes,
//! so that stopping early changes no notice.

use super::matching::matching;
use super::segment_plan::SegmentPlan;
use super::table::LONGEST_TASK;
use super::view::{Segment, StoreView};
use crate::Result;
use crate::filter::Condition;
use crate::kernel::RowSet;
use crate::runtime::Context;
use crate::scan::omissions::{Omissions, Unnamed};
use crate::scan::plan::Plan;
use crate::scan::{Matcher, Partition, Spec};
use crate::store::Reader;
use crate::value::{Schema, Value};
use std::ops::Range;

/// The commonest values of the rows that name no category are found in a sample of about this many.
const SAMPLE: usize = 1 << 14;

pub(super) fn omissions(
    view: &StoreView,
    reader: &Reader<'_>,
    plan: &Plan<'_>,
    context: &Context,
) -> Result<Omissions> {
    let spec = &Spec { partition: Partition::Whole, ..plan.spec.clone() };
    let mut omissions = Omissions::new(spec);
    for segment in view.segments(reader) {
        let counter = Counter { segment, spec, schema: &plan.schema, context };
        let mut gappy = spec.filter_columns();
        gappy.retain(|&column| segment.may_have_gaps(column));
        let gaps = counter.gaps(&gappy)?;
        omissions.gaps += gaps;
        for &column in gappy.iter().filter(|_| gaps > 0) {
            if gappy.len() == 1 || counter.gaps(&[column])? > 0 {
                omissions.gappy_columns.insert(column);
            }
        }
        for (place, unnamed) in omissions.unnamed.iter_mut().enumerate() {
            counter.add_unnamed(place, unnamed)?;
        }
    }
    Ok(omissions)
}

struct Counter<'a> {
    segment: Segment<'a>,
    spec: &'a Spec,
    schema: &'a Schema,
    context: &'a Context,
}

impl Counter<'_> {
    /// The rows that lack one of `columns`, and fail the filters only for missing values.
    fn gaps(&self, columns: &[usize]) -> Result<u64> {
        let is_one_test = self.spec.categories.is_empty()
            && matches!(
                self.spec.conditions[..],
                [Condition::Compare { .. } | Condition::In { .. }]
            );
        match columns {
            [] => return Ok(0),
            [only] if is_one_test && let Some(count) = self.segment.missing_count(*only) => {
                return Ok(count);
            }
            _ => {}
        }
        let lacking = |rows: Range<usize>| self.segment.gaps(columns, rows);
        let passing = |spec: &Spec| -> Result<u64> {
            let plan = Plan::new(spec, self.schema.clone())?;
            let coded = SegmentPlan::new(self.segment, &plan)?;
            let counts = matching(&coded, &lacking, self.context, |_, rows| Ok(rows.len() as u64))?;
            Ok(counts.into_iter().sum())
        };
        Ok(passing(&self.spec.lenient())? - passing(self.spec)?)
    }

    /// Adds the rows that pass the conditions and the categories before `place`, but not those at it.
    fn add_unnamed(&self, place: usize, unnamed: &mut Unnamed) -> Result<()> {
        let segment = self.segment;
        let column = self.spec.categories[place].column;
        let matcher = Matcher::new(&self.spec.categories[place]);
        let is_named = |label: &String| matcher.names_any(Value::Text(label));
        let names_all = segment.labels(column)?.is_some_and(|labels| labels.iter().all(is_named));
        if names_all && !segment.may_have_gaps(column) {
            return Ok(());
        }
        let mut spec = self.spec.clone();
        spec.categories.truncate(place + 1);
        let mut plan = Plan::new(&spec, self.schema.clone())?;
        plan.categories[place].is_negated = true;
        let coded = SegmentPlan::new(segment, &plan)?;
        let all = |rows: Range<usize>| Ok(RowSet::full(rows.len()));
        let sample_each = SAMPLE.div_ceil(segment.stored.rows.div_ceil(LONGEST_TASK).max(1));
        let found = matching(&coded, &all, self.context, |first, rows| {
            let sample = rows.to_vec().into_iter().take(sample_each);
            let sample: Vec<u32> = sample.map(|row| first as u32 + row).collect();
            segment.announce(column, &sample);
            Ok((rows.len() as u64, segment.take(column, &sample)?))
        })?;
        for (rows, sample) in found {
            unnamed.rows += rows;
            unnamed.add_values(&sample, 0..sample.len());
        }
        Ok(())
    }
}
