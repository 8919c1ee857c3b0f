//! Every way to an answer against the definitions, in memory so small that each one spills.

use super::*;
use crate::files::{Call, Watcher};
use crate::kernel::Strip;
use crate::kernel::tests::brute_force;
use crate::random::Random;
use crate::runtime::Context;
use crate::scan::{RowNumbers, Sink};
use crate::value::Column;
use crate::{ColumnType, ErrorKind, Resources};

/// A table as a column of keys per dimension, and each row's part.
struct Table {
    columns: Vec<Vec<u64>>,
    parts: Vec<u64>,
}

#[derive(Clone, Copy, Debug)]
enum Shape {
    Independent,
    /// Nearly every row is on the front.
    Opposed,
    /// Nearly every row is a layer of its own.
    Chain,
}

fn table(rows: usize, dimensions: usize, shape: Shape, parts: u64, random: &mut Random) -> Table {
    let values = [3, 40, 1 << 40][random.below(3) as usize];
    let first: Vec<u64> = (0..rows).map(|_| random.below(values)).collect();
    let mut column = |dimension: usize| {
        let key = |&first: &u64| match shape {
            Shape::Opposed if dimension == 1 => values - first + random.below(2),
            Shape::Opposed | Shape::Chain => first + random.below(2),
            Shape::Independent => random.below(values),
        };
        first.iter().map(key).collect()
    };
    let columns = (0..dimensions).map(&mut column).collect();
    // Half the rows are in one part.
    let parts = (0..rows).map(|_| random.below(parts) * random.below(2)).collect();
    Table { columns, parts }
}

/// Each wanted row's id and level.
fn expected(table: &Table, wanted: Wanted) -> Vec<(u64, u32)> {
    let points = Points::from_columns(&table.columns);
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by_key(|&row| table.parts[row]);
    let mut all = Vec::new();
    for rows in order.chunk_by(|&a, &b| table.parts[a] == table.parts[b]) {
        let own = points.take(rows.iter().copied());
        let mut seen = std::collections::HashSet::new();
        for (index, level) in brute_force(&own, Rule::new(wanted.keep)) {
            if seen.insert(own.get(index as usize)) || !wanted.distinct {
                all.push((rows[index as usize] as u64 + 1, level));
            }
        }
    }
    all.sort_unstable();
    all
}

fn found(table: &Table, rows: Rows, wanted: Wanted, context: &Context) -> Result<Vec<(u64, u32)>> {
    let mut strips: Vec<_> = table.columns.iter().map(|values| Strip { values, flip: 0 }).collect();
    if matches!(rows, Rows::InKeyedParts | Rows::InNumberedParts) {
        strips.extend([0, u64::MAX].map(|flip| Strip { values: &table.parts[..], flip }));
    }
    let sink = SkylineSink::new(strips.len(), rows, wanted, context);
    context.map_ranges(table.parts.len(), 600, |batch| {
        let slices: Vec<_> = strips.iter().map(|strip| strip.slice(batch.clone())).collect();
        sink.offer(&slices, &|row| Ok(batch.start as u64 + u64::from(row) + 1))
    })?;
    let members = sink.finish(RowNumbers { shift: 0, last: table.parts.len() as u64 })?.members;
    let mut all = Vec::new();
    for chunk in members.chunks() {
        let chunk = chunk?;
        all.extend(chunk.ids.iter().copied().zip(chunk.levels.iter().copied()));
    }
    assert_eq!(members.len(), all.len() as u64);
    assert_eq!(members.load()?.ids, Vec::from_iter(all.iter().map(|&(id, _)| id)));
    Ok(all)
}

#[test]
fn answers_equal_brute_force_in_any_memory() {
    let mut spilled = 0;
    for seed in 0..150 {
        let random = &mut Random::new(seed);
        let keeps =
            [Keep::Band(1), Keep::Band(3), Keep::Band(3000), Keep::Layers(2), Keep::ALL_LAYERS];
        let wanted = Wanted { keep: keeps[seed as usize % 5], distinct: random.below(3) == 0 };
        let shape = [Shape::Independent, Shape::Opposed, Shape::Chain][seed as usize / 5 % 3];
        let (rows, parts) = [
            (Rows::OfFiles, 1),
            (Rows::OfStore, 1),
            (Rows::InNumberedParts, 4),
            (Rows::InKeyedParts, 3),
            (Rows::InKeyedParts, 200),
        ][seed as usize / 15 % 5];
        let count = [0, 1, 300, 1400, 1400, 1400][random.below(6) as usize];
        let table = table(count, 1 + random.below(4) as usize, shape, parts, random);
        let memory = [16 << 10, 64 << 10, 1 << 30][random.below(3) as usize];
        let context = Context::new(&Resources::new().memory(memory));
        let answer = found(&table, rows, wanted, &context).unwrap();
        assert!(answer == expected(&table, wanted), "seed {seed}");
        spilled += usize::from(context.files.pages_written() > 0);
    }
    assert!(spilled > 20, "{spilled}");
}

