//! Choosing from a skyline, against the definitions in exact arithmetic.

use crate::command::Shell;
use crate::library::csv;
use crate::model::{Case, GRADES, NAMES, Random, dominates, sorted};
use skysift::{ArrayColumn, ErrorKind, Ingest, Query, Resources, Skyline, Store, Table};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// What the model's points have for a missing value.
const MISSING: i64 = 1_000_000;

/// A row's number and its point.
type Row = (u64, Vec<i64>);

/// A random table with a query, which may have parts and a band or layers.
struct Trial {
    case: Case,
    random: Random,
    query: Query,
    has_parts: bool,
    is_layered: bool,
    /// The most dominators, or layers above it, that a row may have.
    depth: usize,
}

fn trials() -> impl Iterator<Item = Trial> {
    (0..40).map(|seed| Trial::new(seed, if seed < 39 { 1 + 4 * seed as usize } else { 3000 }))
}

impl Trial {
    fn new(seed: u64, rows: usize) -> Self {
        let case = Case::new(seed, rows);
        let mut random = Random(!seed);
        let has_parts = random.below(3) == 0;
        let is_layered = random.below(2) == 0;
        let depth = [0, 0, 2][random.below(3)];
        let mut query = case.query().by(has_parts.then_some("kind")).select(["kind"]);
        if depth > 0 {
            query = if is_layered { query.layers(depth + 1) } else { query.band(depth + 1) };
        }
        Self { case, random, query, has_parts, is_layered, depth }
    }

    fn part_of(&self, row: u64) -> usize {
        if self.has_parts { self.case.kinds[row as usize - 1] } else { 0 }
    }

    /// Those of some rows that the query keeps, each with the number of layers above it.
    fn front(&self, mut rows: Vec<Row>) -> Vec<(Row, usize)> {
        rows.sort_by(|a, b| a.1.cmp(&b.1));
        let mut kept: Vec<(Row, usize)> = Vec::new();
        for row in rows {
            let is_above = |other: &Row| {
                self.part_of(other.0) == self.part_of(row.0) && dominates(&other.1, &row.1)
            };
            let above = kept.iter().filter(|(other, _)| is_above(other));
            let layer = above.clone().map(|(_, layer)| layer + 1).max().unwrap_or(0);
            if self.depth >= if self.is_layered { layer } else { above.count() } {
                kept.push((row, layer));
            }
        }
        sorted(kept)
    }

    /// The answer's rows, part by part in the order of their first rows.
    fn parts(&self) -> Vec<Vec<Row>> {
        let mut parts = BTreeMap::<usize, Vec<Row>>::new();
        for (row, _) in self.front(self.case.points()) {
            parts.entry(self.part_of(row.0)).or_default().push(row);
        }
        sorted(parts.into_values())
    }

    /// Checks the answer from the file and from the store.
    fn check(&self, query: &Query, check: impl Fn(&Skyline)) {
        println!("{query:?}");
        for table in &self.case.tables {
            let found = table.skyline(query).unwrap();
            check(&found);
            assert_eq!(csv(&found.to_table()), csv(&table.skyline_table(query).unwrap()));
        }
    }

    fn name(&self, criterion: usize) -> &'static str {
        NAMES[self.case.criteria[criterion].0]
    }

    /// How many of the model's units make one of a criterion's own.
    fn units(&self, criterion: usize) -> i64 {
        if self.name(criterion) == "tenths" { 10 } else { 1 }
    }
}

/// The number of the row on each line, with its index among the rows.
fn lines(found: &Skyline) -> impl Iterator<Item = (u64, usize)> {
    found.order().into_iter().map(|index| (found.rows().numbers()[index], index))
}

fn is_close(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 1e-9 * (1.0 + b.abs().min(1e12))
}

/// Scales points from 0 to one whole number, which is returned, given the values that span each scale.
fn scaled(rows: &[Row], spans: &[Vec<i64>]) -> (Vec<Vec<i128>>, i128) {
    let ends = |values: &Vec<i64>| {
        let present = values.iter().copied().filter(|&value| value != MISSING);
        let best = present.clone().min().unwrap_or(0);
        (best, (present.max().unwrap_or(0) - best).max(1))
    };
    let ends = Vec::from_iter(spans.iter().map(ends));
    let whole: i64 = ends.iter().map(|(_, range)| range).product();
    let scale = |(&value, &(best, range)): (&i64, &(i64, i64))| {
        i128::from(if value == MISSING { whole } else { (value - best) * (whole / range) })
    };
    let points = rows.iter().map(|(_, point)| point.iter().zip(&ends).map(scale).collect());
    (points.collect(), whole.into())
}

