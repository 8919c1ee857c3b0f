//! Files, or columns in memory, with computed columns added as their batches go by.

use super::program::Overflow;
use super::{Bound, ComputedColumns};
use crate::input::{Admits, Pass, Request, Source, Visitor};
use crate::message::Message;
use crate::runtime::{Context, into_inner, lock};
use crate::value::{Batch, Column, Extent, Schema};
use crate::{Error, Result};
use std::sync::{Arc, Mutex};

pub(crate) struct ComputedSource {
    table: Arc<dyn Source>,
    computed: ComputedColumns,
}

impl ComputedSource {
    pub(crate) fn new(table: Arc<dyn Source>, computed: ComputedColumns) -> Self {
        Self { table, computed }
    }

    /// The table's own columns that some columns come from, ascending.
    fn inputs(&self, columns: &[usize]) -> Vec<usize> {
        self.schema().stored_inputs(columns)
    }
}

impl Source for ComputedSource {
    fn schema(&self) -> Schema {
        self.computed.extend(self.table.schema())
    }

    fn rows(&self) -> Option<u64> {
        self.table.rows()
    }

    fn least_rows(&self) -> u64 {
        self.table.least_rows()
    }

    fn settle(&self, columns: &[usize], context: &Context) -> Result<()> {
        self.table.settle(&self.inputs(columns), context)
    }

    fn check_labels(&self, column: usize, context: &Context) -> Result<()> {
        match self.schema().fields[column].computed {
            Some(_) => Ok(()),
            None => self.table.check_labels(column, context),
        }
    }

    fn scan(&self, request: &Request<'_>, context: &Context, visit: &Visitor<'_>) -> Result<Pass> {
        self.scan_admitted(request, &|_| true, context, visit)
    }

    fn scan_admitted(
        &self,
        request: &Request<'_>,
        admits: &Admits<'_>,
        context: &Context,
        visit: &Visitor<'_>,
    ) -> Result<Pass> {
        let program = self.computed.program(&self.schema(), request.columns)?;
        let may_matter = |extents: &[Option<Extent>]| {
            let input = |(input, &keys)| Bound::new(program.input_kind(input), keys, true);
            let mut bounder = program.bounder();
            let bounds = bounder.assume(extents.iter().enumerate().map(input));
            let outputs = (0..request.columns.len()).map(|output| bounds.output(output).keys);
            let outputs: Vec<Option<Extent>> = outputs.collect();
            // A column's type must not depend on which parts happen to be passed over.
            bounds.may_overflow()
                || request.may_matter.is_none_or(|may_matter| may_matter(&outputs))
        };
        let first_overflow: Mutex<Option<Overflow>> = Mutex::new(None);
        let compute = |batch: &Batch| match program.run(&batch.columns, batch.rows) {
            Ok(columns) => visit(&Batch { columns, ..*batch }),
            Err(overflow) => {
                lock(&first_overflow).get_or_insert(overflow);
                // Only an error ends a scan. This one goes no further than the lines below.
                Err(Error::input("overflow"))
            }
        };
        let inner = Request {
            columns: &program.inputs,
            may_matter: request.may_matter.and(Some(&may_matter)),
        };
        // A file's constants are known only for the columns that are passed on as they are.
        let admits = |constants: &[Option<Column>]| {
            let constant = |column: &usize| {
                constants[program.inputs.iter().position(|input| input == column)?].clone()
            };
            admits(&Vec::from_iter(request.columns.iter().map(constant)))
        };
        let pass = self.table.scan_admitted(&inner, &admits, context, &compute);
        match into_inner(first_overflow) {
            Some(overflow) => self.computed.widen(overflow).map(|()| Pass::Widened),
            None => pass,
        }
    }

    fn fetch(&self, rows: &[u64], columns: &[usize], context: &Context) -> Result<Vec<Column>> {
        let inputs = self.inputs(columns);
        let values = self.table.fetch(rows, &inputs, context)?;
        let mut stored = self.table.schema();
        for (&column, values) in inputs.iter().zip(&values) {
            stored.fields[column].kind = values.kind();
        }
        self.computed.evaluate(&stored, columns, &values)
    }

    fn locate(&self, row: u64, context: &Context) -> Message {
        self.table.locate(row, context)
    }
}
