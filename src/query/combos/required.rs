//! Finding the rows that must be members.

use super::aggregate::Written;
use super::candidates::Fetched;
use super::labels::Slots;
use super::question::Question;
use crate::Result;
use crate::filter::Condition;
use crate::kernel::Strip;
use crate::message::{message, option};
use crate::runtime::{into_inner, lock};
use crate::scan::{Access, IdOf, Missing, Partition, Sink, Spec};
use std::sync::Mutex;

/// The rows that pass both the filters and a requirement.
#[derive(Clone, Default)]
pub(super) struct Required {
    /// Their ids, ascending. Of more than fit in a combo, only one too many are listed.
    pub ids: Vec<u64>,
    /// Those of them that take part: they are in the categories, within the bounds on every member,
    /// and not skipped for a missing criterion.
    pub taking_part: Vec<u64>,
}

impl Required {
    pub(super) fn find(access: &Access<'_>, question: &Question, size: usize) -> Result<Self> {
        let conditions = question.rules.required.iter().map(|written| written.condition.clone());
        let any: Vec<Condition> = conditions.collect();
        if any.is_empty() {
            return Ok(Self::default());
        }
        let spec = Spec {
            conditions: [Condition::Any(any)]
                .into_iter()
                .chain(question.spec.filters.clone())
                .collect(),
            categories: Vec::new(),
            carried: Vec::new(),
            partition: Partition::By(Vec::new()),
            criteria: Vec::new(),
            missing: Missing::Skip,
            quiet: true,
            ..question.spec.clone()
        };
        let (first, _) =
            access.scan(&spec, |_| Ok(First { most: size + 1, ids: Mutex::default() }))?;
        let ids = into_inner(first.ids);
        let (_, taking_part) = access.points(&question.spec, &ids)?;
        Ok(Self { ids, taking_part })
    }

    /// Tells the user of each requirement, and each value that one lists, that no row meets.
    pub(super) fn note_unmet(
        &self,
        access: &Access<'_>,
        question: &Question,
        rows: &Fetched,
        size: usize,
    ) -> Result<()> {
        // Then no combo is feasible, and a notice says why.
        if self.ids.len() > size || self.taking_part.len() < self.ids.len() {
            return Ok(());
        }
        let slots = Slots::new(&question.spec, access.schema());
        let is_met = |condition: &Condition| -> Result<bool> {
            Ok(slots.test(condition, &rows.columns)?.contains(&true))
        };
        let no_row = match question.spec.filters.is_empty() {
            true => message!["no row"],
            false => message!["no row that passes ", option("where")],
        };
        for Written { condition, text } in &question.rules.required {
            if !is_met(condition)? {
                let require = option("require");
                access.context.notice(message![no_row.clone(), " meets ", require, " {text:?}"]);
            } else if let Condition::In { column, values, wanted: true } = condition {
                for value in values {
                    let values = vec![value.clone()];
                    if !is_met(&Condition::In { column: *column, values, wanted: true })? {
                        let name = &slots.schema.fields[*column].name;
                        let notice = message![
                            no_row.clone(),
                            " has {value:?} in column {name:?}, so ",
                            option("require"),
                            " cannot add it"
                        ];
                        access.context.notice(notice.in_column(name).with_value(value));
                    }
                }
            }
        }
        Ok(())
    }
}

/// Keeps the least ids.
struct First {
    most: usize,
    ids: Mutex<Vec<u64>>,
}

impl Sink for First {
    fn offer(&self, strips: &[Strip<'_, u64>], ids: &IdOf<'_>) -> Result<Vec<u32>> {
        let points = 0..strips[0].values.len() as u32;
        let new: Vec<u64> = points.clone().map(ids).collect::<Result<_>>()?;
        let mut all = lock(&self.ids);
        all.extend(new);
        all.sort_unstable();
        all.truncate(self.most);
        Ok(points.take(self.most).collect())
    }
}
