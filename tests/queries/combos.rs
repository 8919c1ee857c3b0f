use crate::command::Shell;
use crate::model::{Case, NAMES, Random, dominates, sorted, subsets};
use skysift::{ArrayColumn, ErrorKind, Missing, Query, Resources, Table};

/// Whether a set's values of `whole`, all present, keep to a bound.
type Holds = fn(&[i64]) -> bool;

const BOUNDS: [(&str, Holds); 7] = [
    ("sum(whole) <= 2", |values| values.iter().sum::<i64>() <= 2),
    ("whole > 3", |values| values.iter().sum::<i64>() > 3),
    ("avg(whole) between 0.5 and 1.5", |values| {
        (values.len() as i64..=3 * values.len() as i64).contains(&(2 * values.iter().sum::<i64>()))
    }),
    ("sum(whole) = 1", |values| values.iter().sum::<i64>() == 1),
    ("min(whole) >= 0", |values| values.iter().all(|&value| value >= 0)),
    ("min(whole) < 0 and max(whole) >= 0", |values| {
        values.iter().any(|&value| value < 0) && values.iter().any(|&value| value >= 0)
    }),
    ("max(whole) = 0", |values| values.iter().max() == Some(&0)),
];

#[test]
fn every_algorithm_equals_the_definition() {
    let mut compared_with_wcm = 0;
    for seed in 0..120 {
        let (mut case, mut random) = (Case::new(seed, 10), Random(!seed));
        let bound = BOUNDS.get(random.below(12));
        case.missing = if bound.is_some() { Missing::Skip } else { case.missing };
        let functions = [0, 1, 2, 3].map(|column| {
            ["min", "max", "sum", "avg"][random.below(if column < 2 { 4 } else { 2 })]
        });
        let mut query =
            case.query_with(|column| format!("{}({})", functions[column], NAMES[column]));
        let mut points = case.points();
        if let Some((text, _)) = bound {
            query = query.having(*text);
            points.retain(|&(row, _)| case.values[row as usize - 1][0].is_some());
        }
        let has_quotas = random.below(4) == 0;
        if has_quotas {
            query = query.take("kind", [("k0", 1..=2), ("k2", 0..=1)]);
        }
        let front = |size: usize| {
            let row = |&member: &usize| points[member].0 as usize - 1;
            let allowed = |set: &Vec<usize>| {
                let taken =
                    |kind| set.iter().filter(|member| case.kinds[row(member)] == kind).count();
                bound.is_none_or(|(_, holds)| {
                    holds(&Vec::from_iter(
                        set.iter().map(|member| case.values[row(member)][0].unwrap()),
                    ))
                }) && (!has_quotas || (1..=2).contains(&taken(0)) && taken(1) == 0 && taken(2) <= 1)
            };
            let aggregate =
                |set: &[usize], (place, &(column, maximise)): (usize, &(usize, bool))| {
                    let values = set.iter().map(|&member| points[member].1[place]);
                    match functions[column] {
                        "sum" | "avg" => values.sum(),
                        function if (function == "max") == maximise => values.min().unwrap(),
                        _ => values.max().unwrap(),
                    }
                };
            let vector = |set: &[usize]| {
                Vec::from_iter(
                    case.criteria.iter().enumerate().map(|criterion| aggregate(set, criterion)),
                )
            };
            let all: Vec<(Vec<i64>, Vec<usize>)> = subsets(points.len(), size)
                .into_iter()
                .filter(allowed)
                .map(|set| (vector(&set), set))
                .collect();
            let best =
                all.iter().filter(|(own, _)| !all.iter().any(|(other, _)| dominates(other, own)));
            sorted(best.map(|(vector, set)| {
                (Vec::from_iter(set.iter().map(|&member| points[member].0)), vector.clone())
            }))
        };
        let sizes = 2..=3.min(points.len());
        for all in [false, true].into_iter().filter(|_| !sizes.is_empty()) {
            let mut answers = Vec::new();
            for (table, algorithm) in
                ["auto", "auto", "osm", "wcm", "css", "pbp", "bbs", "brute"].into_iter().enumerate()
            {
                let no_prune = algorithm != "auto" && (seed as usize + table / 2).is_multiple_of(2);
                let query = query.clone().all(all).algorithm(algorithm).no_prune(no_prune);
                let search = case.tables[table % 2].combos_by_size(&query, sizes.clone());
                if algorithm == "wcm" {
                    if search.as_ref().is_err_and(|error| error.kind() == ErrorKind::Usage) {
                        continue;
                    }
                    compared_with_wcm += 1;
                }
                let list = |combos: skysift::Combos| {
                    let found = sorted(combos.iter().map(Result::unwrap));
                    assert_eq!(combos.count().unwrap(), (found.len() as u64).into());
                    found
                };
                let found: Vec<_> = search.unwrap().map(Result::unwrap).map(list).collect();
                // Among all the rows, another of the combos that tie may be the first.
                if answers.is_empty() || no_prune && !all && !answers.contains(&found) {
                    answers.push(found);
                } else if all || !no_prune {
                    assert_eq!(found, answers[0], "seed {seed}, {algorithm}");
                }
            }
            for (size, found) in answers.into_iter().flat_map(|found| sizes.clone().zip(found)) {
                let expected = front(size);
                let vector = |combo: &Vec<u64>| {
                    &expected
                        .iter()
                        .find(|(rows, _)| rows == combo)
                        .expect("a combo of the front")
                        .1
                };
                let mut vectors = sorted(expected.iter().map(|(_, vector)| vector));
                if !all {
                    vectors.dedup();
                }
                assert_eq!(
                    sorted(found.iter().map(vector)),
                    vectors,
                    "seed {seed}, size {size}, {query:?}"
                );
            }
        }
    }
    assert!(compared_with_wcm > 30, "wcm refused all but {compared_with_wcm} queries");
}

