//! Several files as one table: columns are matched by name, rows run on, and types are joined.

use super::constants::Part;
use super::{Admits, Detected, Pass, Request, Source, Visitor};
use crate::message::{self, Message, file, message, option, switch};
use crate::runtime::{Context, lock};
use crate::units::alternatives;
use crate::value::{Batch, Column, ColumnType, Exposure, Extent, Field, Schema};
use crate::{Error, Result};
use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

/// A file, and how it fits into the table.
struct Member {
    name: String,
    source: Box<dyn Source>,
    /// Its own column for each of the table's.
    columns: Vec<usize>,
    rows: OnceLock<u64>,
    /// For each of the table's columns, the keys read so far and the type that they were in.
    seen: Mutex<HashMap<usize, (ColumnType, Option<Extent>)>>,
}

impl Member {
    /// Its own numbers for `columns`. Those that are text in the table will be read verbatim.
    fn prepare(&self, columns: &[usize], kinds: &[ColumnType]) -> Vec<usize> {
        let own: Vec<_> = columns.iter().map(|&column| self.columns[column]).collect();
        let verbatim = own.iter().zip(kinds).filter(|(_, kind)| !kind.is_orderable());
        verbatim.for_each(|(&column, _)| self.source.keep_text(column));
        own
    }

    /// Takes note of the values read, and gives them in the table's types if those hold them.
    fn admit(
        &self,
        columns: &[usize],
        values: Vec<Column>,
        kinds: &[ColumnType],
    ) -> Option<Vec<Column>> {
        for (&column, values) in
            columns.iter().zip(&values).filter(|(_, v)| v.kind().is_orderable())
        {
            let kind = values.kind();
            let extent = Extent::of(values.present_keys());
            let mut seen = lock(&self.seen);
            let before = seen.get(&column).filter(|seen| seen.0 == kind).and_then(|seen| seen.1);
            seen.insert(column, (kind, Extent::union(before, extent)));
        }
        values.into_iter().zip(kinds).map(|(values, &kind)| values.widen(kind).ok()).collect()
    }

    fn count(&self, context: &Context) -> Result<u64> {
        loop {
            if let Some(rows) = self.rows.get().copied().or_else(|| self.source.rows()) {
                return Ok(rows);
            }
            let request = Request { columns: &[], may_matter: None };
            if let Pass::Complete { rows } =
                self.source.scan(&request, context, &|_| Ok(Vec::new()))?
            {
                self.rows.get_or_init(|| rows);
            }
        }
    }
}

pub(super) struct Joined {
    members: Vec<Member>,
    schema: Mutex<Schema>,
}

impl Joined {
    /// The columns are in the order of the first of the parts, of which there must be one.
    pub(super) fn new(parts: Vec<Part>) -> Result<Self> {
        let mut members: Vec<_> = (parts.into_iter())
            .map(|Part { name, source, .. }| Member {
                name,
                source,
                columns: Vec::new(),
                rows: OnceLock::new(),
                seen: Mutex::default(),
            })
            .collect();
        let first = members[0].name.clone();
        let schema = members[0].source.schema();
        for member in &mut members {
            member.columns =
                match_columns((&first, &schema), (&member.name, &member.source.schema()))?;
        }
        let joined = Self { members, schema: Mutex::new(schema) };
        joined.rejoin(&(0..joined.members[0].columns.len()).collect::<Vec<_>>());
        Ok(joined)
    }

    fn kinds(&self, columns: &[usize]) -> Vec<ColumnType> {
        let schema = lock(&self.schema);
        columns.iter().map(|&column| schema.fields[column].kind).collect()
    }

    /// Brings the types of `columns` up to date with what the members have shown.
    fn rejoin(&self, columns: &[usize]) {
        let schemas: Vec<_> = self.members.iter().map(|member| member.source.schema()).collect();
        let mut schema = lock(&self.schema);
        for &column in columns {
            let fields = (self.members.iter().zip(&schemas))
                .map(|(member, schema)| (member, &schema.fields[member.columns[column]]));
            let fields: Vec<_> = fields.collect();
            let joined = join(column, &fields);
            let field = &mut schema.fields[column];
            // Categories keep their order if every file that has the column agrees on it.
            let mut typed = fields.iter().filter(|(_, field)| field.kind != ColumnType::Empty);
            let levels = typed.next().and_then(|(_, first)| first.levels.clone());
            field.levels = levels
                .filter(|levels| typed.all(|(_, other)| other.levels.as_ref() == Some(levels)));
            if fields.iter().any(|(_, field)| field.exposure == Exposure::Shown) {
                field.exposure = Exposure::Shown;
            }
            field.kind = *joined.as_ref().unwrap_or(&ColumnType::Text);
            // Members that were told to read text no longer know the reason.
            field.why_text = joined.err().and_then(|why| why.or(field.why_text.take()));
        }
    }

