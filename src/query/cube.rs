//! Skycubes and their signatures.

use super::answer::Meter;
use super::subspace::subspaces;
use super::{Query, Report, Rows, Signature, Subspace, Table};
use crate::baselines::cube::{Method, skylines};
use crate::cube::{self, MAX_CUBE_CRITERIA, Membership};
use crate::kernel::{Classes, Ids, Keep, Points, Rule, sift};
use crate::options::Command;
use crate::scan::{Access, Scanned, Spec, ranks};
use crate::value::{Column, Extent, Schema};
use crate::{ColumnType, Error, Result};
use std::fmt;
use std::sync::Arc;

const ALGORITHMS: [(&str, Option<Method>); 5] = [
    ("bus", Some(Method::Bus)),
    ("tds", Some(Method::Tds)),
    ("bnls", Some(Method::Bnls)),
    ("sfss", Some(Method::Sfss)),
    ("dcs", Some(Method::Dcs)),
];

/// The rows that nothing beats strictly on every criterion, which are all that a cube needs.
pub(super) struct Candidates {
    pub spec: Spec,
    pub names: Arc<[String]>,
    /// Their criteria.
    pub values: Rows,
}

impl Candidates {
    pub(super) fn find(access: &Access<'_>, query: &Query) -> Result<(Self, Scanned)> {
        let schema = access.schema();
        let mut spec = Spec { loose: true, ..query.spec(&schema)? };
        if spec.criteria.len() > MAX_CUBE_CRITERIA {
            let count = spec.criteria.len();
            return Err(Error::usage(format!(
                "a cube has at most {MAX_CUBE_CRITERIA} criteria, not {count}; leave some out"
            )));
        }
        spec.criteria.sort_by_key(|criterion| criterion.column);
        let (classes, scanned) = access.candidates(&spec, Rule::new(Keep::Unbeaten))?;
        let (ids, of_class) = classes.members();
        let points = || of_class.iter().map(|&class| classes.points.get(class as usize));
        let known = |column| access.column_from_keys(&spec, column, points());
        let values = Rows::fetch_unless(access, ids, &spec.criterion_columns(), known)?;
        let names = spec
            .criteria
            .iter()
            .map(|criterion| schema.fields[criterion.column].name.clone())
            .collect();
        Ok((Self { spec, names, values }, scanned))
    }

    /// The distinct points, in ranks. Their ids are indices among the rows.
    pub(super) fn classes(&self, context: &crate::runtime::Context) -> Result<Classes> {
        let columns = context.map_each(
            self.spec.criteria.iter().zip(&self.values.columns),
            |(criterion, values)| {
                Ok(ranks(values, criterion.maximise, self.spec.levels(criterion.column)))
            },
        )?;
        Ok(Classes::of(
            &Points::from_columns(&columns),
            (0..self.values.len() as u64).map(Ids::One).collect(),
        ))
    }
}

/// The answer to [`Table::cube`]: the skyline of every subspace, ready to be asked about.
pub struct Cube {
    query: Query,
    method: Option<Method>,
    candidates: Candidates,
    rows: Rows,
    classes: Classes,
    /// Each row's class.
    of_class: Vec<u32>,
    membership: Membership,
    meter: Meter,
}

impl Table {
    /// The skyline of every non-empty subset of the criteria, of which there may be up to 20.
    ///
    /// ```
    /// use skysift::{Query, Table};
    ///
    /// let query = Query::new().min(["price", "distance"]).max(["rating"]);
    /// let cube = Table::open("examples/hotels.csv")?.cube(&query)?;
    /// for subspace in cube.subspaces() {
    ///     println!("{subspace}: rows {:?}", cube.skyline(&subspace));
    /// }
    /// # Ok::<(), skysift::Error>(())
    /// ```
    pub fn cube(&self, query: &Query) -> Result<Cube> {
        query.check_options(Command::Cube)?;
        let ((name, method), context) = (query.choose(None, &ALGORITHMS)?, self.context());
        let (access, mut meter) = (Access::new(&self.data, &context), Meter::start(name, &context));
        let (candidates, rows, scanned) = gather(&access, query)?;
        meter.end_phase1(scanned, rows.len());
        Cube::new(query.clone(), method, candidates, rows, meter)
    }
}

