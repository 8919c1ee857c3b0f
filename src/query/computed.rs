//! The table as one query sees it: with a column for each of the query's expressions.

use super::{Query, Table};
use crate::Result;
use crate::expression::{ComputedSource, Scope};
use crate::scan::Data;
use crate::value::Schema;
use std::sync::Arc;

impl Query {
    /// A table's columns, and those that the query computes from them.
    pub(super) fn scope<'a>(&self, schema: &'a Schema) -> Result<Scope<'a>> {
        let mut scope = Scope::new(schema, &self.common.orders);
        for (name, expression) in &self.common.lets {
            scope.define(name, expression)?;
        }
        for (list, maximise) in &self.common.criteria {
            scope.scan_list(if *maximise { "max" } else { "min" }, list)?;
        }
        for (option, lists) in [
            ("by", &self.skyline.by),
            ("sort", &self.choosing.sort),
            ("select", &self.output.select),
        ] {
            lists.iter().try_for_each(|list| scope.scan_list(option, list))?;
        }
        for (option, conditions) in
            [("where", &self.common.filters), ("require", &self.teams.require)]
        {
            conditions.iter().try_for_each(|condition| scope.scan_condition(option, condition))?;
        }
        for bounds in &self.teams.having {
            scope.scan_bounds("having", bounds)?;
        }
        Ok(scope)
    }
}

impl Table {
    /// The columns that a query's options can name.
    pub(crate) fn schema_for(&self, query: &Query) -> Result<Schema> {
        Ok(query.scope(&self.schema())?.schema().clone())
    }

    /// The table with the query's computed columns. Every query starts by calling it, once.
    pub(crate) fn computed(&self, query: &Query) -> Result<Self> {
        let opening = self.context();
        let mut schema = self.schema();
        // How a word is read can depend on a column's type, so the types in question are settled first.
        if let Data::Stream(source) = &*self.data {
            let draft = query.scope(&schema)?;
            let computed = Vec::from_iter(schema.fields.len()..draft.schema().fields.len());
            if !computed.is_empty() {
                source.settle(&draft.schema().stored_inputs(&computed), &opening)?;
                schema = self.schema();
            }
        }
        let mut scope = query.scope(&schema)?;
        scope.notices.drain(..).for_each(|notice| opening.notice(notice));
        let columns = scope.into_columns();
        let data = match &*self.data {
            _ if columns.len() == 0 => self.data.clone(),
            Data::Stream(source) => {
                Arc::new(Data::Stream(Arc::new(ComputedSource::new(source.clone(), columns))))
            }
            Data::Store(store) => Arc::new(Data::Store(store.with(&columns, &opening)?)),
        };
        Ok(Self { data, resources: self.resources.clone(), opening })
    }
}
