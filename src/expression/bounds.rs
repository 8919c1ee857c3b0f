//! What a program can give, if its inputs lie within bounds. This is what lets a scan pass over
//! rows, and whole parts of a table, without computing anything for them.

use super::number::{self, Binary, Number};
use super::program::{Program, pop, pop_several, whole_key};
use super::span::Span;
use super::typing::Instruction;
use crate::filter::Predicate;
use crate::value::{ColumnType, Extent, key};

/// What is known of a column's value in some rows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bound<'a> {
    /// Where the keys lie. `None` if no row has a value.
    pub keys: Option<Extent>,
    pub may_be_missing: bool,
    /// The text of every row that has a value, if that is known.
    pub text: Option<&'a str>,
    /// The same as the keys, in numbers.
    span: Span,
}

impl<'a> Bound<'a> {
    pub(crate) const MISSING: Self =
        Self { keys: None, may_be_missing: true, text: None, span: Span::MISSING };

    /// Values of type `kind` whose keys lie within `keys`, or anywhere if that is not given.
    pub(crate) fn new(kind: ColumnType, keys: Option<Extent>, may_be_missing: bool) -> Self {
        let keys = match kind {
            ColumnType::Empty => return Self::MISSING,
            ColumnType::Text => Extent::ALL,
            ColumnType::Boolean => keys.unwrap_or(Extent { low: 0, high: 1 }),
            _ => keys.unwrap_or(Extent::ALL),
        };
        // The keys at the far ends are those of no float.
        let number = |key: u64, otherwise: f64| match number::of_key(kind, key) {
            Number::Missing => otherwise,
            number => number.to_real(),
        };
        let span =
            Span::between(number(keys.low, f64::NEG_INFINITY), number(keys.high, f64::INFINITY));
        Self { keys: Some(keys), may_be_missing, text: None, span: span.or_missing(may_be_missing) }
    }

    pub(crate) fn of_text(text: &'a str, may_be_missing: bool) -> Self {
        Self { text: Some(text), ..Self::new(ColumnType::Text, None, may_be_missing) }
    }

    /// The bound on a computed column, and whether its type is sure to hold every value.
    fn of_span(kind: ColumnType, mut span: Span) -> (Self, bool) {
        if !matches!(kind, ColumnType::Float | ColumnType::Text) {
            span.low = span.low.ceil();
            span.high = span.high.floor();
        }
        let key = |end: f64| match kind {
            ColumnType::Float => Some(key::from_f64(end)),
            _ => whole_key(kind, Number::Real(end)),
        };
        let [low, high] = match kind {
            ColumnType::Empty => return (Self::MISSING, true),
            _ if span.is_empty() => return (Self::MISSING, true),
            ColumnType::Text => [Some(Extent::ALL.low), Some(Extent::ALL.high)],
            _ => [key(span.low), key(span.high)],
        };
        let keys =
            Extent { low: low.unwrap_or(Extent::ALL.low), high: high.unwrap_or(Extent::ALL.high) };
        let bound =
            Self { keys: Some(keys), may_be_missing: span.may_be_missing, text: None, span };
        (bound, low.is_some() && high.is_some())
    }
}

/// Works out bounds for one set of inputs after another.
pub(crate) struct Bounder<'a> {
    program: &'a Program,
    slots: Vec<Bound<'a>>,
    stack: Vec<Span>,
    may_overflow: bool,
}

impl Program {
    pub(crate) fn bounder(&self) -> Bounder<'_> {
        Bounder { program: self, slots: Vec::new(), stack: Vec::new(), may_overflow: false }
    }

    /// Whether a result can have a value where an input has none.
    pub(crate) fn may_fill_gaps(&self) -> bool {
        let mut instructions = self.steps.iter().flat_map(|step| &step.typed.instructions);
        instructions.any(|instruction| {
            matches!(instruction, Instruction::If(_) | Instruction::Binary(Binary::Coalesce))
        })
    }

    /// The type of an input, given by its place among them.
    pub(crate) fn input_kind(&self, input: usize) -> ColumnType {
        self.kinds[input]
    }
}