    /// Scans one member. Once `upset` is set, its values are only taken note of.
    fn scan_member(&self, member: &Member, scan: &Scan<'_>, rows_before: u64) -> Result<Pass> {
        let Scan { request, admits, kinds, context, visit, upset } = scan;
        let own = member.prepare(request.columns, kinds);
        let schema = member.source.schema();
        let may_matter = |extents: &[Option<Extent>]| {
            let widened = extents.iter().zip(&own).zip(kinds).map(|((extent, &column), &to)| {
                let widen = |key| schema.fields[column].kind.widen(key, to);
                extent.and_then(|e| Some(Extent { low: widen(e.low)?, high: widen(e.high)? }))
            });
            // A part that the table's type might not hold has to be read, to find that out.
            let widened: Vec<_> = widened.collect();
            widened.iter().flatten().count() < extents.iter().flatten().count()
                || request.may_matter.is_none_or(|may_matter| may_matter(&widened))
        };
        let own_request =
            Request { columns: &own, may_matter: request.may_matter.and(Some(&may_matter)) };
        // Constants are compared in the table's types. One that does not fit those must be seen.
        let admits = |constants: &[Option<Column>]| {
            let widen = |(constant, &kind): (&Option<Column>, _)| {
                constant.clone().map(|value| value.widen(kind)).transpose()
            };
            let widened: Result<Vec<_>, _> = constants.iter().zip(kinds).map(widen).collect();
            widened.ok().is_none_or(|widened| admits(&widened))
        };
        member.source.scan_admitted(&own_request, &admits, context, &|batch| {
            match member.admit(request.columns, batch.columns.clone(), kinds) {
                Some(columns) if !upset.load(Relaxed) => {
                    return visit(&Batch {
                        first_row: rows_before + batch.first_row,
                        rows: batch.rows,
                        columns,
                    });
                }
                _ => upset.store(true, Relaxed),
            }
            Ok(Vec::new())
        })
    }

    /// The columns in the given types, unless those do not hold the values.
    fn fetch_as(
        &self,
        mut rows: &[u64],
        columns: &[usize],
        kinds: &[ColumnType],
        context: &Context,
    ) -> Result<Option<Vec<Column>>> {
        let mut fetched: Vec<_> =
            kinds.iter().map(|&kind| Column::with_capacity(kind, rows.len())).collect();
        let mut before = 0;
        for member in &self.members {
            if rows.is_empty() {
                break;
            }
            let end = before + member.count(context)?;
            let inside;
            (inside, rows) = rows.split_at(rows.partition_point(|&row| row <= end));
            if !inside.is_empty() {
                let inside: Vec<_> = inside.iter().map(|row| row - before).collect();
                let values =
                    member.source.fetch(&inside, &member.prepare(columns, kinds), context)?;
                let Some(values) = member.admit(columns, values, kinds) else { return Ok(None) };
                fetched.iter_mut().zip(&values).for_each(|(column, part)| column.extend(part));
            }
            before = end;
        }
        match rows.first() {
            Some(row) => Err(Error::input(format!("the files have no row {row}"))),
            None => Ok(Some(fetched)),
        }
    }
}

/// One scan of the whole table.
struct Scan<'a> {
    request: &'a Request<'a>,
    admits: &'a Admits<'a>,
    kinds: Vec<ColumnType>,
    context: &'a Context,
    visit: &'a Visitor<'a>,
    upset: AtomicBool,
}

/// For each column of the first file, the column of the other that has its name.
fn match_columns(first: (&str, &Schema), other: (&str, &Schema)) -> Result<Vec<usize>> {
    let lacks = |has: &str, lacks: &str, field: &Field| {
        let name = &field.name;
        Error::input(message![
            file(has),
            " has a column {name:?} and {lacks} does not; to read what a file lacks as missing, pass ",
            switch("union")
        ].in_column(name))
    };
    let exact: HashMap<_, _> = other.1.fields.iter().map(Field::name).zip(0..).collect();
    let mut unmatched = vec![true; other.1.fields.len()];
    let columns = first.1.fields.iter().map(|field| {
        let found = exact.get(field.name()).copied().or_else(|| other.1.position(&field.name));
        let found = found.filter(|&column| std::mem::take(&mut unmatched[column]));
        found.ok_or_else(|| lacks(first.0, other.0, field))
    });
    let columns = columns.collect::<Result<_>>()?;
    match unmatched.iter().position(|&unmatched| unmatched) {
        Some(extra) => Err(lacks(other.0, first.0, &other.1.fields[extra])),
        None => Ok(columns),
    }
}

