//! Both algorithms against the definitions, in memory and in several passes.

use super::*;
use crate::kernel::{Points, dominates};
use crate::random::Random;
use crate::{ErrorKind, Resources};

type Offer<'a> = dyn Fn(&[Strip<'_, u64>], &dyn Fn(u32) -> Result<u64>) -> Result<()> + Sync + 'a;

/// Offers the points in pieces from several threads, the last first. A row's id is its index.
pub(in crate::baselines) fn feed(points: &Points, context: &Context, offer: &Offer<'_>) {
    let flipped = |dimension| points.column(dimension).map(|key| !key).collect();
    let columns: Vec<Vec<u64>> = (0..points.dimensions()).map(flipped).collect();
    let piece = points.len() / 5 + 1;
    let offer = |first: usize| {
        let rows = first..points.len().min(first + piece);
        let strips = columns.iter().map(|keys| Strip { values: &keys[rows.clone()], flip: !0 });
        offer(&strips.collect::<Vec<_>>(), &|row| Ok(first as u64 + u64::from(row)))
    };
    context.map_each((0..points.len()).step_by(piece).rev(), offer).unwrap();
}

fn run(method: Method, points: &Points, keep: Keep, context: &Context) -> Result<Vec<(u64, u32)>> {
    let run = Run::new(method, points.dimensions(), keep, context)?;
    feed(points, context, &|strips, ids| run.offer(strips, ids));
    run.finish()
}

fn brute_force(points: &Points, keep: Keep) -> Vec<(u64, u32)> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by_key(|&row| points.get(row));
    let mut levels = vec![0; points.len()];
    for &row in &order {
        let above = order.iter().filter(|&&other| dominates(points.get(other), points.get(row)));
        levels[row] = match keep {
            Keep::Layers(_) => 1 + above.map(|&other| levels[other]).max().unwrap_or(0),
            _ => above.count() as u32,
        };
    }
    let kept = |&(_, level): &(u64, u32)| match keep {
        Keep::Layers(last) => level <= last,
        _ => matches!(keep, Keep::Band(band) if level < band),
    };
    (0..).zip(levels).filter(kept).collect()
}

#[test]
fn bands_and_layers_equal_brute_force_in_any_memory() {
    let mut spills = [0; 2];
    for seed in 0..300 {
        let mut random = Random::new(seed);
        let dimensions = 1 + random.below(8) as usize;
        let rows = [0, 1, 17, 150, 150][random.below(5) as usize];
        let levels = [2, 5, 1000][random.below(3) as usize];
        let offsets = [0, [0, u64::MAX - levels + 1][random.below(2) as usize]];
        let key = |_| random.below(levels) + offsets[random.below(2) as usize];
        let points = Points::from_keys(dimensions, (0..rows * dimensions).map(key).collect());
        let keeps = [1, 3, 40].map(Keep::Band).into_iter().chain([1, 3, !0].map(Keep::Layers));
        let keep = keeps.cycle().nth(seed as usize % 6).unwrap();
        let expected = brute_force(&points, keep);
        for method in [Method::Bnl, Method::Sfs] {
            // The least memory that holds the answer leaves room for only part of it in the window.
            for memory in [1 << 20, 32 * expected.len().max(8) as u64] {
                let context = Context::new(&Resources::new().memory(memory).threads(2));
                let found = run(method, &points, keep, &context);
                if let (Method::Bnl, Keep::Layers(_)) = (method, keep) {
                    assert_eq!(found.unwrap_err().kind(), ErrorKind::Usage);
                } else {
                    assert_eq!(found.unwrap(), expected, "seed {seed}, {method:?}, {memory}");
                }
                spills[method as usize] += usize::from(context.files.pages_written() > 0);
            }
        }
    }
    assert!(spills.iter().all(|&runs| runs > 50), "{spills:?}");
}

#[test]
fn an_answer_beyond_the_budget_is_refused() {
    let points = Points::from_keys(2, (0..100).flat_map(|row| [row, 100 - row]).collect());
    let context = Context::new(&Resources::new().memory(1024));
    for method in [Method::Bnl, Method::Sfs] {
        let error = run(method, &points, Keep::Band(1), &context).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
    }
}