impl<'a> Bounder<'a> {
    /// Takes a bound for each input.
    pub(crate) fn assume(&mut self, inputs: impl IntoIterator<Item = Bound<'a>>) -> &Self {
        self.slots.clear();
        self.slots.extend(inputs);
        self.may_overflow = false;
        for step in &self.program.steps {
            if let Some(slot) = step.copied_slot() {
                self.slots.push(self.slots[slot]);
                continue;
            }
            let kind = self.program.kinds[self.slots.len()];
            let span = self.span_of(&step.typed.instructions);
            let (bound, fits) = Bound::of_span(kind, span);
            self.may_overflow |= !fits || step.typed.may_be_fraction && kind != ColumnType::Float;
            self.slots.push(bound);
        }
        self
    }

    /// The bound on a column, given by its place among those that were asked for.
    pub(crate) fn output(&self, output: usize) -> Bound<'a> {
        self.slots[self.program.outputs[output]]
    }

    /// Whether some value may not fit its column's type.
    pub(crate) fn may_overflow(&self) -> bool {
        self.may_overflow
    }

    fn span_of(&mut self, instructions: &[Instruction]) -> Span {
        let stack = &mut self.stack;
        for instruction in instructions {
            let result = match instruction {
                Instruction::Load(slot) => self.slots[*slot].span,
                Instruction::Number(Number::Missing) => Span::MISSING,
                Instruction::Number(number) => Span::between(number.to_real(), number.to_real()),
                Instruction::Text(_) => Span::PRESENT,
                Instruction::Unary(operator) => pop(stack).unary(*operator),
                Instruction::Binary(operator) => {
                    let [left, right] = pop_several(stack);
                    left.binary(*operator, right)
                }
                Instruction::Kilometres => Span::kilometres(pop_several(stack)),
                Instruction::If(predicate) => {
                    let [first, second] = pop_several(stack);
                    match verdict(predicate, &self.slots) {
                        Some(true) => first,
                        Some(false) => second,
                        None => first.union(second),
                    }
                }
            };
            stack.push(result);
        }
        pop(stack)
    }
}

/// Whether rows within some bounds pass a predicate, if they all do or none does.
fn verdict(predicate: &Predicate, slots: &[Bound<'_>]) -> Option<bool> {
    // One part with the `decisive` verdict settles the whole.
    let combine = |parts: &[Predicate], decisive: bool| {
        let mut whole = Some(!decisive);
        for part in parts {
            match verdict(part, slots) {
                Some(verdict) if verdict == decisive => return Some(decisive),
                Some(_) => {}
                None => whole = None,
            }
        }
        whole
    };
    // A missing value passes no test but `is missing`.
    let of_value = |slot: usize, if_present: Option<bool>, if_missing: bool| match slots[slot] {
        Bound { keys: None, .. } => Some(if_missing),
        Bound { may_be_missing: true, .. } => if_present.filter(|&passes| passes == if_missing),
        Bound { .. } => if_present,
    };
    match *predicate {
        Predicate::All(ref parts) => combine(parts, false),
        Predicate::Any(ref parts) => combine(parts, true),
        Predicate::Missing { slot, wanted } => of_value(slot, Some(!wanted), wanted),
        Predicate::Keys { slot, ref extents } => {
            of_value(slot, slots[slot].keys.and_then(|keys| keys.lies_in(extents)), false)
        }
        Predicate::Text { slot, comparison, text: ref other } => {
            of_value(slot, slots[slot].text.map(|text| comparison.accepts(text.cmp(other))), false)
        }
        Predicate::TextIn { slot, ref texts, wanted } => {
            of_value(slot, slots[slot].text.map(|text| texts.contains(text) == wanted), false)
        }
    }
}