#[test]
fn a_part_that_is_thinned_through_a_sieve_keeps_its_answer() {
    let table = table(20_000, 3, Shape::Independent, 3, &mut Random::new(2));
    for keep in [Keep::Band(2), Keep::Layers(2)] {
        let wanted = Wanted { keep, distinct: false };
        let [keyed, numbered] = [Rows::InKeyedParts, Rows::InNumberedParts]
            .map(|rows| found(&table, rows, wanted, &Context::default()).unwrap());
        assert!(keyed.len() > 6 && keyed == numbered);
    }
}

#[test]
fn parts_that_are_guarded_for_many_batches_keep_their_answer() {
    for seed in 0..12 {
        let random = &mut Random::new(seed);
        let keep = [Keep::Band(1), Keep::Band(2), Keep::Layers(2)][seed as usize % 3];
        let wanted = Wanted { keep, distinct: seed % 2 == 0 };
        let mut table = table(6000, 2, Shape::Independent, 1, random);
        table.parts.fill_with(|| random.below(12));
        let answer = found(&table, Rows::InKeyedParts, wanted, &Context::default()).unwrap();
        assert!(answer == expected(&table, wanted), "seed {seed}");
    }
}

#[test]
fn a_sweep_that_outgrows_its_memory_hands_over_to_passes() {
    // Each row is a layer of its own with its twin, in a table of several blocks.
    let keys: Vec<u64> = (0..24_001).rev().map(|row| row / 2).collect();
    let table = Table { columns: vec![keys.clone(); 2], parts: vec![0; keys.len()] };
    let wanted = Wanted { keep: Keep::ALL_LAYERS, distinct: false };
    let context = Context::new(&Resources::new().memory(240 << 10));
    let answer = found(&table, Rows::OfFiles, wanted, &context).unwrap();
    assert!(answer.iter().map(|&(_, level)| u64::from(level) - 1).eq(keys));
}

#[test]
fn a_matrix_that_is_ranked_at_once_equals_brute_force() {
    let mut large_fronts = 0;
    for seed in 0..60 {
        let random = &mut Random::new(seed);
        let keep = [Keep::Band(1), Keep::ALL_LAYERS][seed as usize % 2];
        let shape = [Shape::Independent, Shape::Opposed, Shape::Chain][seed as usize / 2 % 3];
        let rows = [0, 1, 200, 1100, 1100][seed as usize / 6 % 5];
        let mut table = table(rows, 1 + random.below(4) as usize, shape, 1, random);
        if let (Shape::Opposed, [first, second, ..]) = (shape, &mut table.columns[..]) {
            *second = first.iter().map(|key| !key).collect();
        }
        let read = |column: usize, rows: &[std::ops::Range<usize>]| {
            let inverted = rows.iter().cloned().flatten().map(|row| !table.columns[column][row]);
            Column::from_keys(ColumnType::Unsigned, inverted.collect(), Vec::new())
        };
        let matrix = in_memory::Matrix { rows, flips: &vec![!0; table.columns.len()], read: &read };
        let Some(depths) = in_memory::rank_at_once(&matrix, keep, &Context::default()).unwrap()
        else {
            assert!(rows > 1000 && keep == Keep::Band(1), "seed {seed}");
            continue;
        };
        large_fronts += usize::from(rows > 1000 && keep == Keep::Band(1));
        let kept = (1..).zip(depths).filter(|&(_, depth)| depth < keep.depths());
        let answer = Vec::from_iter(kept.map(|(id, depth)| (id, keep.level(depth))));
        assert!(answer == expected(&table, Wanted { keep, distinct: false }), "seed {seed}");
    }
    assert!(large_fronts > 0);
}

#[test]
fn a_full_disk_is_an_error_at_every_write_and_leaves_no_file() {
    let table = table(1400, 4, Shape::Opposed, 1, &mut Random::new(5));
    let wanted = Wanted { keep: Keep::ALL_LAYERS, distinct: false };
    let directory = tempfile::tempdir().unwrap();
    for room in 0.. {
        let mut resources = Resources::new().memory(128 << 10).temp_dir(directory.path());
        resources.watcher = Some(full_after(room));
        let result = found(&table, Rows::OfFiles, wanted, &Context::new(&resources));
        assert_eq!(directory.path().read_dir().unwrap().count(), 0);
        match result {
            Err(error) => assert_eq!(error.kind(), ErrorKind::Io, "{error}"),
            Ok(answer) => return assert!(room > 3 && answer == expected(&table, wanted)),
        }
    }
}

/// A disk that takes so many writes.
fn full_after(room: usize) -> Watcher {
    let writes = std::sync::atomic::AtomicUsize::new(0);
    std::sync::Arc::new(move |call: Call<'_>, _: &std::path::Path| {
        let is_write = call == Call::Write;
        let before = writes.fetch_add(is_write.into(), std::sync::atomic::Ordering::Relaxed);
        if is_write && before >= room {
            Err(std::io::ErrorKind::StorageFull.into())
        } else {
            Ok(())
        }
    })
}
