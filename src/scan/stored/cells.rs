//! Codes for a computed column, made from the codes of the columns that it is computed from.
//!
//! Each input's codes are merged into buckets, and a *cell* is one bucket of every input. Interval
//! arithmetic bounds the column in each cell, and cells with like bounds share a code. A row's code
//! then takes a few look-ups, and screens the row just as a stored code does.

use crate::Result;
use crate::expression::{Bound, Program};
use crate::store::{CODES, Codebook, Known, SegmentReader};
use crate::value::{Column, ColumnType, Extent};
use std::borrow::Cow;

/// Bounding a cell takes about as long as screening this many rows.
const ROWS_PER_CELL: usize = 128;
/// With one or two inputs, so many times fewer cells still leave each a hundred buckets.
const THRIFT: usize = 8;
const MOST_CELLS: usize = 1 << 16;

pub(super) struct Cells {
    /// The inputs that have more than one bucket.
    axes: Vec<Axis>,
    code_of_cell: Vec<u8>,
    gap_of_cell: Vec<Gap>,
    pub codebook: Codebook,
}

struct Axis {
    column: usize,
    /// What each of the column's codes adds to the number of a row's cell.
    offsets: [u16; CODES],
}

/// Whether the rows of a cell lack a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gap {
    Never,
    Perhaps,
    Always,
}

/// Gives a stored column's codes for the rows in question.
pub(super) type CodesOf<'r, 'a> = &'r dyn Fn(usize) -> Result<Cow<'a, [u8]>>;

/// What a segment's summary says of one of a program's inputs.
pub(super) fn summary(
    segment: &SegmentReader<'_>,
    program: &Program,
    input: usize,
) -> Bound<'static> {
    let column = program.inputs[input];
    match segment.missing_count(column) {
        missing if missing == segment.rows as u64 => Bound::MISSING,
        missing => Bound::new(program.input_kind(input), segment.extent(column), missing > 0),
    }
}

impl Cells {
    /// The cells of a program's one output, or `None` if no input has codes. The codes are finest
    /// among the greatest values if `maximise` is set, and otherwise among the least.
    pub(super) fn new(
        segment: &SegmentReader<'_>,
        program: &Program,
        maximise: bool,
    ) -> Result<Option<Self>> {
        let codebooks = program.inputs.iter().map(|&column| segment.codebook(column));
        let codebooks: Vec<Option<&Codebook>> = codebooks.collect::<Result<_>>()?;
        let thrift = if codebooks.len() <= 2 { THRIFT } else { 1 };
        let most_cells = (segment.rows / ROWS_PER_CELL / thrift).clamp(CODES, MOST_CELLS);
        let counts =
            Vec::from_iter(codebooks.iter().map(|codebook| codebook.map_or(1, Codebook::count)));

        // For each input, the bound of each of its buckets.
        let mut buckets: Vec<Vec<Bound<'_>>> = Vec::new();
        let mut axes = Vec::new();
        let mut cells = 1;
        for (input, share) in share_out(&counts, most_cells).into_iter().enumerate() {
            let Some(codebook) = codebooks[input].filter(|_| share > 1) else {
                buckets.push(vec![summary(segment, program, input)]);
                continue;
            };
            let column = program.inputs[input];
            let dictionary = segment.dictionary(column)?;
            let mut offsets = [0; CODES];
            let mut merged = vec![Merged::default(); share];
            for (code, bucket) in (0..=u8::MAX).zip(buckets_of_codes(codebook, share)) {
                offsets[usize::from(code)] = (bucket * cells) as u16;
                merged[bucket].add(codebook.known(code));
            }
            let kind = program.input_kind(input);
            buckets.push(merged.iter().map(|merged| merged.bound(kind, dictionary)).collect());
            axes.push(Axis { column, offsets });
            cells *= share;
        }
        if axes.is_empty() {
            return Ok(None);
        }
        let known = bound_cells(program, &buckets, cells);
        let gap = |known: &Known| match known {
            Known::Within(_) => Gap::Never,
            Known::Missing => Gap::Always,
            Known::WithinOrMissing(_) | Known::Nothing => Gap::Perhaps,
        };
        let (code_of_cell, meanings) = assign_codes(&known, maximise);
        let gap_of_cell = known.iter().map(gap).collect();
        Ok(Some(Self {
            axes,
            code_of_cell,
            gap_of_cell,
            codebook: Codebook::of_meanings(meanings),
        }))
    }