fn columns(rows: &[Row]) -> Vec<Vec<i64>> {
    (0..rows[0].1.len()).map(|own| rows.iter().map(|(_, point)| point[own]).collect()).collect()
}

#[test]
fn picks_are_each_the_farthest_from_the_earlier_ones() {
    for mut trial in trials() {
        let wanted = 1 + trial.random.below(7);
        let mut expected = Vec::new();
        for rows in trial.parts() {
            let (points, _) = scaled(&rows, &columns(&rows));
            let distance = |row: usize, centre: &[i128]| -> i128 {
                points[row].iter().zip(centre).map(|(a, b)| (a - b).pow(2)).sum()
            };
            let nearest = |row: usize, picks: &[usize]| {
                picks.iter().map(|&pick| (distance(row, &points[pick]), pick != row, pick)).min()
            };
            let all = 0..rows.len();
            let mut picks = Vec::from_iter(all.clone().min_by_key(|&row| distance(row, &[0; 4])));
            while picks.len() < wanted.min(rows.len()) {
                let others = all.clone().filter(|row| !picks.contains(row));
                let farthest = others.min_by_key(|&row| Reverse(nearest(row, &picks).unwrap().0));
                picks.extend(farthest);
            }
            for (&pick, turn) in picks.iter().zip(1..) {
                let own = all.clone().filter(|&row| nearest(row, &picks).unwrap().2 == pick);
                expected.push((rows[pick].0, turn, own.count() as u64));
            }
        }
        trial.check(&trial.query.clone().pick(wanted), |found| {
            let (turns, counts) = (found.picks().unwrap(), found.stands_for().unwrap());
            let found = lines(found).map(|(row, index)| (row, turns[index], counts[index]));
            assert_eq!(Vec::from_iter(found), expected);
        });
    }
}

#[test]
fn the_top_rows_have_the_best_weighted_sums() {
    for mut trial in trials() {
        let wanted = 1 + trial.random.below(7);
        let first_weight = trial.random.below(4) as i128;
        let span = |&(column, maximise): &(usize, bool)| {
            let values = trial.case.values.iter().filter_map(|values| values[column]);
            let values = if column == 3 { vec![0, 4] } else { values.collect() };
            Vec::from_iter(values.iter().map(|value| if maximise { -value } else { *value }))
        };
        let spans = Vec::from_iter(trial.case.criteria.iter().map(span));
        let mut expected = Vec::new();
        for rows in trial.parts() {
            let (points, whole) = scaled(&rows, &spans);
            let score = |point: &Vec<i128>| {
                let rest: i128 = point[1..].iter().map(|cost| whole - cost).sum();
                Reverse(first_weight * (whole - point[0]) + rest)
            };
            let best = sorted(points.iter().map(score).zip(rows.iter().map(|row| row.0)));
            let line = |&(score, row): &(Reverse<i128>, u64)| (row, score.0 as f64 / whole as f64);
            expected.extend(best.iter().take(wanted).map(line));
        }
        let weights = [(trial.name(0), first_weight as f64)];
        trial.check(&trial.query.clone().top(wanted).weights(weights), |found| {
            assert_eq!(found.rows().len(), expected.len());
            for ((row, index), &(expected_row, score)) in lines(found).zip(&expected) {
                assert_eq!(row, expected_row);
                assert!(is_close(found.scores().unwrap()[index], score));
            }
        });
    }
}

#[test]
fn epsilon_keeps_the_row_nearest_to_the_corner_of_each_box() {
    // 2024-02-01, the model's first day, is this many days from 1970-01-01.
    const FIRST_DAY: i64 = 19_754;
    for mut trial in trials().chain((60..64).map(|seed| Trial::new(seed, 9000))) {
        // Sizes and values are in hundredths.
        let mut size = |_| [None, Some(5), Some(30), Some(150), Some(400)][trial.random.below(5)];
        let mut sizes = Vec::from_iter((0..trial.case.criteria.len()).map(&mut size));
        sizes[0] = sizes[0].or(Some(200));
        let mut holders = BTreeMap::<(usize, Vec<i64>), (i64, u64)>::new();
        for (row, point) in trial.case.points() {
            let mut corner = point.clone();
            let mut distance = 0;
            for (own, &size) in sizes.iter().enumerate() {
                let Some(size) = size.filter(|_| point[own] != MISSING) else { continue };
                let (column, maximise) = trial.case.criteria[own];
                let start = if column == 2 { FIRST_DAY } else { 0 } * if maximise { -1 } else { 1 };
                let value = (start + point[own]) * 100 / trial.units(own);
                corner[own] = value.div_euclid(size);
                distance += value.rem_euclid(size).pow(2);
            }
            let holder = holders.entry((trial.part_of(row), corner)).or_insert((distance, row));
            *holder = (*holder).min((distance, row));
        }
        let boxes = holders.into_iter().map(|((_, corner), (_, row))| (row, corner));
        let expected = Vec::from_iter(trial.front(boxes.collect()).iter().map(|(row, _)| row.0));
        let named =
            |(own, size): (usize, &Option<i64>)| Some((trial.name(own), (*size)? as f64 / 100.0));
        let query = trial.query.clone().epsilon(sizes.iter().enumerate().filter_map(named));
        trial.check(&query, |found| assert_eq!(found.rows().numbers(), expected));
    }
}