#[test]
fn billions_of_tied_combos_are_counted_without_listing() {
    let table =
        Table::from_columns([ArrayColumn::integers("a", (0..3000).map(|row| row % 3).collect())])
            .unwrap();
    let count = |criterion| {
        table
            .combos(&Query::new().max([criterion]).all(true), 5)
            .unwrap()
            .count()
            .unwrap()
            .to_string()
    };
    assert_eq!([count("sum(a)"), count("min(a)")], ["8250291250200"; 2]);
    // All sets of five, less those that have no 2.
    assert_eq!(count("max(a)"), (2_018_257_871_250_600u64 - 265_335_665_000_400).to_string());
}

#[test]
fn aggregates_are_exact_and_sizes_are_labelled() {
    let shell = Shell::new();
    shell.write("t.csv", "a,b\n0.1,9223372036854775807\n0.2,9223372036854775807\n0.4,0\n");
    let answer = shell
        .on_file_and_store("combos", "t.csv", "-k 1..2 --min 'a,avg(a)' --max b --select a")
        .out;
    let lines = [
        "_k,_group,_row,a,sum(a),avg(a),sum(b)",
        "1,1,1,0.1,0.1,0.1,9223372036854775807",
        "2,2,1,0.1,0.3,0.15,18446744073709551614",
        "2,2,2,0.2,0.3,0.15,18446744073709551614",
    ];
    assert_eq!(answer.lines().collect::<Vec<_>>(), lines);
}

#[test]
fn nothing_feasible_is_an_empty_answer_with_a_notice() {
    let outcome = Shell::new().on_file_and_store(
        "combos",
        "cases/stocks.csv",
        "-k 2 --min risk --having 'sum(cost) < 0' --format ids",
    );
    assert!(
        outcome.status == 0
            && outcome.out.is_empty()
            && outcome.err.contains("no combo of 2 is feasible"),
        "{outcome:?}"
    );
}

#[test]
fn a_search_past_the_budget_says_what_to_narrow() {
    let squares = |sign: i64| (0..300).map(|row: i64| sign * row.pow(3)).collect();
    let table = Table::from_columns([
        ArrayColumn::integers("a", squares(1)),
        ArrayColumn::integers("b", squares(-1)),
    ]);
    let error = table
        .unwrap()
        .with_resources(&Resources::new().memory(1 << 20))
        .combos(&Query::new().min(["a,b"]), 4)
        .unwrap_err();
    assert!(
        error.kind() == ErrorKind::Limit && error.to_string().contains("a smaller k"),
        "{error}"
    );
}
