//! Each kind of query, with every option and every part of its answer.

use super::{cheap_and_good, front, path, shops};
use skysift::{
    ArrayColumn, Count, Field, Missing, Query, Result, Rows, Sets, Subspace, Table, Value,
};

fn names(fields: &[Field]) -> Vec<&str> {
    fields.iter().map(Field::name).collect()
}

fn sorted(sets: Sets) -> Vec<Vec<u64>> {
    let mut sets: Vec<_> = sets.collect::<Result<_>>().unwrap();
    sets.sort();
    sets
}

fn printed(items: &[impl ToString]) -> Vec<String> {
    items.iter().map(ToString::to_string).collect()
}

#[test]
fn a_skyline_has_rows_and_a_report() -> Result<()> {
    let skyline = shops().skyline(&cheap_and_good().select(["score"]).select(["name"]))?.clone();
    let rows = skyline.rows();
    assert_eq!(rows.numbers(), [1, 2, 3, 5]);
    assert_eq!((rows.len(), rows.is_empty()), (4, false));
    assert_eq!((rows.position(5), rows.position(4)), (Some(3), None));
    assert_eq!(names(rows.fields()), ["score", "name"]);
    assert_eq!((rows.value(3, 0), rows.value(3, 1)), (Value::Integer(9), Value::Text("E")));
    assert_eq!((skyline.dominators(), skyline.layers()), (Some(&[0; 4][..]), None));
    assert!(Rows::default().is_empty());

    let report = skyline.report();
    assert_eq!((report.algorithm, report.rows_total), ("auto", 7));
    assert!(report.rows_scanned >= 4 && report.candidates >= 4 && report.pages_read > 0);
    assert!(!report.simd.is_empty());
    assert!(!report.notices.is_empty(), "row 7 was skipped");

    let all_columns = shops().skyline(&cheap_and_good())?;
    assert_eq!(names(all_columns.rows().fields()), ["name", "kind", "cost", "score"]);
    let no_columns = shops().skyline(&cheap_and_good().numbers_only())?;
    assert_eq!(no_columns.rows().numbers(), [1, 2, 3, 5]);
    assert!(no_columns.rows().fields().is_empty());
    Ok(())
}

#[test]
fn options_choose_the_rows_of_a_skyline() {
    let rows = |query: Query| front(&shops(), &query);
    assert_eq!(rows(Query::default().min([" COST,score"])), [1]);
    assert_eq!(rows(cheap_and_good().distinct(true)), [1, 2, 5]);
    assert_eq!(rows(cheap_and_good().distinct(true).distinct(false)), [1, 2, 3, 5]);
    assert_eq!(rows(cheap_and_good().filter("cost > 2").filter("kind = y")), [4]);
    assert_eq!(rows(Query::new().max(["score"]).by(["kind"])), [5, 7]);
    assert_eq!(rows(Query::new().max(["kind", "score"]).order("kind", ["x", "y"])), [5, 7]);
    assert_eq!(rows(cheap_and_good().by(["kind"]).missing(Missing::Skip)), [1, 2, 3, 5]);
    assert_eq!(rows(cheap_and_good().by(["kind"]).missing(Missing::Worst)), [1, 2, 3, 5, 7]);
    assert_eq!(Missing::default(), Missing::Skip);
    assert_eq!([Missing::Skip, Missing::Worst, Missing::Error].map(|it| it as u8), [0, 1, 2]);
}

#[test]
fn bands_and_layers() -> Result<()> {
    for algorithm in ["auto", "presorted", "bnl", "sfs"] {
        let skyline = shops().skyline(&cheap_and_good().algorithm(algorithm))?;
        assert_eq!(skyline.rows().numbers(), [1, 2, 3, 5]);
        assert_eq!(skyline.report().algorithm, algorithm);
    }
    let band = shops().skyline(&cheap_and_good().band(3))?;
    assert_eq!(band.rows().numbers(), [1, 2, 3, 4, 5]);
    assert_eq!((band.dominators(), band.layers()), (Some(&[0, 0, 0, 2, 0][..]), None));
    let layers = shops().skyline(&cheap_and_good().layers(usize::MAX))?;
    assert_eq!((layers.dominators(), layers.layers()), (None, Some(&[1, 1, 1, 2, 1, 3][..])));
    assert_eq!(front(&shops(), &cheap_and_good().layers(2)), [1, 2, 3, 4, 5]);
    Ok(())
}