#[test]
fn crowding_is_measured_within_each_layer_of_each_part() {
    for trial in trials() {
        let mut layers = BTreeMap::<(usize, usize), Vec<Row>>::new();
        for (row, layer) in trial.front(trial.case.points()) {
            layers.entry((trial.part_of(row.0), layer)).or_default().push(row);
        }
        let mut expected = BTreeMap::new();
        for rows in layers.values() {
            let (points, whole) = scaled(rows, &columns(rows));
            let mut distances = vec![if rows.len() > 2 { 0.0 } else { f64::INFINITY }; rows.len()];
            for (own, column) in columns(rows).into_iter().enumerate() {
                let order = sorted(column.into_iter().zip(0usize..));
                let (first, last) = (order[0], order[order.len() - 1]);
                if first.0 != last.0 {
                    distances[first.1] = f64::INFINITY;
                    distances[last.1] = f64::INFINITY;
                }
                for three in order.windows(3) {
                    let gap = points[three[2].1][own] - points[three[0].1][own];
                    distances[three[1].1] += gap as f64 / whole as f64;
                }
            }
            expected.extend(rows.iter().map(|row| row.0).zip(distances));
        }
        trial.check(&trial.query.clone().crowding(true), |found| {
            assert!(found.rows().numbers().iter().eq(expected.keys()));
            let mut both = found.crowding().unwrap().iter().zip(expected.values());
            assert!(both.all(|(&found, &expected)| is_close(found, expected)));
        });
    }
}

/// The unit cells below `reference` that some point dominates, slice by slice.
fn cells(points: &[&[i64]], reference: &[i64]) -> i64 {
    let Some((&limit, others)) = reference.split_first() else {
        return (!points.is_empty()).into();
    };
    let slice = |at: i64| {
        let reaching = points.iter().filter(|point| point[0] <= at);
        cells(&Vec::from_iter(reaching.map(|point| &point[1..])), others)
    };
    (points.iter().map(|point| point[0]).min().unwrap_or(limit)..limit).map(slice).sum()
}

#[test]
fn the_hypervolume_is_that_of_each_part() {
    for trial in trials().take(39) {
        let mut query = trial.query.clone();
        let mut reference = Vec::new();
        for &(column, maximise) in &trial.case.criteria {
            let limit = if maximise { 0 } else { 4 };
            let text = match column {
                0 => limit.to_string(),
                1 => format!("0.{limit}"),
                2 => format!("2024-02-0{}", limit + 1),
                _ => GRADES[limit as usize].to_owned(),
            };
            query = query.hypervolume([(NAMES[column], text)]);
            reference.push(limit);
        }
        let units: i64 = (0..reference.len()).map(|own| trial.units(own)).product();
        let line = |rows: &Vec<Row>| {
            let points = Vec::from_iter(rows.iter().map(|(_, point)| &point[..]));
            (trial.part_of(rows[0].0), cells(&points, &reference) as f64 / units as f64)
        };
        let expected = Vec::from_iter(trial.parts().iter().map(line));
        trial.check(&query, |found| match found.hypervolume() {
            Some(volume) => assert_eq!(volume, expected.first().map_or(0.0, |line| line.1)),
            None => {
                let lines = expected.iter().map(|(part, volume)| format!("k{part},{volume}\n"));
                let expected = format!("kind,_hypervolume\n{}", String::from_iter(lines));
                assert_eq!(csv(&found.to_table()), expected);
            }
        });
    }
}

