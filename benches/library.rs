//! Criterion benches of the public API. `SKYSIFT_BENCH_ROWS=1e7 cargo bench` sets their size.

mod shared;

use criterion::{Criterion, Throughput};
use extsort::{ExternalSorter, Sortable};
use skysift::{ArrayColumn, Ingest, Query, Resources, Store, Table};
use std::io::{self, Read, Write};

/// What each sorter may use. It is small so that millions of rows are enough to make both spill.
const SORT_MEMORY: usize = 32 << 20;

fn in_memory(columns: &[Vec<f64>]) -> Table {
    let named = columns.iter().zip(1..);
    Table::from_columns(
        named.map(|(values, number)| ArrayColumn::floats(format!("a{number}"), values.clone())),
    )
    .expect("columns of one length")
}

fn minimising(criteria: usize) -> Query {
    Query::new().min((1..=criteria).map(|number| format!("a{number}"))).numbers_only()
}

fn skyline(criterion: &mut Criterion, columns: &[Vec<f64>], stored: &Table) {
    let (query, rows) = (minimising(shared::CRITERIA), shared::row_major(columns));
    let peer = || shared::peer_skyline(&rows, shared::cores());
    let mut group = criterion.benchmark_group("skyline");
    group.throughput(Throughput::Elements(rows.len() as u64));
    for (name, table) in [("memory", &in_memory(columns)), ("store", stored)] {
        let ours = || table.skyline(&query).expect("a skyline");
        assert_eq!(ours().rows().numbers(), peer());
        group.bench_function(name, |bencher| bencher.iter(ours));
    }
    group.bench_function("pareto_front", |bencher| bencher.iter(peer));
    group.finish();
}

fn sets_and_cube(criterion: &mut Criterion, stored: &Table) {
    let query = minimising(shared::CRITERIA);
    for k in [4, 5] {
        criterion.bench_function(&format!("groups/count/k={k}"), |bencher| {
            bencher.iter(|| stored.groups(&query, k).and_then(|all| all.count()).expect("a count"))
        });
    }
    for (criteria, k) in [(2, 5), (4, 3)] {
        let query = minimising(criteria);
        criterion.bench_function(&format!("combos/{criteria} sums/k={k}"), |bencher| {
            bencher.iter(|| stored.combos(&query, k).and_then(|all| all.count()).expect("a count"))
        });
    }
    let cube = || stored.cube(&query).expect("a cube");
    criterion.bench_function("cube/skylines", |bencher| bencher.iter(cube));
    criterion.bench_function("cube/signatures", |bencher| {
        bencher.iter(|| cube().signatures().expect("signatures"))
    });
}

/// An entry of a sorted list. The bits of floats that are not negative order as their values do.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    key: u64,
    row: u64,
}

impl Sortable for Entry {
    fn encode<W: Write>(&self, writer: &mut W) -> io::Result<()> {
        writer.write_all([self.key, self.row].map(u64::to_le_bytes).as_flattened())
    }

    fn decode<R: Read>(reader: &mut R) -> io::Result<Self> {
        let mut words = [[0; 8]; 2];
        reader.read_exact(words.as_flattened_mut())?;
        let [key, row] = words.map(u64::from_le_bytes);
        Ok(Self { key, row })
    }
}

/// Ingest does more than the peer: it also writes the column and its list to disk, and syncs them.
fn ingest(criterion: &mut Criterion, columns: &[Vec<f64>], store: &Store) {
    let (table, values) = (in_memory(&columns[..1]), &columns[0]);
    let store = store.with_resources(&Resources::new().memory(SORT_MEMORY as u64));
    let options = Ingest::new().min(["a1"]).force(true);
    let mut group = criterion.benchmark_group("ingest one column");
    group.throughput(Throughput::Elements(values.len() as u64));
    group.bench_function("skysift", |bencher| {
        bencher.iter(|| store.ingest(&table, &options).expect("a store"))
    });
    group.bench_function("extsort", |bencher| {
        bencher.iter(|| {
            let entries =
                values.iter().zip(0..).map(|(value, row)| Entry { key: value.to_bits(), row });
            let sorter = ExternalSorter::new().with_segment_size(SORT_MEMORY / size_of::<Entry>());
            let sorted = sorter.with_parallel_sort().sort(entries).expect("sorted runs");
            assert_eq!(sorted.flatten().count(), values.len());
        })
    });
    group.finish();
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let (columns, directory) = (shared::columns(), tempfile::tempdir()?);
    let store = Store::at(directory.path().join("all"));
    store.ingest(&in_memory(&columns), &Ingest::new())?;
    let stored = store.table()?;
    skyline(&mut criterion, &columns, &stored);
    sets_and_cube(&mut criterion, &stored);
    ingest(&mut criterion, &columns, &Store::at(directory.path().join("one")));
    criterion.final_summary();
    Ok(())
}