/// The narrowest orderable type that holds what every member has shown, or why there is none.
fn join(column: usize, fields: &[(&Member, &Field)]) -> Result<ColumnType, Option<Message>> {
    let texts = || fields.iter().filter(|(_, field)| !field.kind.is_orderable());
    if let Some((member, field)) = texts().next() {
        let plain = || {
            let name = &field.name;
            message![
                file(&member.name),
                " holds text in column {name:?}; pass ",
                option("type"),
                " to convert it"
            ]
        };
        let why = texts().find_map(|(_, field)| field.why_text.clone());
        return Err(why.or_else(|| (!member.source.is_text()).then(plain)));
    }
    let differ = |(a, in_a): (&Member, String), (b, in_b): (&Member, String)| {
        let a = &a.name;
        let b = &b.name;
        let name = &fields[0].1.name;
        message![
            "column {name:?} is {in_a} in {a} but {in_b} in {b}; convert one, or fix the type with ",
            option("type")
        ]
    };
    let mut units = (fields.iter()).filter_map(|&(member, _)| {
        Some((member, format!("in {}", member.source.unit(member.columns[column])?)))
    });
    if let Some(first) = units.next()
        && let Some(other) = units.find(|other| other.1 != first.1)
    {
        return Err(Some(differ(first, other)));
    }
    let mut candidates = vec![ColumnType::Empty];
    for (_, field) in fields {
        let wider =
            candidates.drain(..).flat_map(|kind| kind.joins(field.kind)).collect::<Vec<_>>();
        for kind in wider {
            candidates.extend(Some(kind).filter(|kind| !candidates.contains(kind)));
        }
    }
    // Counts of different units of time must not become bare numbers.
    let mut durations =
        fields.iter().map(|(_, field)| field.kind).filter(|kind| kind.is_duration());
    if durations.next().is_some_and(|first| durations.any(|other| other != first)) {
        candidates.retain(|kind| kind.is_duration());
    }
    let holds_all = |kind: &ColumnType| {
        fields.iter().all(|(member, field)| match lock(&member.seen).get(&column) {
            Some(&(from, extent)) if from == field.kind => kind.holds(from, extent),
            _ => true,
        })
    };
    candidates.into_iter().find(holds_all).ok_or_else(|| {
        let mut typed = (fields.iter().filter(|(_, field)| field.kind != ColumnType::Empty))
            .map(|&(member, field)| (member, field.kind.to_string()));
        let first = typed.next()?;
        let other = typed.find(|other| other.1 != first.1)?;
        Some(differ(first, other))
    })
}

impl Source for Joined {
    fn schema(&self) -> Schema {
        lock(&self.schema).clone()
    }

    fn rows(&self) -> Option<u64> {
        self.members.iter().map(|member| member.source.rows()).sum()
    }

    fn least_rows(&self) -> u64 {
        self.members.iter().map(|member| member.source.least_rows()).sum()
    }

    fn detected(&self) -> Vec<Detected> {
        let mut facts = vec![Detected::new("files", self.members.len())];
        // Where the files differ, each answer is listed once.
        let mut answers: Vec<(&str, Vec<String>)> = Vec::new();
        for Detected { what, value } in
            self.members.iter().flat_map(|member| member.source.detected())
        {
            match answers.iter_mut().find(|(other, _)| *other == what) {
                Some((_, values)) if values.contains(&value) => {}
                Some((_, values)) => values.push(value),
                None => answers.push((what, vec![value])),
            }
        }
        facts.extend(
            answers.into_iter().map(|(what, values)| Detected::new(what, alternatives(&values))),
        );
        facts
    }

    fn check_labels(&self, column: usize, context: &Context) -> Result<()> {
        let check = |member: &Member| member.source.check_labels(member.columns[column], context);
        self.members.iter().try_for_each(check)
    }

    fn settle(&self, columns: &[usize], context: &Context) -> Result<()> {
        for member in &self.members {
            member.source.settle(&member.prepare(columns, &[]), context)?;
        }
        self.rejoin(columns);
        Ok(())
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
        let kinds = self.kinds(request.columns);
        let scan = Scan { request, admits, kinds, context, visit, upset: AtomicBool::new(false) };
        let mut total = 0;
        for member in &self.members {
            // Every member is read to its end, so that the next scan has the final types.
            total += loop {
                match self.scan_member(member, &scan, total)? {
                    Pass::Complete { rows } => break *member.rows.get_or_init(|| rows),
                    Pass::Widened => scan.upset.store(true, Relaxed),
                }
            };
        }
        self.rejoin(request.columns);
        let schema = self.schema();
        for (&column, kind) in request.columns.iter().zip(&scan.kinds) {
            if let Field { name, why_text: Some(why), .. } = &schema.fields[column]
                && !matches!(kind, ColumnType::Text | ColumnType::Empty)
            {
                context.notice(
                    message!["column {name:?} is read as text: ", why.clone()].in_column(name),
                );
            }
        }
        let upset = scan.upset.into_inner() || self.kinds(request.columns) != scan.kinds;
        Ok(if upset { Pass::Widened } else { Pass::Complete { rows: total } })
    }

    fn fetch(&self, rows: &[u64], columns: &[usize], context: &Context) -> Result<Vec<Column>> {
        loop {
            let kinds = self.kinds(columns);
            let fetched = self.fetch_as(rows, columns, &kinds, context)?;
            self.rejoin(columns);
            if let Some(fetched) = fetched.filter(|_| self.kinds(columns) == kinds) {
                return Ok(fetched);
            }
        }
    }

    fn locate(&self, row: u64, context: &Context) -> Message {
        let mut left = row;
        for member in &self.members {
            match member.count(context) {
                Ok(rows) if left > rows => left -= rows,
                _ => return member.source.locate(left, context),
            }
        }
        message::row(row)
    }
}