#[test]
fn groups() -> Result<()> {
    let all = [[1, 2, 3], [1, 2, 5], [1, 3, 5], [2, 3, 4], [2, 3, 5]];
    let groups = shops().groups(&cheap_and_good(), 3)?.clone();
    assert_eq!(groups.skyline(), [1, 2, 3, 5]);
    assert_eq!(groups.rows().numbers(), [1, 2, 3, 4, 5]);
    assert_eq!(groups.count()?, 5.into());
    assert_eq!(sorted(groups.iter()), all);
    assert_eq!(groups.iter().last().unwrap()?, [2, 3, 4]);
    assert_eq!(groups.top(1, &[("cost", 0.0)])?, [[2, 3, 5]]);
    assert_eq!(groups.top(1, &[("cost", 5.0), ("score", 1.0)])?, [[1, 2, 3]]);
    assert_eq!(groups.top(9, &[])?.len(), 5);
    assert_eq!(groups.report().rows_total, 7);

    assert_eq!(groups.sample(2, 7)?, groups.sample(2, 7)?);
    let mut drawn = groups.sample(9, 7)?;
    drawn.sort();
    assert_eq!(drawn, all);

    let families: Vec<_> = groups.families().collect::<Result<_>>()?;
    let parts: Vec<_> = families.iter().map(|it| (&it.fixed[..], it.choose, it.free)).collect();
    assert_eq!(parts, [(&[][..], 3, 4), (&[2, 3, 4][..], 0, 2)]);
    assert_eq!(families[0].count(), Count::from(4));
    assert_ne!(families[0], families[1].clone());

    for name in ["gpr", "gpr-basic", "p-mds", "g-mds", "lu", "point-wise", "unit-wise", "sp"] {
        let groups = shops().groups(&cheap_and_good().algorithm(name), 3)?;
        assert_eq!(sorted(groups.iter()), all, "{name}");
        assert_eq!((groups.count()?, groups.report().algorithm), (5.into(), name));
    }
    Ok(())
}

#[test]
fn a_listing_outlives_its_answer_and_crosses_threads() -> Result<()> {
    let listing = shops().groups(&cheap_and_good(), 2)?.iter();
    assert_eq!(std::thread::spawn(|| listing.count()).join().unwrap(), 6);
    Ok(())
}

#[test]
fn counts_are_exact_at_any_size() -> Result<()> {
    let column = |name| ArrayColumn::integers(name, (0..140).collect());
    let table = Table::from_columns([column("cost"), column("score")])?;
    let count = table.groups(&cheap_and_good(), 70)?.count()?;
    assert_eq!(count.to_string(), "93820969697840041204785894580506297666600");
    assert_eq!(count.to_u128(), None);
    assert!(count > Count::from(u64::MAX));
    assert_eq!(Count::default().to_u128(), Some(0));
    assert_eq!(format!("{:>4}", Count::from(12)), "  12");
    Ok(())
}

#[test]
fn combos() -> Result<()> {
    let combos = shops().combos(&cheap_and_good(), 2)?.clone();
    assert_eq!((combos.k(), combos.count()?), (2, 4.into()));
    assert_eq!(names(combos.fields()), ["sum(cost)", "sum(score)"]);
    assert_eq!(combos.aggregates(&[1, 5])?, [Value::Integer(5), Value::Integer(11)]);
    assert_eq!(combos.rows().value(combos.rows().position(5).unwrap(), 0), Value::Text("E"));
    assert_eq!(combos.report().rows_total, 7);
    let vector = |combo: Result<Vec<u64>>| Ok(printed(&combos.aggregates(&combo?)?).join(" "));
    let vectors: Vec<String> = combos.iter().map(vector).collect::<Result<_>>()?;
    assert_eq!(vectors, ["3 7", "4 10", "5 11", "6 14"]);

    for name in ["auto", "osm", "css", "pbp", "bbs", "brute"] {
        let combos = shops().combos(&cheap_and_good().algorithm(name), 2)?;
        assert_eq!((combos.count()?, combos.report().algorithm), (4.into(), name));
    }
    let extremes = Query::new().min(["max(cost)"]).max(["min(score)"]).algorithm("wcm");
    assert_eq!(sorted(shops().combos(&extremes, 2)?.iter()), [[2, 3]]);
    let every = shops().combos(&cheap_and_good().all(true), 2)?;
    assert_eq!(sorted(every.iter()), [[1, 2], [1, 3], [1, 5], [2, 3], [2, 5], [3, 5]]);
    assert_eq!(every.count()?, 6.into());

    let query = Query::new().max(["avg(score)", "min(score)"]).min(["max(cost)"]);
    let mixed = shops().combos(&query, 2)?;
    assert_eq!(names(mixed.fields()), ["avg(score)", "min(score)", "max(cost)"]);
    assert_eq!(printed(&mixed.aggregates(&[2, 5])?), ["7", "5", "4"]);

    let mut sizes = Vec::new();
    for combos in shops().combos_by_size(&cheap_and_good(), 1..=2)? {
        let combos = combos?;
        sizes.push((combos.k(), combos.count()?));
    }
    assert_eq!(sizes, [(1, 3.into()), (2, 4.into())]);
    Ok(())
}

