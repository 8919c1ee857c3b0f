//! Delimited text and JSON as a [`Source`]: read in parallel chunks, parsing only the columns
//! asked for.

mod describe;
mod detect;
mod dialect;
mod doubts;
mod file;
mod header;
mod json;
mod json_opening;
mod layout;
mod opening;
mod pass;
mod recall;
mod records;
mod split;

pub(super) use json::looks_like_json;
pub(super) use opening::Syntax;

use super::infer::{self, Findings, Inference, Style};
use super::settings::Settings;
use super::stream::Text;
use super::{Detected, Pass, Request, Source, Visitor};
use crate::message::{Message, file, message, option};
use crate::runtime::{Context, into_inner, lock};
use crate::value::{Batch, Column, ColumnType, Field, Schema};
use crate::{Error, Result};
use dialect::Kind;
use file::TextFile;
use recall::Recall;
use records::Records;
use split::Record;
use std::collections::HashSet;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const BATCH_ROWS: usize = 1 << 16;
const BATCH_CELLS: usize = 1 << 17;

/// A text file, or a sheet that has been written as text.
pub(super) struct TextSource {
    file: TextFile,
    recall: Recall,
    types: Mutex<Types>,
    /// The rows that the file would have, were it unpacked and all like the sample.
    likely_rows: u64,
}

struct Types {
    columns: Vec<Inference>,
    style: Style,
    /// Whether each column has been studied to the end of the file.
    exhausted: Vec<bool>,
}

/// One attempt to read some columns with the types that they have so far.
struct Attempt {
    /// Each column's field and type.
    columns: Vec<(usize, Inference)>,
    style: Style,
    findings: Mutex<Vec<Findings>>,
}

impl Attempt {
    /// The columns of some records, unless those records upset a type.
    fn read(&self, records: &Records<'_>, picked: &[Record]) -> Option<Vec<Column>> {
        let mut upset = false;
        let columns = self.columns.iter().enumerate().map(|(at, (field, inference))| {
            let (column, findings) = inference.read(records.column(picked, *field));
            if !findings.is_empty() {
                upset |= inference.is_upset_by(&findings, &self.style);
                lock(&self.findings)[at].merge(findings);
            }
            column
        });
        Some(columns.collect()).filter(|_| !upset)
    }
}

impl TextSource {
    pub(super) fn open(
        text: Text,
        syntax: Syntax,
        settings: &Settings,
        context: &Context,
    ) -> Result<Self> {
        let (file, sample) = opening::open(text, syntax, settings, context)?;
        let records = Records { text: &sample.text, index: &sample.index, dialect: file.dialect };
        let fields = sample.names.iter().map(|name| Field::new(name, ColumnType::Empty)).collect();
        let wishes = settings.wishes(&Schema { fields });
        let mut columns: Vec<_> = (sample.names.into_iter().zip(wishes).zip(&file.fields))
            .map(|((name, wish), &field)| {
                Inference::new(name, wish, records.column(records.all(), field))
            })
            .collect();
        let delimiter = Some(file.dialect.delimiter).filter(|_| file.dialect.kind != Kind::Sheet);
        let mut style =
            Style { mark: settings.mark, order: settings.order, delimiter, elsewhere: 0 };
        infer::judge_all(&mut columns, &mut style);
        let types = Mutex::new(Types { exhausted: vec![false; columns.len()], columns, style });
        let samples = file.text.origin.len() / sample.text.len().max(1) as u64;
        let likely_rows = samples * records.all().len() as u64;
        Ok(Self { file, recall: Recall::new(settings.kept_bytes.clone()), types, likely_rows })
    }