#[test]
fn lines_are_sorted_then_limited_then_counted() {
    for mut trial in trials() {
        let limit = trial.random.below(6);
        let column = trial.random.below(4);
        let direction = ["", " asc", " DESC"][trial.random.below(3)];
        let is_maximised = trial.case.criteria.contains(&(column, true));
        let descends = direction == " DESC" || direction.is_empty() && is_maximised;
        let key = |&row: &u64| {
            let value = trial.case.values[row as usize - 1][column];
            let value = value.map_or(MISSING, |value| if descends { -value } else { value });
            (value, Reverse(trial.case.kinds[row as usize - 1]), row)
        };
        let mut firsts = Vec::new();
        let mut best = Vec::new();
        for rows in trial.parts() {
            firsts.extend(rows.iter().map(|row| row.0).take(limit));
            best.extend(sorted(rows.iter().map(|row| key(&row.0))).into_iter().take(limit));
        }
        let firsts = sorted(firsts);
        let mut query = trial.query.clone().limit(limit);
        trial.check(&query, |found| assert_eq!(found.rows().numbers(), firsts));
        let count = format!("_count\n{}\n", firsts.len());
        trial.check(&query.clone().count(true), |found| assert_eq!(csv(&found.to_table()), count));
        if column == 3 && trial.case.criteria.iter().all(|criterion| criterion.0 != 3) {
            query = query.order("grade", GRADES);
        }
        let expected = Vec::from_iter(sorted(best).into_iter().map(|(.., row)| row));
        trial.check(&query.sort([format!("{}{direction},kind desc", NAMES[column])]), |found| {
            assert_eq!(Vec::from_iter(lines(found).map(|(row, _)| row)), expected);
        });
    }
}

#[test]
fn every_row_is_marked_with_a_skyline_row_that_dominates_it() {
    for trial in trials() {
        let points = BTreeMap::from_iter(trial.case.points());
        let front = trial.front(trial.case.points());
        let layers = BTreeMap::from_iter(front.into_iter().map(|(row, layer)| (row.0, layer)));
        let query = trial.query.clone().mark(true);
        let [text, of_store] =
            trial.case.tables.each_ref().map(|table| csv(&table.skyline_table(&query).unwrap()));
        assert!(text == of_store, "{query:?}");
        assert_eq!(text.lines().count(), 1 + trial.case.values.len());
        for (line, row) in text.lines().skip(1).zip(1u64..) {
            let cells = Vec::from_iter(line.split(','));
            assert_eq!(
                cells[..2],
                [row.to_string(), format!("k{}", trial.case.kinds[row as usize - 1])]
            );
            let flag = points.get(&row).map(|_| layers.contains_key(&row));
            assert_eq!(cells[2].parse().ok(), flag);
            assert_eq!(
                cells.get(4).map(|level| !level.is_empty()),
                (trial.depth > 0).then_some(flag == Some(true))
            );
            match cells[3].parse::<u64>() {
                Ok(other) => {
                    assert_eq!((layers[&other], trial.part_of(other)), (0, trial.part_of(row)));
                    assert!(dominates(&points[&other], &points[&row]));
                }
                Err(_) => assert!(flag.is_none() || layers[&row] == 0),
            }
        }
    }
}

/// Every other row is in the skyline, and is all that dominates the next.
#[test]
fn a_skyline_past_the_budget_is_marked_and_counted_but_not_picked_from() {
    const ROWS: i64 = 40_000;
    let column =
        |name, value: fn(i64) -> i64| ArrayColumn::new(name, Vec::from_iter((0..ROWS).map(value)));
    let table = Table::from_columns([column("a", |row| row), column("b", |row| row / 2)]).unwrap();
    let directory = tempfile::tempdir().unwrap();
    let store = Store::at(directory.path().join("store"));
    store.ingest(&table, &Ingest::new()).unwrap();
    let line = |row: i64| match row % 2 {
        1 => format!("{row},true,\n"),
        _ => format!("{row},false,{}\n", row - 1),
    };
    let expected =
        format!("_row,_skyline,_dominated_by\n{}", String::from_iter((1..=ROWS).map(line)));
    let query = Query::new().min(["a"]).max(["b"]).numbers_only();
    for table in [table, store.table().unwrap()] {
        let table = table.with_resources(&Resources::new().memory(1 << 20));
        let answer = |query: Query| table.skyline_table(&query).map(|answer| csv(&answer));
        assert!(answer(query.clone().mark(true)).unwrap() == expected);
        assert_eq!(answer(query.clone().count(true)).unwrap(), "_count\n20000\n");
        assert_eq!(answer(query.clone().limit(2)).unwrap(), "_row\n1\n3\n");
        assert_eq!(answer(query.clone().pick(2)).unwrap_err().kind(), ErrorKind::Limit);
        let thinned = query.clone().epsilon([("a", 20_000.0), ("b", 10_000.0)]);
        assert_eq!(answer(thinned).unwrap(), "_row\n4001\n24001\n");
    }
}

