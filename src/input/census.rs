//! Reading a whole table to describe it.

use super::{Detected, Pass, Request, Source};
use crate::Result;
use crate::runtime::{Context, into_inner, lock};
use crate::value::{Batch, Exposure, Extent, Field};
use std::sync::Mutex;

/// How some files were understood, and what they hold.
pub(crate) struct Census {
    pub rows: u64,
    pub detected: Vec<Detected>,
    pub columns: Vec<ColumnCensus>,
}

pub(crate) struct ColumnCensus {
    pub field: Field,
    pub missing: u64,
    /// The extent of its keys, unless it is text or has no values.
    pub extent: Option<Extent>,
}

impl Census {
    pub(crate) fn take(source: &dyn Source, context: &Context) -> Result<Self> {
        let fields = source.schema().fields;
        let is_listed = |&column: &usize| fields[column].exposure != Exposure::OnRequest;
        let columns: Vec<usize> = (0..fields.len()).filter(is_listed).collect();
        source.settle(&columns, context)?;
        loop {
            let blank = |&column: &usize| ColumnCensus {
                field: fields[column].clone(),
                missing: 0,
                extent: None,
            };
            let counted = Mutex::new(Vec::from_iter(columns.iter().map(blank)));
            let count = |batch: &Batch| {
                for (slot, values) in batch.columns.iter().enumerate() {
                    let extent =
                        Extent::of(values.present_keys()).filter(|_| values.kind().is_orderable());
                    let missing =
                        values.missing().unwrap_or_default().iter().filter(|&&flag| flag).count();
                    let column = &mut lock(&counted)[slot];
                    column.extent = Extent::union(column.extent, extent);
                    column.missing += missing as u64;
                }
                Ok(Vec::new())
            };
            let request = Request { columns: &columns, may_matter: None };
            if let Pass::Complete { rows } = source.scan(&request, context, &count)? {
                let fields = source.schema().fields;
                let mut counted = into_inner(counted);
                for (census, &column) in counted.iter_mut().zip(&columns) {
                    census.field = fields[column].clone();
                }
                return Ok(Self { rows, detected: source.detected(), columns: counted });
            }
        }
    }
}