#[test]
fn teams_under_bounds_and_quotas() -> Result<()> {
    let query = Query::new()
        .max(["sum(points)"])
        .having("sum(cost) <= 300")
        .take("position", [("GK", 1..=1), ("DEF", 1..=2), ("MID", 1..=2), ("FWD", 1..=2)]);
    let teams = Table::open(path("players.csv"))?.combos(&query, 5)?;
    let team = teams.iter().next().unwrap()?;
    assert_eq!(names(teams.fields()), ["sum(points)", "sum(cost)"]);
    assert_eq!(teams.aggregates(&team)?[0], Value::Integer(687));

    // Bounds add up, but a second `take` replaces the first.
    let best = Query::new().max(["score"]);
    let bounded = best.clone().having("sum(cost) <= 5").having("min(score) >= 3");
    assert_eq!(sorted(shops().combos(&bounded, 2)?.iter()), [[2, 3]]);
    let replaced = best.clone().take("kind", [("x", 2..=2)]).take("kind", [("y", 2..=2)]);
    assert_eq!(sorted(shops().combos(&replaced, 2)?.iter()), [[3, 7]]);
    let replaced = best.clone().take("name", [("A", 1..=1)]).take("kind", [("y", 2..=2)]);
    assert_eq!(sorted(shops().combos(&replaced, 2)?.iter()), [[3, 7]]);

    let infeasible = shops().combos(&best.having("sum(cost) < 3"), 2)?;
    assert_eq!(infeasible.count()?, 0.into());
    assert!(!infeasible.report().notices.is_empty());
    Ok(())
}

#[test]
fn cubes() -> Result<()> {
    let cube = shops().cube(&Query::new().max(["score"]).min(["cost"]))?;
    let subspaces = cube.subspaces();
    assert_eq!(printed(&subspaces), ["cost", "score", "cost,score"]);
    let skylines: Vec<_> = subspaces.iter().map(|subspace| cube.skyline(subspace)).collect();
    assert_eq!(skylines, [vec![1], vec![5], vec![1, 2, 3, 5]]);
    assert_eq!(cube.rows().value(cube.rows().position(5).unwrap(), 0), Value::Text("E"));
    assert_eq!(cube.report().rows_total, 7);

    let cost: Subspace = cube.subspace(["cost"])?;
    let both = cube.subspace(["score,cost"])?;
    assert_eq!(both.criteria().collect::<Vec<_>>(), ["cost", "score"]);
    assert_eq!(cost.roll_up(), [both.clone()]);
    assert_eq!(both.drill_down(), subspaces[..2]);
    assert_eq!(cube.subspaces_of(1), [cost.clone(), both.clone()]);
    assert!(cube.subspaces_of(6).is_empty());
    assert!(std::collections::HashSet::<_>::from_iter(subspaces).contains(&cost));

    let signatures = cube.signatures()?;
    let rows: Vec<_> = signatures.iter().map(|signature| signature.rows.clone()).collect();
    assert_eq!(rows, [vec![1], vec![5], vec![2, 3]]);
    assert_eq!(signatures[0].subspace, both);
    assert_eq!(signatures[0].decisive, [cost.clone()]);
    assert!(signatures[0].holds_in(&cost) && !signatures[2].holds_in(&cost));

    let longer = cube.append(&Table::from_columns([
        ArrayColumn::text("name", vec!["H".into()]),
        ArrayColumn::text("kind", vec!["x".into()]),
        ArrayColumn::integers("score", vec![6]),
        ArrayColumn::integers("cost", vec![1]),
    ])?)?;
    assert_eq!((longer.skyline(&cost), longer.skyline(&both)), (vec![1, 8], vec![5, 8]));
    assert_eq!(cube.skyline(&cost), [1]);

    for name in ["bus", "tds", "bnls", "sfss", "dcs"] {
        let other = shops().cube(&cheap_and_good().algorithm(name))?;
        assert_eq!((other.signatures()?, other.report().algorithm), (signatures.clone(), name));
    }
    Ok(())
}

#[test]
fn explanations() -> Result<()> {
    let why = shops().why(&cheap_and_good().select(["name"]).limit(1), &[6, 1])?.clone();
    let [optimal, beaten] = &why.verdicts[..] else { panic!("a verdict for each row") };
    assert_eq!((optimal.row, optimal.dominator_count, optimal.subspace_count), (1, 0, 2));
    assert_eq!(printed(&optimal.least_subspaces), ["cost"]);
    assert_eq!((beaten.row, beaten.dominator_count, beaten.subspace_count), (6, 4, 0));
    let [dominator] = &beaten.dominators[..] else { panic!("the limit is 1") };
    assert_eq!(dominator.row, 2);
    assert_eq!(dominator.margins, [Value::Integer(3), Value::Integer(2)]);
    let [swap] = why.swaps[..] else { panic!("one swap") };
    assert_eq!((swap.remove, swap.add), (6, 2));
    assert!(why.shared.is_empty());
    assert_eq!(why.rows.numbers(), [1, 2, 6]);
    assert_eq!(names(why.rows.fields()), ["name"]);
    assert_eq!(why.criteria.numbers(), [1, 2, 6]);
    assert_eq!(names(why.criteria.fields()), ["cost", "score"]);
    assert_eq!(why.report.rows_total, 7);

    let group = shops().why(&cheap_and_good(), &[1, 5])?;
    assert_eq!(printed(&group.shared), ["cost,score"]);
    assert!(group.swaps.is_empty());
    Ok(())
}