/// The candidates, and their selected columns.
fn gather(access: &Access<'_>, query: &Query) -> Result<(Candidates, Rows, Scanned)> {
    let selection = query.selection(&access.schema())?;
    let (candidates, scanned) = Candidates::find(access, query)?;
    let Candidates { spec, values, .. } = &candidates;
    let rows = Rows::fetch_beside(
        access,
        values.ids.clone(),
        &selection,
        (&spec.criterion_columns(), &values.columns),
    )?;
    Ok((candidates, rows, scanned))
}

impl Cube {
    fn new(
        query: Query,
        method: Option<Method>,
        candidates: Candidates,
        rows: Rows,
        meter: Meter,
    ) -> Result<Self> {
        let (classes, membership) = meter.time(|context| {
            let classes = candidates.classes(context)?;
            let membership = match method {
                None => Membership::new(&classes.points, context)?,
                Some(method) => Membership::from_skylines(
                    &classes.points,
                    &skylines(method, &classes.points, context)?,
                    context,
                )?,
            };
            Ok::<_, Error>((classes, membership))
        })?;
        Ok(Self {
            query,
            method,
            candidates,
            rows,
            of_class: classes.members().1,
            classes,
            membership,
            meter,
        })
    }

    /// The rows that may be in a subspace's skyline.
    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    /// Every subspace, smallest first.
    pub fn subspaces(&self) -> Vec<Subspace> {
        subspaces(&self.candidates.names, 1..1 << self.candidates.names.len())
    }

    /// The subspace of the named criteria.
    pub fn subspace(
        &self,
        criteria: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Subspace> {
        let places = Schema { fields: self.candidates.values.fields.clone() }
            .find_all(&crate::options::strings(criteria).collect::<Vec<_>>());
        match places
            .map_err(|error| {
                error.and("a subspace is made of criteria, so only those count as columns here")
            })?
            .iter()
            .fold(0, |mask, place| mask | 1 << place)
        {
            0 => Err(Error::usage("a subspace needs at least one criterion")),
            mask => Ok(Subspace { mask, names: self.candidates.names.clone() }),
        }
    }

    /// The numbers of the rows in a subspace's skyline, ascending.
    ///
    /// # Panics
    ///
    /// If the subspace is that of a cube with other criteria.
    pub fn skyline(&self, subspace: &Subspace) -> Vec<u64> {
        assert!(subspace.names == self.candidates.names, "the subspace belongs to another cube");
        self.rows.numbers_of(&self.members(self.membership.skyline(subspace.mask)))
    }

    /// The subspaces in whose skyline a row is, smallest first.
    pub fn subspaces_of(&self, row: u64) -> Vec<Subspace> {
        let set =
            self.rows.position(row).map(|row| self.membership.of(self.of_class[row] as usize));
        subspaces(&self.candidates.names, set.into_iter().flat_map(|set| set.into_members()))
    }

    /// Every signature: those of fewer rows first, and then by their rows.
    pub fn signatures(&self) -> Result<Vec<Signature>> {
        self.meter.time(|context| {
            let subspace = |&mask: &u32| Subspace { mask, names: self.candidates.names.clone() };
            let signature = |found: cube::Coincidence| {
                let members = found
                    .points
                    .iter()
                    .flat_map(|&class| self.classes.ids[class as usize].as_slice());
                let mut rows: Vec<u64> =
                    members.map(|&row| self.rows.numbers[row as usize]).collect();
                rows.sort_unstable();
                Signature {
                    rows,
                    subspace: subspace(&found.subspace),
                    decisive: found.decisive.iter().map(subspace).collect(),
                }
            };
            let mut all: Vec<_> =
                cube::signatures(&self.classes.points, &self.membership, context)?
                    .into_iter()
                    .map(signature)
                    .collect();
            all.sort_unstable_by(|a, b| (a.rows.len(), &a.rows).cmp(&(b.rows.len(), &b.rows)));
            Ok(all)
        })
    }

    /// The cube of this one's table followed by `new_rows`, whose numbers run on from it. It is worked
    /// out from this cube's candidates and the new rows alone, as after a [`Store::append`](crate::Store::append).
    pub fn append(&self, new_rows: &Table) -> Result<Self> {
        let context = new_rows.context();
        let mut meter = Meter::start(self.report().algorithm, &context);
        let access = Access::new(&new_rows.data, &context);
        // The new rows' columns may be in another order.
        let selected = self.rows.fields.iter().map(|field| field.name.clone());
        let (new, rows, mut scanned) =
            gather(&access, &self.query.clone().numbers_only().select(selected))?;
        let before = self.meter.scanned.total;
        let Candidates { spec, names, values } = &self.candidates;
        let mut all = Candidates {
            spec: spec.clone(),
            names: names.clone(),
            values: concatenate(values, &new.values, before)?,
        };
        let ids = all.classes(&context).and_then(|classes| {
            sift(classes.points, classes.ids, Rule::new(Keep::Unbeaten), &context)
        })?;
        let kept = ids.members().0;
        all.values = keep(&all.values, &kept);
        scanned.total += before;
        meter.end_phase1(scanned, kept.len());
        Self::new(
            self.query.clone(),
            self.method,
            all,
            keep(&concatenate(&self.rows, &rows, before)?, &kept),
            meter,
        )
    }

    /// The work done so far, and notices for the user.
    pub fn report(&self) -> Report {
        self.meter.report()
    }

    /// The indices among the rows of some classes' rows, ascending.
    fn members(&self, classes: impl Iterator<Item = usize>) -> Vec<u32> {
        let mut members: Vec<u32> = classes
            .flat_map(|class| self.classes.ids[class].as_slice())
            .map(|&row| row as u32)
            .collect();
        members.sort_unstable();
        members
    }

    /// Each subspace with its skyline, as indices among the rows. It is quicker than one at a time.
    pub(crate) fn skylines<'a>(
        &'a self,
        subspaces: &'a [Subspace],
    ) -> impl Iterator<Item = (&'a Subspace, Vec<u32>)> {
        let skylines = self.membership.transposed();
        subspaces.iter().map(move |subspace| (subspace, self.members(skylines.of(subspace.mask))))
    }