    /// Two ways in which a column of floats writes one number, if they could be two labels.
    fn two_spellings(&self, column: usize, context: &Context) -> Result<Option<[String; 2]>> {
        /// A column with more values than this is no list of labels.
        const MOST_LABELS: usize = 1 << 16;
        let spellings = Mutex::new(HashSet::<String>::new());
        let found = Mutex::new(None);
        // On one thread, so that the pair that is found does not depend on timing.
        self.file.pass(None, &context.share(context.threads), &|_, records| {
            let mut spellings = lock(&spellings);
            for (_, cell) in records.column(records.all(), self.file.fields[column]) {
                if cell.contains('.') && !spellings.contains(cell.trim()) {
                    spellings.insert(cell.trim().to_owned());
                }
            }
            // 3.10 has a zero that 3.1 lacks. Nobody means 3.0 and 3 to differ.
            let shorter = |text: &str| text.trim_end_matches('0').to_owned();
            let padded = || spellings.iter().filter(|text| text.ends_with('0'));
            let padded = || padded().filter(|text| !shorter(text).ends_with('.'));
            let longer = padded().filter(|text| spellings.contains(&shorter(text))).min();
            *lock(&found) = longer.map(|text| [text.clone(), shorter(text)]);
            // Where the first rows show no such zero, the rest are not worth a pass.
            let reads_on =
                longer.is_none() && padded().next().is_some() && spellings.len() < MOST_LABELS;
            Ok(if reads_on { Continue(()) } else { Break(()) })
        })?;
        Ok(into_inner(found))
    }

    fn place(&self, column: usize) -> impl Fn(u64) -> Message {
        move |line| self.file.cell(line, self.file.fields[column])
    }

    /// Fails if a column cannot have the type that was asked for.
    fn attempt(&self, columns: &[usize], context: &Context) -> Result<Attempt> {
        let is_fixed = |&column: &usize| lock(&self.types).columns[column].is_fixed();
        self.settle(&columns.iter().copied().filter(is_fixed).collect::<Vec<_>>(), context)?;
        let types = lock(&self.types);
        let typed = columns.iter().map(|&column| {
            let inference = &types.columns[column];
            match inference.flaw(self.place(column)).filter(|_| inference.is_fixed()) {
                Some(flaw) => Err(Error::input(flaw)),
                None => Ok((self.file.fields[column], inference.clone())),
            }
        });
        let findings = Mutex::new(vec![Findings::default(); columns.len()]);
        Ok(Attempt { columns: typed.collect::<Result<_>>()?, style: types.style, findings })
    }

    /// Learns from an attempt, and says whether it must be made again.
    fn absorb(&self, columns: &[usize], attempt: Attempt) -> bool {
        let mut types = lock(&self.types);
        let findings = columns.iter().zip(into_inner(attempt.findings));
        findings.fold(false, |upset, (&column, findings)| {
            types.columns[column].absorb(findings, &attempt.style) | upset
        })
    }

    /// Tells of those columns that are text although they look orderable.
    fn announce(&self, columns: &[usize], context: &Context) {
        let types = lock(&self.types);
        for &column in columns {
            let inference = &types.columns[column];
            if inference.is_spoilt()
                && !inference.is_fixed()
                && let Some(flaw) = inference.flaw(self.place(column))
            {
                let name = inference.name();
                context.notice(message!["column {name:?} is read as text: ", flaw]);
            }
        }
    }

    /// Visits the batches up to the first that upsets a type, and takes the evidence of all. Says
    /// whether any did.
    fn visit_all(&self, attempt: &Attempt, context: &Context, visit: &Visitor<'_>) -> Result<bool> {
        let step = (BATCH_CELLS / attempt.columns.len().max(1)).clamp(1, BATCH_ROWS);
        let upset_at = AtomicU64::new(u64::MAX);
        let failed_at = AtomicU64::new(u64::MAX);
        let work = |first_row: u64, records: &Records<'_>| {
            for (first_row, batch) in (first_row..).step_by(step).zip(records.all().chunks(step)) {
                let Some(columns) = attempt.read(records, batch) else {
                    upset_at.fetch_min(first_row, Relaxed);
                    continue;
                };
                if first_row < upset_at.load(Relaxed) {
                    let hints = visit(&Batch { first_row, rows: batch.len(), columns });
                    let hints =
                        hints.inspect_err(|_| _ = failed_at.fetch_min(first_row, Relaxed))?;
                    self.recall.keep(records, batch, first_row, &hints, context);
                }
            }
            Ok(Continue(()))
        };
        let mut chunks = self.file.pass(None, context, &work);
        if (upset_at.load(Relaxed)..u64::MAX).contains(&failed_at.load(Relaxed)) {
            // With other timing the batch that failed would not have been visited.
            upset_at.store(0, Relaxed);
            chunks = self.file.pass(None, context, &work);
        }
        self.recall.learn(chunks?);
        Ok(upset_at.into_inner() != u64::MAX)
    }
}

impl Source for TextSource {
    fn schema(&self) -> Schema {
        let types = lock(&self.types);
        let fields = types.columns.iter().enumerate();
        Schema {
            fields: fields.map(|(column, inference)| inference.field(self.place(column))).collect(),
        }
    }

