//! The front of many criteria that are each a combo's best member, for fewer members than criteria.
//!
//! Each criterion is decided by one member, so a combo divides the criteria among its members. On
//! its own share of them, a member can be taken from the skyline of that share. So the front of
//! some criteria is among the pairings of one share's skyline with the front of the other criteria
//! for one member fewer. Those fronts are of few criteria and small, and each is worked out once.

use super::{Fold, Problem, Watch};
use crate::Result;
use crate::kernel::{Collector, Keep, Rule, Strip, set_bits};
use foldhash::HashMap;
use std::rc::Rc;

/// With more criteria, there are too many ways to divide them.
const MOST_CRITERIA: usize = 16;
/// With more criteria to a member, a share's skyline is hardly smaller than the whole one.
const LARGEST_MEAN_SHARE: usize = 3;

/// Some criteria, as a bit for each.
type Criteria = u64;

/// A front on some of the criteria.
struct Vectors {
    len: usize,
    /// For each of the problem's criteria, its value in every vector. The others' are empty.
    columns: Vec<Vec<u64>>,
}

/// Whether the method applies, and is likely to be quicker than growing sets row by row.
pub(super) fn suits(problem: &Problem, size: usize) -> bool {
    let criteria = problem.criteria;
    let divisions = 3f64.powi(criteria as i32);
    problem.has_only(Fold::Best)
        && (size + 1..=MOST_CRITERIA.min(LARGEST_MEAN_SHARE * size)).contains(&criteria)
        && divisions < problem.subsets(size)
}

/// The front's vectors. There must be more criteria than `size`, and no fewer rows.
pub(super) fn front(problem: &Problem, size: usize, watch: Watch<'_>) -> Result<Vec<Vec<i128>>> {
    let keys = |criterion| problem.column(criterion).iter().map(|&rank| rank as u64).collect();
    let rows = Vectors { len: problem.len(), columns: (0..problem.criteria).map(keys).collect() };
    let mut fronts = Fronts { rows, known: HashMap::default(), bytes: 0, watch };
    let front = fronts.get((1 << problem.criteria) - 1, size)?;
    let vector = |place: usize| front.columns.iter().map(|keys| keys[place].into()).collect();
    Ok((0..front.len).map(vector).collect())
}

fn each(criteria: Criteria) -> impl Iterator<Item = usize> {
    set_bits([criteria]).map(|criterion| criterion as usize)
}

struct Fronts<'a> {
    rows: Vectors,
    /// By their criteria and their number of members.
    known: HashMap<(Criteria, usize), Rc<Vectors>>,
    bytes: usize,
    watch: Watch<'a>,
}

impl Fronts<'_> {
    fn get(&mut self, criteria: Criteria, members: usize) -> Result<Rc<Vectors>> {
        if let Some(front) = self.known.get(&(criteria, members)) {
            return Ok(front.clone());
        }
        let dimensions = criteria.count_ones() as usize;
        let rule = Rule { twins: 1, ..Rule::new(Keep::Band(1)) };
        let collector = Collector::new(dimensions, rule, self.watch.context);
        if members == 1 {
            let strip = |criterion: usize| Strip { values: &self.rows.columns[criterion], flip: 0 };
            collector.offer(&Vec::from_iter(each(criteria).map(strip)), &|_| Ok(0))?;
        } else {
            for share in shares(criteria, members) {
                let own = self.get(share, 1)?;
                let others = self.get(criteria & !share, members - 1)?;
                self.watch.pause(self.bytes, None)?;
                offer_pairings(&collector, criteria, &own, &others)?;
            }
        }
        let points = collector.finish()?.points;
        let mut columns = vec![Vec::new(); self.rows.columns.len()];
        for (dimension, criterion) in each(criteria).enumerate() {
            columns[criterion] = points.column(dimension).collect();
        }
        self.bytes += size_of_val(points.keys()) + size_of_val(&columns[..]);
        let front = Rc::new(Vectors { len: points.len(), columns });
        self.known.insert((criteria, members), front.clone());
        Ok(front)
    }
}

/// The shares that the member who decides the first criterion can have. Each leaves a criterion for
/// every other member, as it never hurts to hand one to a member who has none.
fn shares(criteria: Criteria, members: usize) -> Vec<Criteria> {
    let first = 1 << criteria.trailing_zeros();
    let largest = criteria.count_ones() + 1 - members as u32;
    let mut shares = vec![first];
    for criterion in each(criteria & !first) {
        let with_room = shares.iter().filter(|share: &&Criteria| share.count_ones() < largest);
        let grown = Vec::from_iter(with_room.map(|share| share | 1 << criterion));
        shares.extend(grown);
    }
    // Even shares give most of the front, and so rule out most of the rest if they come first.
    let mean = criteria.count_ones().div_ceil(members as u32);
    shares.sort_by_key(|share| share.count_ones().abs_diff(mean));
    shares
}

/// Offers every vector of one front beside every vector of another, whose criteria are the rest.
fn offer_pairings(
    collector: &Collector,
    criteria: Criteria,
    a: &Vectors,
    b: &Vectors,
) -> Result<()> {
    let (few, many) = if a.len < b.len { (a, b) } else { (b, a) };
    // Zeros whose bits are flipped stand for one value, repeated.
    let zeros = vec![0; many.len];
    for place in 0..few.len {
        let strip = |criterion: usize| match few.columns[criterion].get(place) {
            Some(&value) => Strip { values: &zeros[..], flip: value },
            None => Strip { values: &many.columns[criterion][..], flip: 0 },
        };
        collector.offer(&Vec::from_iter(each(criteria).map(strip)), &|_| Ok(0))?;
    }
    Ok(())
}