    /// The number of rows in each subspace's skyline, by its mask.
    pub(crate) fn sizes(&self) -> Vec<u64> {
        self.membership.sizes(|class| self.classes.ids[class].as_slice().len() as u64)
    }

    pub(super) fn context(&self) -> &crate::runtime::Context {
        &self.meter.context
    }

    pub(crate) fn criteria(&self) -> &[String] {
        &self.candidates.names
    }
}

impl fmt::Debug for Cube {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cube")
            .field("criteria", &self.criteria())
            .field("candidates", &self.rows.len())
            .finish_non_exhaustive()
    }
}

/// `old` and then `new`, whose numbers follow row `before`. Columns match by name.
fn concatenate(old: &Rows, new: &Rows, before: u64) -> Result<Rows> {
    let numbers: Vec<u64> = old
        .numbers
        .iter()
        .copied()
        .chain(new.numbers.iter().map(|number| before + number))
        .collect();
    let (mut all, schema) = (
        Rows { ids: numbers.clone(), numbers, ..Rows::default() },
        Schema { fields: new.fields.clone() },
    );
    for (field, old) in old.fields.iter().zip(&old.columns) {
        let new = &new.columns[schema.find(&field.name)?];
        let holds = |kind: &ColumnType| {
            [old, new].iter().all(|part| kind.holds(part.kind(), Extent::of(part.present_keys())))
        };
        let is_text = [old, new].iter().any(|part| part.kind() == ColumnType::Text);
        let kind = if is_text {
            Some(ColumnType::Text)
        } else {
            old.kind().joins(new.kind()).into_iter().find(holds)
        };
        let widened = |part: &Column| part.clone().widen(kind?).ok();
        let (Some(mut joined), Some(new)) = (widened(old), widened(new)) else {
            return Err(Error::input(format!(
                "column {:?} is {} in the cube but {} in the new rows",
                field.name,
                old.kind(),
                new.kind()
            )));
        };
        joined.extend(&new);
        all.fields.push(crate::Field { kind: joined.kind(), ..field.clone() });
        all.columns.push(joined);
    }
    Ok(all)
}

/// The rows at some indices.
fn keep(rows: &Rows, indices: &[u64]) -> Rows {
    let indices = || indices.iter().map(|&index| index as usize);
    let numbers: Vec<u64> = indices().map(|index| rows.numbers[index]).collect();
    let columns = rows.columns.iter().map(|column| column.take(indices())).collect();
    Rows { ids: numbers.clone(), numbers, fields: rows.fields.clone(), columns }
}
