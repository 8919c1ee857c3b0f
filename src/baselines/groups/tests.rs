//! Every algorithm against the definition, in memory and through temporary files.

use super::Method::*;
use super::*;
use crate::baselines::skyline::tests::feed;
use crate::groups::tests::{brute_force, case, collect, subsets};
use crate::kernel::{Points, dominates};
use crate::random::Random;
use crate::subsets::finished;
use crate::{ErrorKind, Resources};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const METHODS: [Method; 6] = [PMds, GMds, Lu, PointWise, UnitWise, Sp];

fn prepare(method: Method, points: &Points, size: usize, context: &Context) -> Result<Prepared> {
    let run = Run::new(method, points.dimensions(), size, context)?;
    feed(points, context, &|strips, ids| run.offer(strips, ids));
    run.finish()
}

/// All the groups, by id.
fn groups(prepared: &Prepared, size: usize, context: &Context) -> Vec<Vec<u32>> {
    let mut groups = collect(|visit| prepared.list_mixed(context, visit));
    groups.extend(subsets(prepared.skyline(), size));
    groups.iter_mut().flatten().for_each(|row| *row = prepared.ids()[*row as usize] as u32);
    groups.sort();
    groups
}

#[test]
fn every_method_equals_brute_force() {
    let context = Context::new(&Resources::new().threads(1));
    let tiny = Context::new(&Resources::new().memory(256));
    for seed in 0..400 {
        let (points, size) = case(seed);
        let size = size + usize::from(seed % 10 == 0);
        let expected = brute_force(&points, size);
        for method in METHODS {
            let prepared = prepare(method, &points, size, &context).unwrap();
            let context = if seed % 4 == 0 { &tiny } else { &context };
            assert_eq!(groups(&prepared, size, context), expected, "seed {seed}, {method:?}");
        }
    }
    assert!(tiny.files.pages_written() > 0);
}

#[test]
fn a_table_larger_than_the_memory_gives_the_groups_of_its_band() {
    // The first column hardly moves the sum, so rows of the band turn up in every sorted block.
    let mut random = Random::new(1);
    let keys = (0..20_000).flat_map(|_| [random.below(30_000), random.below(9_000) << 50]);
    let points = Points::from_keys(2, keys.chain([0, u64::MAX, 1, u64::MAX]).collect());
    let few = |&row: &usize| {
        points.iter().filter(|other| dominates(other, points.get(row))).nth(2).is_none()
    };
    let band: Vec<usize> = (0..points.len()).filter(few).collect();
    let mut expected = brute_force(&points.take(band.iter().copied()), 3);
    expected.iter_mut().flatten().for_each(|row| *row = band[*row as usize] as u32);
    for method in METHODS {
        let context = Context::new(&Resources::new().memory(200_000).threads(2));
        let prepared = prepare(method, &points, 3, &context).unwrap();
        assert!(context.files.pages_written() > 0);
        assert!(prepared.ids().iter().map(|&id| id as usize).eq(band.iter().copied()));
        assert_eq!(groups(&prepared, 3, &context), expected, "{method:?}");
    }
}

#[test]
fn candidates_beyond_the_budget_are_refused() {
    let points = Points::from_keys(2, (0..100).flat_map(|row| [row, 100 - row]).collect());
    let context = Context::new(&Resources::new().memory(1024));
    for method in METHODS {
        let error = prepare(method, &points, 2, &context).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Limit);
    }
}

#[test]
fn building_and_listing_can_be_cancelled() {
    let points = Points::from_keys(2, vec![0, 2, 1, 3, 2, 0]);
    for method in METHODS {
        let flag = Arc::new(AtomicBool::new(false));
        let context = Context::new(&Resources::new().cancel_on(flag.clone()));
        let prepared = prepare(method, &points, 2, &context).unwrap();
        let run = Run::new(method, 2, 2, &context).unwrap();
        flag.store(true, Relaxed);
        assert_eq!(run.finish().err().unwrap().kind(), ErrorKind::Cancelled);
        let listed = finished(prepared.list_mixed(&context, &mut |_| Ok(())));
        assert_eq!(listed.unwrap_err().kind(), ErrorKind::Cancelled);
    }
}
