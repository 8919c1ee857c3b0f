//! The kernel against the definitions, and the work that it does on awkward keys.

use super::index::COMPARISONS;
use super::*;
use crate::Resources;
use crate::random::Random;
use crate::runtime::Context;

/// Each kept row with its level, from the definitions.
pub(crate) fn brute_force(points: &Points, rule: Rule) -> Vec<(u64, u32)> {
    let decisive = rule.decisive.min(points.dimensions());
    let beats = |a: &[u64], b: &[u64]| match rule.keep {
        Keep::Unbeaten => a.iter().zip(b).all(|(a, b)| a < b),
        _ => dominates(a, b) && a[..decisive] != b[..decisive],
    };
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by_key(|&row| points.get(row));
    let mut levels = vec![0; points.len()];
    for (place, &row) in order.iter().enumerate() {
        let above =
            order[..place].iter().filter(|&&other| beats(points.get(other), points.get(row)));
        levels[row] = match rule.keep {
            Keep::Layers(_) => 1 + above.map(|&other| levels[other]).max().unwrap_or(0),
            _ => above.take(rule.limit() as usize).count() as u32,
        };
    }
    let most = if let Keep::Layers(last) = rule.keep { last } else { rule.limit() - 1 };
    (0..).zip(levels).filter(|&(_, level)| level <= most).collect()
}

#[test]
fn every_rule_equals_brute_force_on_tied_and_extreme_keys() {
    let context = Context::default();
    for seed in 0..120 {
        let mut random = Random::new(seed);
        let dimensions = 1 + random.below(9) as usize;
        let rows = [0, 1, 17, 300, 300, 1300, 2200][random.below(7) as usize];
        let levels = [2, 5, 40, 100_000][random.below(4) as usize];
        // Far-apart clusters make different keys share a code.
        let offsets = [[0, 0], [0, 1 << 62], [0, u64::MAX - levels + 1]][random.below(3) as usize];
        let mut key = || random.below(levels) + offsets[random.below(2) as usize];
        let columns: Vec<Vec<u64>> =
            (0..dimensions).map(|_| (0..rows).map(|_| key()).collect()).collect();
        let keeps = [
            Keep::Band(1),
            Keep::Band(if rows == 1300 { 130 } else { 4 }),
            Keep::Layers(3),
            Keep::Layers(u32::MAX),
            Keep::Unbeaten,
        ];
        let mut rule = Rule::new(keeps[seed as usize % 5]);
        if seed % 10 < 2 {
            rule.decisive = random.below(dimensions as u64 + 1) as usize;
        }

        let collector = Collector::new(dimensions, rule, &context);
        let offer = |range: std::ops::Range<usize>| {
            let strips = columns.iter().map(|keys| Strip { values: &keys[range.clone()], flip: 0 });
            let strips: Vec<_> = strips.collect();
            collector.offer(&strips, &|row| Ok(range.start as u64 + u64::from(row)))?;
            collector.merge(&strips)
        };
        context.map_ranges(rows, 600, offer).unwrap();
        let kept = collector.finish().unwrap();
        let mut found: Vec<(u64, u32)> = (kept.ids.iter().zip(kept.levels))
            .flat_map(|(ids, level)| ids.as_slice().iter().map(move |&id| (id, level)))
            .collect();
        found.sort_unstable();
        assert_eq!(found, brute_force(&Points::from_columns(&columns), rule), "seed {seed}");
    }
}

/// Other threads go on offering for a while after one has failed.
#[test]
fn a_merge_after_a_failed_one_fails_cleanly() {
    let context = Context::new(&Resources::new().memory(1 << 20));
    let collector = Collector::new(2, Rule::new(Keep::Band(1)), &context);
    let offer = |batch: u64| {
        let keys = Vec::from_iter(batch * 2000..(batch + 1) * 2000);
        let strips = [0, u64::MAX].map(|flip| Strip { values: &keys[..], flip });
        collector.offer(&strips, &|row| Ok(keys[row as usize])).map_err(|error| error.kind())
    };
    let failures: Vec<_> = (0..20).filter_map(|batch| offer(batch).err()).take(2).collect();
    assert_eq!(failures, [crate::ErrorKind::Limit; 2]);
}

/// The comparisons that some work makes on one thread.
fn comparisons(work: impl FnOnce(&Context)) -> u64 {
    let before = COMPARISONS.get();
    work(&Context::new(&Resources::new().threads(1)));
    COMPARISONS.get() - before
}

fn comparisons_to_sift(points: &Points, keep: Keep) -> u64 {
    let ids = vec![Ids::One(0); points.len()];
    comparisons(|context| drop(sift(points.clone(), ids, Rule::new(keep), context).unwrap()))
}

fn random_points(rows: usize, dimensions: usize, values: u64) -> Points {
    let mut random = Random::new(1);
    Points::from_keys(dimensions, (0..rows * dimensions).map(|_| random.below(values)).collect())
}

#[test]
fn far_away_values_cost_at_most_twice_the_comparisons() {
    const VALUES: u64 = 4000;
    // Each keeps the keys' order, so the answer is that of the plain keys.
    type Distortion = fn(u64) -> u64;
    let distortions: [(&str, Distortion); 4] = [
        ("a huge value", |key| if key + 1 == VALUES { 999_999_999_999_999 } else { key }),
        ("a zero among times", |key| if key == 0 { 0 } else { (1 << 60) + key }),
        ("two clusters", |key| if key < VALUES / 3 { key } else { (1 << 60) + key }),
        ("a heavy tail", |key| key + (1 << (key / 64))),
    ];
    let cases = [
        (2, Keep::Unbeaten),
        (3, Keep::Band(3)),
        (4, Keep::Band(1)),
        (4, Keep::ALL_LAYERS),
        (7, Keep::Band(1)),
    ];
    for (dimensions, keep) in cases {
        let plain = random_points(VALUES as usize, dimensions, VALUES);
        let expected = comparisons_to_sift(&plain, keep);
        assert!(expected > 0);
        for (name, distort) in distortions {
            let keys = plain.keys().iter().copied().map(distort).collect();
            let found = comparisons_to_sift(&Points::from_keys(dimensions, keys), keep);
            assert!(found <= 2 * expected, "{name}, {keep:?}: {found} against {expected}");
        }
    }
}

#[test]
fn a_band_of_every_row_does_not_visit_each_dominator() {
    const ROWS: usize = 8000;
    let mut tied = random_points(ROWS, 2, 1 << 40).keys().to_vec();
    tied.iter_mut().step_by(2).for_each(|key| *key = (*key % 3) << 60);
    for points in [random_points(ROWS, 2, 1 << 40), Points::from_keys(2, tied)] {
        let found = comparisons_to_sift(&points, Keep::Band(ROWS as u32));
        // A quarter of all pairs are a row and one of its dominators.
        let dominators = (ROWS * ROWS / 4) as u64;
        assert!((1..dominators / 20).contains(&found), "{found}");
    }
}