/// A front of combos is chosen from as a table of its aggregates would be.
#[test]
fn combos_are_chosen_by_their_aggregates() {
    let players = Table::open("examples/players.csv").unwrap();
    let query = Query::new().max(["points", "min(minutes)"]).min(["cost"]).numbers_only();
    let front = players.combos(&query, 3).unwrap();
    let combos: Vec<Vec<u64>> = front.iter().map(Result::unwrap).collect();
    let column = |(place, name): (usize, &str)| {
        let value = |combo: &Vec<u64>| front.aggregates(combo).unwrap()[place].as_f64();
        ArrayColumn::new(name, Vec::from_iter(combos.iter().map(value)))
    };
    let totals =
        Table::from_columns(["points", "minutes", "cost"].into_iter().enumerate().map(column));
    let totals = totals.unwrap();
    let of_rows = Query::new().max(["points", "minutes"]).min(["cost"]).numbers_only();
    let choices: [fn(Query) -> Query; 2] =
        [|query| query.pick(4), |query| query.top(4).weights([("cost", 2.0), ("minutes", 0.5)])];
    for choose in choices {
        let rows = totals.skyline(&choose(of_rows.clone())).unwrap();
        let chosen = players.combos(&choose(query.clone()), 3).unwrap();
        let expected = lines(&rows).map(|(row, _)| combos[row as usize - 1].clone());
        assert!(chosen.iter().map(Result::unwrap).eq(expected));
        let added = |text: &str, skipped: usize, step: usize| {
            let lines = text.lines().skip(1).step_by(step);
            Vec::from_iter(
                lines.map(|line| line.splitn(skipped + 1, ',').last().unwrap().to_owned()),
            )
        };
        assert_eq!(added(&csv(&chosen.to_table(None)), 5, 3), added(&csv(&rows.to_table()), 1, 1));
    }
}

#[test]
fn mistakes_say_what_to_write() {
    let hotels = Table::open("examples/hotels.csv").unwrap();
    let query = || Query::new().min(["price"]).max(["rating"]);
    let mistakes = [
        (query().epsilon([("price", 0.0)]), "give a size above zero"),
        (query().epsilon([("price", f64::NAN)]), "give a size above zero"),
        (query().epsilon([("price", f64::INFINITY)]), "give a size from 1e-100 to 1e100"),
        (query().epsilon([("distance", 1.0)]), r#"choose from "price", "rating""#),
        (query().epsilon([("price", 1.0), ("Price", 2.0)]), "twice"),
        (query().epsilon([("price", 1.0)]).algorithm("sfs"), "sfs has no --epsilon"),
        (query().hypervolume([("price", 300)]), r#"add the lowest value of "rating""#),
        (query().hypervolume([("price", "inf"), ("rating", "0")]), "give a finite number"),
        (query().pick(0), "--pick must be at least 1"),
        (query().pick(2).top(2), "choose one"),
        (query().weights([("price", 2.0)]), "has no effect without --top"),
        (query().top(2).weights([("price", -1.0)]), "zero or more"),
        (query().sort(["prise desc"]), r#"did you mean "price"?"#),
        (query().mark(true).limit(3), "choose one"),
    ];
    for (query, remedy) in mistakes {
        let error = hotels.skyline_table(&query).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Usage);
        assert!(error.to_string().contains(remedy), "{error}");
    }
}

#[test]
fn only_a_terminal_is_told_how_to_choose_from_many_rows() {
    let shell = Shell::new();
    let line = "skysift skyline examples/laptops.csv --min price,weight --max speed,battery";
    let told = shell.run_on_terminal(line).err;
    assert!(told.lines().count() == 1 && told.contains("--pick") && told.contains("--top"));
    assert_eq!(shell.run(line).err, "");
    assert_eq!(shell.run_on_terminal(&format!("{line} --top 300")).err, "");
}

#[test]
fn sizes_and_limits_take_units_and_name_expressions() {
    let shell = Shell::new();
    shell.output("printf 'wait,load\\n5ms,9\\n7ms,8\\n1.2s,1\\n' > runs.csv");
    let ask = |options: &str| {
        shell.output(&format!("skysift skyline runs.csv --min 'wait,load / 2' {options}"))
    };
    assert_eq!(ask("--epsilon wait=0.1s --format ids"), "2\n3\n");
    assert_eq!(ask("--hypervolume wait=1s,load/2=5"), "994\n");
    assert_eq!(ask("--top 1 --weights wait=0 --select load,_score"), "_row,load,_score\n3,1,1\n");
}
