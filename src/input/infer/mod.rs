//! What type has a column of text cells? The narrowest that all the evidence allows.
//!
//! Every cell that is read is also evidence, so a value that contradicts the type is found however
//! late it comes. The fast path takes only cells that could show nothing new.

mod evidence;
mod reading;
mod verdict;

pub(super) use evidence::excerpt;
pub(super) use reading::{Findings, Reading};
pub(super) use verdict::{Style, noun, two_dates, two_numbers};

use super::settings::Wish;
use crate::message::{Message, message};
use crate::parse::{self, Spelling};
use crate::value::{Column, ColumnType, Field};
use evidence::Evidence;
use verdict::{Case, Cause, Flaw};

/// The type of one column, and the grounds for it.
#[derive(Clone)]
pub(super) struct Inference {
    name: String,
    wish: Wish,
    evidence: Evidence,
    /// Whether most of the sample was words.
    mostly_words: bool,
    verdict: Result<Reading, Flaw>,
}

impl Inference {
    /// Takes the evidence of a sample of cells, each with its line. [`judge_all`] comes next.
    pub(super) fn new(
        name: String,
        wish: Wish,
        sample: impl Iterator<Item = (u64, impl AsRef<str>)>,
    ) -> Self {
        let mut evidence = Evidence::default();
        let mut excess_words = 0;
        for (line, cell) in sample {
            let text = cell.as_ref().trim();
            let spelling = parse::cell(text);
            evidence.observe(line, text, &spelling);
            excess_words += match spelling {
                Spelling::Missing => 0,
                Spelling::Word => 1,
                _ => -1,
            };
        }
        let verdict = Ok(Reading::of(ColumnType::Empty));
        Self { name, wish, evidence, mostly_words: excess_words > 0, verdict }
    }

    fn judge(&mut self, style: &Style) {
        let Self { name, wish, evidence, mostly_words, .. } = &*self;
        self.verdict =
            Case { name, evidence, wish: *wish, mostly_words: *mostly_words, style }.verdict();
    }

    fn reading(&self) -> Reading {
        match (&self.verdict, self.wish) {
            (Ok(reading), _) => *reading,
            (Err(_), Wish::Exactly(kind)) => Reading::of(kind),
            (Err(_), _) => Reading::of(ColumnType::Text),
        }
    }

    pub(super) fn kind(&self) -> ColumnType {
        self.reading().kind
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    /// `place` says where the column's cell on a line is.
    pub(super) fn field(&self, place: impl Fn(u64) -> Message) -> Field {
        let kind = self.kind();
        let why_text = self.flaw(place).filter(|_| kind == ColumnType::Text);
        Field { why_text, ..Field::new(&self.name, kind) }
    }

    /// What keeps the column from having an orderable type, or the one that was asked for.
    pub(super) fn flaw(&self, place: impl Fn(u64) -> Message) -> Option<Message> {
        let Flaw { witness, problem, .. } = self.verdict.as_ref().err()?;
        let text = &witness.text;
        let message = message![place(witness.line), ": {text:?} ", problem.clone()];
        Some(message.in_column(&self.name).with_value(&**text))
    }

    /// Whether the type was asked for, which makes a flaw an error.
    pub(super) fn is_fixed(&self) -> bool {
        matches!(self.wish, Wish::Exactly(_))
    }

    /// Whether the column has a flaw although it looks orderable.
    pub(super) fn is_spoilt(&self) -> bool {
        self.verdict.as_ref().is_err_and(|flaw| flaw.cause != Cause::Text)
    }

    pub(super) fn is_ambiguous(&self) -> bool {
        self.verdict.as_ref().is_err_and(|flaw| flaw.cause == Cause::Ambiguity)
    }

    /// Whether the cells so far leave the type to be decided.
    pub(super) fn is_open(&self) -> bool {
        self.is_ambiguous() || self.kind() == ColumnType::Empty
    }

    /// The currency or percent sign that the values carry, if it matters.
    pub(super) fn unit(&self) -> Option<&'static str> {
        let units = (self.evidence.seen & evidence::UNITS) / evidence::PERCENT;
        parse::UNITS.get(units.trailing_zeros() as usize).copied().filter(|_| !self.is_fixed())
    }

    /// Reads the column verbatim from now on.
    pub(super) fn keep_text(&mut self) {
        if self.kind() != ColumnType::Text {
            self.wish = Wish::Exactly(ColumnType::Text);
            self.verdict = Ok(Reading::of(ColumnType::Text));
        }
    }

    /// Reads cells, each with its line. The column is good only if the findings do not upset it.
    pub(super) fn read(
        &self,
        cells: impl ExactSizeIterator<Item = (u64, impl AsRef<str>)>,
    ) -> (Column, Findings) {
        match self.reading() {
            Reading { kind: ColumnType::Text, .. } => {
                (reading::verbatim(cells.map(|(_, cell)| cell)), Findings::default())
            }
            reading => reading.read(cells, self.evidence.seen),
        }
    }

    /// Takes the evidence of more cells, unless the column is text for good. [`judge_all`] comes next.
    pub(super) fn study(&mut self, cells: impl ExactSizeIterator<Item = (u64, impl AsRef<str>)>) {
        if self.is_open() || self.kind().is_orderable() {
            let reading = self.verdict.clone().unwrap_or(Reading::of(ColumnType::Empty));
            self.evidence.merge(reading.read(cells, self.evidence.seen).1.evidence.witnesses);
        }
    }

    pub(super) fn is_upset_by(&self, findings: &Findings, style: &Style) -> bool {
        !findings.is_empty() && self.clone().absorb(findings.clone(), style)
    }

    /// Adds findings to the evidence, and says whether what was read before must be read again.
    pub(super) fn absorb(&mut self, findings: Findings, style: &Style) -> bool {
        if findings.is_empty() {
            return false;
        }
        let before = self.verdict.as_ref().ok().copied();
        self.evidence.merge(findings.evidence.witnesses);
        self.judge(style);
        if findings.misfit.is_some() && self.verdict.as_ref().ok() == before.as_ref() {
            self.evidence.merge(findings.misfit);
            self.judge(style);
        }
        self.verdict.as_ref().ok() != before.as_ref()
    }
}

/// Types the columns of a file, letting each one's spellings settle what the others leave open.
pub(super) fn judge_all(columns: &mut [Inference], style: &mut Style) {
    let of_values = columns.iter().filter(|column| !column.mostly_words);
    style.elsewhere = of_values.fold(0, |facts, column| facts | column.evidence.seen);
    columns.iter_mut().for_each(|column| column.judge(style));
}