    /// The stored columns whose codes tell a row's cell.
    pub(super) fn columns(&self) -> impl Iterator<Item = usize> {
        self.axes.iter().map(|axis| axis.column)
    }

    /// The code of each of some rows.
    pub(super) fn codes(&self, codes_of: CodesOf<'_, '_>) -> Result<Vec<u8>> {
        self.look_up(&self.code_of_cell, codes_of)
    }

    pub(super) fn gaps(&self, codes_of: CodesOf<'_, '_>) -> Result<Vec<Gap>> {
        self.look_up(&self.gap_of_cell, codes_of)
    }

    fn look_up<T: Copy>(&self, of_cell: &[T], codes_of: CodesOf<'_, '_>) -> Result<Vec<T>> {
        let mut cells: Vec<u16> = Vec::new();
        for axis in &self.axes {
            let codes = codes_of(axis.column)?;
            cells.resize(codes.len(), 0);
            for (cell, &code) in cells.iter_mut().zip(&*codes) {
                *cell += axis.offsets[usize::from(code)];
            }
        }
        Ok(cells.iter().map(|&cell| of_cell[usize::from(cell)]).collect())
    }
}

/// What their own codes and subcodes say of a program's output in some ascending rows. That is much
/// more than their cells do, and takes much longer.
pub(super) fn bound_rows(
    segment: &SegmentReader<'_>,
    program: &Program,
    rows: &[u32],
) -> Result<Vec<Known>> {
    let mut inputs: Vec<Vec<Bound<'_>>> = Vec::new();
    for (input, &column) in program.inputs.iter().enumerate() {
        let dictionary = segment.dictionary(column)?;
        let bound = |known: Known| match known {
            Known::Nothing => summary(segment, program, input),
            _ => Merged::of(known).bound(program.input_kind(input), dictionary),
        };
        inputs.push(segment.known(column, rows)?.into_iter().map(bound).collect());
    }
    let mut bounder = program.bounder();
    let known =
        |row: usize| known_of(bounder.assume(inputs.iter().map(|bounds| bounds[row])).output(0));
    Ok((0..rows.len()).map(known).collect())
}

fn known_of(bound: Bound<'_>) -> Known {
    Merged { keys: bound.keys, may_be_missing: bound.may_be_missing }.known()
}

/// The buckets of each input, given its codes, such that their product is at most `most_cells`.
/// Inputs with few codes take what they need, and leave the more for the others.
fn share_out(codes: &[usize], most_cells: usize) -> Vec<usize> {
    let mut order = Vec::from_iter(0..codes.len());
    order.sort_by_key(|&input| codes[input]);
    let mut shares = vec![1; codes.len()];
    let mut room = most_cells;
    for (done, &input) in order.iter().enumerate() {
        let fair = (room as f64 + 0.5).powf(1.0 / (order.len() - done) as f64) as usize;
        shares[input] = fair.min(codes[input]).max(1);
        room /= shares[input];
    }
    shares
}

/// The bucket of each code. The last code, if it is that of missing rows, has one to itself.
fn buckets_of_codes(codebook: &Codebook, buckets: usize) -> impl Iterator<Item = usize> {
    let codes = codebook.count();
    let apart = usize::from(codebook.known((codes - 1) as u8) == Known::Missing);
    (0..codes).map(move |code| code * (buckets - apart) / (codes - apart))
}