    fn rows(&self) -> Option<u64> {
        self.recall.rows()
    }

    fn least_rows(&self) -> u64 {
        // Later lines may well be longer than the first ones.
        self.rows().unwrap_or(self.likely_rows / 3)
    }

    fn detected(&self) -> Vec<Detected> {
        self.file.describe()
    }

    fn is_text(&self) -> bool {
        true
    }

    fn keep_text(&self, column: usize) {
        lock(&self.types).columns[column].keep_text();
    }

    fn unit(&self, column: usize) -> Option<&'static str> {
        lock(&self.types).columns[column].unit()
    }

    fn check_labels(&self, column: usize, context: &Context) -> Result<()> {
        let inference = lock(&self.types).columns[column].clone();
        if inference.kind() == ColumnType::Float
            && !inference.is_fixed()
            && let Some([longer, shorter]) = self.two_spellings(column, context)?
        {
            let name = inference.name();
            let message = message![
                file(self.file.name()),
                ": {longer} and {shorter} in column {name:?} are one number; to keep them apart, pass ",
                option("type").for_column(name, ColumnType::Text)
            ];
            context.notice(message.in_column(name));
        }
        Ok(())
    }

    fn settle(&self, columns: &[usize], context: &Context) -> Result<()> {
        let open = |types: &Types| -> Vec<usize> {
            let is_open =
                |&column: &usize| types.columns[column].is_open() && !types.exhausted[column];
            columns.iter().copied().filter(is_open).collect()
        };
        if open(&lock(&self.types)).is_empty() {
            return Ok(());
        }
        // On one thread, so that how far it reads does not depend on timing.
        let chunks = self.file.pass(None, &context.share(context.threads), &|_, records| {
            let types = &mut *lock(&self.types);
            let mut studied = open(types);
            if studied.iter().any(|&column| types.columns[column].is_ambiguous()) {
                // Any column may show the file's decimal mark or date order.
                studied = (0..types.columns.len()).collect();
            }
            for column in studied {
                types.columns[column]
                    .study(records.column(records.all(), self.file.fields[column]));
            }
            infer::judge_all(&mut types.columns, &mut types.style);
            Ok(if open(types).is_empty() { Break(()) } else { Continue(()) })
        })?;
        self.recall.learn(chunks);
        let mut types = lock(&self.types);
        open(&types).into_iter().for_each(|column| types.exhausted[column] = true);
        Ok(())
    }

    fn scan(&self, request: &Request<'_>, context: &Context, visit: &Visitor<'_>) -> Result<Pass> {
        let schema = self.schema();
        let attempt = self.attempt(request.columns, context)?;
        if self.schema() != schema {
            return Ok(Pass::Widened);
        }
        self.recall.forget_kept();
        let upset = self.visit_all(&attempt, context, visit)?;
        let upset = self.absorb(request.columns, attempt) | upset;
        self.announce(request.columns, context);
        if upset {
            return self.attempt(request.columns, context).map(|_| Pass::Widened);
        }
        Ok(Pass::Complete { rows: self.recall.rows().unwrap_or(0) })
    }

    fn fetch(&self, rows: &[u64], columns: &[usize], context: &Context) -> Result<Vec<Column>> {
        loop {
            let attempt = self.attempt(columns, context)?;
            let read = |records: &Records<'_>, picked: &[Record]| attempt.read(records, picked);
            let pieces = self.recall.visit(&self.file, rows, context, read)?;
            let kinds: Vec<_> = attempt.columns.iter().map(|(_, column)| column.kind()).collect();
            if self.absorb(columns, attempt) || pieces.iter().any(Option::is_none) {
                continue;
            }
            let mut fetched: Vec<_> =
                kinds.into_iter().map(|kind| Column::with_capacity(kind, rows.len())).collect();
            for piece in pieces.into_iter().flatten() {
                fetched.iter_mut().zip(&piece).for_each(|(column, part)| column.extend(part));
            }
            return Ok(fetched);
        }
    }

    fn locate(&self, row: u64, context: &Context) -> Message {
        let lines = self.recall.visit(&self.file, &[row], context, |_, picked| picked[0].line);
        match lines.as_deref() {
            Ok(&[line]) => self.file.line(line),
            _ => message![file(self.file.name()), ", data row {row}"],
        }
    }
}
