//! What every kind of workbook offers: sheets, whose cells come row by row.

use crate::message::{file, message};
use crate::runtime::Context;
use crate::{Error, Result};
use std::fmt::Display;
use std::ops::ControlFlow;

pub(super) const MAX_ROWS: u32 = 1 << 20;

pub(super) struct Sheet {
    pub name: String,
    /// Whether it is a worksheet that is not hidden.
    pub is_visible: bool,
}

/// A cell that is not blank.
#[derive(Clone)]
pub(super) struct Cell {
    /// From zero.
    pub row: u32,
    pub column: u32,
    pub content: Content,
}

#[derive(Clone)]
pub(super) enum Content {
    Number(f64),
    /// Text, or a value that reads in only one way, such as a date in ISO form.
    Text(String),
}

/// A block of cells that shows the value of its first.
#[derive(Clone, Copy)]
pub(super) struct Merge {
    pub rows: u32,
    pub columns: u32,
}

/// Takes a cell, and the block that it starts if it is merged with others.
pub(super) type Visit<'a> = dyn FnMut(Cell, Option<Merge>) -> Result<ControlFlow<()>> + 'a;

/// How much of a sheet is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    /// Only where its first cells are.
    Glance,
    Full,
}

pub(super) trait Book {
    fn sheets(&mut self) -> Result<Vec<Sheet>>;

    fn read(&mut self, sheet: &str, depth: Depth, visit: &mut Visit<'_>) -> Result<()>;
}

/// The workbook that is being read.
#[derive(Clone, Copy)]
pub(super) struct Reading<'a> {
    pub name: &'a str,
    pub context: &'a Context,
}

impl Reading<'_> {
    pub(super) fn damaged(&self, error: impl Display) -> Error {
        let message = message![
            "cannot read the workbook ",
            file(self.name),
            ": {error}; save it again as xlsx or CSV"
        ];
        self.context.check().err().unwrap_or_else(|| Error::input(message))
    }
}

impl Content {
    /// Text, unless it is blank.
    pub(super) fn text(text: &str) -> Option<Self> {
        (!text.trim().is_empty()).then(|| Self::Text(text.to_owned()))
    }
}