/// What is known of the program's output in each cell. The first input changes fastest.
fn bound_cells(program: &Program, buckets: &[Vec<Bound<'_>>], cells: usize) -> Vec<Known> {
    let mut bounder = program.bounder();
    let mut places = vec![0; buckets.len()];
    let mut known = Vec::with_capacity(cells);
    for _ in 0..cells {
        let inputs = buckets.iter().zip(&places).map(|(bounds, &place)| bounds[place]);
        known.push(known_of(bounder.assume(inputs).output(0)));
        for (place, bounds) in places.iter_mut().zip(buckets) {
            *place += 1;
            if *place < bounds.len() {
                break;
            }
            *place = 0;
        }
    }
    known
}

/// The code of each cell, and the meaning of each code. Codes ascend with the values, and that of
/// missing rows comes last.
fn assign_codes(known: &[Known], maximise: bool) -> (Vec<u8>, Vec<Known>) {
    const GROUPS: usize = CODES - 1;
    // Each cell that has values, by its best key and then its worst. Smaller is better.
    let mut sorted: Vec<([u64; 2], u32)> = Vec::with_capacity(known.len());
    for (known, cell) in known.iter().zip(0..) {
        if let Some(Extent { low, high }) = known.extent() {
            sorted.push((if maximise { [!high, !low] } else { [low, high] }, cell));
        }
    }
    sorted.sort_unstable_by_key(|&(ends, _)| ends);
    let has_few = sorted.chunk_by(|a, b| a.0 == b.0).count() <= GROUPS;
    let mut groups: Vec<Merged> = Vec::new();
    let mut group_of_cell = vec![None; known.len()];
    let mut done = 0;
    for alike in sorted.chunk_by(|a, b| if has_few { a.0 == b.0 } else { a.0[0] == b.0[0] }) {
        // Groups start at the cubes, as the best few rows are those that must be told apart.
        let next_start = (groups.len() as f64 / GROUPS as f64).powi(3) * sorted.len() as f64;
        if has_few || done as f64 >= next_start {
            groups.push(Merged::default());
        }
        let group = groups.len() - 1;
        for &(_, cell) in alike {
            groups[group].add(known[cell as usize]);
            group_of_cell[cell as usize] = Some(group);
        }
        done += alike.len();
    }
    let code = |group: Option<usize>| match group {
        None => groups.len(),
        Some(group) if maximise => groups.len() - 1 - group,
        Some(group) => group,
    };
    let code_of_cell = group_of_cell.into_iter().map(|group| code(group) as u8).collect();
    let mut meanings: Vec<Known> = groups.iter().map(Merged::known).collect();
    if maximise {
        meanings.reverse();
    }
    meanings.push(Known::Missing);
    (code_of_cell, meanings)
}

/// What is known of a value that has one of several codes.
#[derive(Clone, Copy, Default)]
struct Merged {
    keys: Option<Extent>,
    may_be_missing: bool,
}

impl Merged {
    fn of(known: Known) -> Self {
        Self { keys: known.extent(), may_be_missing: !matches!(known, Known::Within(_)) }
    }

    fn add(&mut self, known: Known) {
        let other = Self::of(known);
        self.keys = Extent::union(self.keys, other.keys);
        self.may_be_missing |= other.may_be_missing;
    }

    fn known(&self) -> Known {
        match self.keys {
            None => Known::Missing,
            Some(keys) if self.may_be_missing => Known::WithinOrMissing(keys),
            Some(keys) => Known::Within(keys),
        }
    }

    /// The keys of text are places in its `dictionary`.
    fn bound<'a>(&self, kind: ColumnType, dictionary: Option<&'a Column>) -> Bound<'a> {
        match (self.keys, dictionary) {
            (None, _) => Bound::MISSING,
            (Some(Extent { low, high }), Some(dictionary))
                if low == high && low < dictionary.len() as u64 =>
            {
                Bound::of_text(dictionary.text(low as usize), self.may_be_missing)
            }
            (keys, _) => Bound::new(kind, keys, self.may_be_missing),
        }
    }
}
