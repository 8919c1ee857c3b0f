//! Skycubes and their signatures.

mod append;
mod candidates;
mod chosen;
mod published;

pub(super) use candidates::Candidates;
pub(crate) use chosen::ChosenSkylines;

use super::answer::Meter;
use super::subspace::subspaces;
use super::{Query, Report, Rows, Signature, Subspace, Table};
use crate::Result;
use crate::baselines::cube::Method;
use crate::cube::{self, Coincidence, Membership};
use crate::kernel::Classes;
use crate::options::{Command, strings};
use crate::runtime::Context;
use crate::scan::{Access, Scanned};
use std::fmt;

const ALGORITHMS: [(&str, Option<Method>); 5] = [
    ("bus", Some(Method::Bus)),
    ("tds", Some(Method::Tds)),
    ("bnls", Some(Method::Bnls)),
    ("sfss", Some(Method::Sfss)),
    ("dcs", Some(Method::Dcs)),
];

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
        let table = self.computed(query)?;
        let (name, method) = query.choose(None, &ALGORITHMS)?;
        let context = table.context();
        let access = Access::new(&table.data, &context);
        let mut meter = Meter::start(name, &context);
        if let Some(method) = method.filter(|_| query.common.no_prune) {
            let selection = query.selection(&access.schema())?;
            let (candidates, skylines) = published::unpruned(&access, query, method, &mut meter)?;
            let rows = candidates.rows(&access, &selection)?;
            return Cube::new(query.clone(), Some(method), candidates, rows, Some(skylines), meter);
        }
        let (candidates, rows, scanned) = gather(&access, query)?;
        meter.end_phase1(scanned, rows.len());
        Cube::new(query.clone(), method, candidates, rows, None, meter)
    }
}

/// The candidates, and their selected columns.
fn gather(access: &Access<'_>, query: &Query) -> Result<(Candidates, Rows, Scanned)> {
    let selection = query.selection(&access.schema())?;
    let (candidates, scanned) = Candidates::find(access, query)?;
    let rows = candidates.rows(access, &selection)?;
    Ok((candidates, rows, scanned))
}

impl Cube {
    /// `known` has each subspace's skyline as indices among the rows, if they are found already.
    fn new(
        query: Query,
        method: Option<Method>,
        candidates: Candidates,
        rows: Rows,
        known: Option<Vec<Vec<u32>>>,
        meter: Meter,
    ) -> Result<Self> {
        let classes = meter.time(|context| candidates.classes(context))?;
        let points = &classes.points;
        let (_, of_class) = classes.members();
        let membership = meter.time(|context| match (method, known) {
            (None, _) => Membership::new(points, context),
            (Some(method), None) => {
                let skylines = published::skylines_of(method, points, context)?;
                Membership::from_skylines(points, &skylines, context)
            }
            (_, Some(mut skylines)) => {
                skylines.iter_mut().flatten().for_each(|row| *row = of_class[*row as usize]);
                Membership::from_skylines(points, &skylines, context)
            }
        })?;
        Ok(Self { query, method, candidates, rows, classes, of_class, membership, meter })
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
        let criteria: Vec<String> = strings(criteria).collect();
        Subspace::named(&criteria, self.candidates.values.fields.clone(), &self.candidates.names)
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
            let found = cube::signatures(&self.classes.points, &self.membership, context)?;
            let mut all: Vec<_> = found.iter().map(|found| self.signature(found)).collect();
            all.sort_unstable_by(|a, b| (a.rows.len(), &a.rows).cmp(&(b.rows.len(), &b.rows)));
            Ok(all)
        })
    }

    fn signature(&self, found: &Coincidence) -> Signature {
        let subspace = |&mask: &u32| Subspace { mask, names: self.candidates.names.clone() };
        let members = self.members(found.points.iter().map(|&class| class as usize));
        Signature {
            rows: self.rows.numbers_of(&members),
            subspace: subspace(&found.subspace),
            decisive: found.decisive.iter().map(subspace).collect(),
        }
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

    /// Each subspace's skyline, as indices among the rows. It is quicker than one at a time.
    pub(crate) fn skylines<'a>(
        &'a self,
        subspaces: &'a [Subspace],
    ) -> impl Iterator<Item = Vec<u32>> {
        let skylines = self.membership.transposed();
        subspaces.iter().map(move |subspace| self.members(skylines.of(subspace.mask)))
    }

    /// The number of rows in each subspace's skyline, by its mask.
    pub(crate) fn sizes(&self) -> Vec<u64> {
        self.membership.sizes(|class| self.classes.ids[class].as_slice().len() as u64)
    }

    pub(super) fn context(&self) -> &Context {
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
