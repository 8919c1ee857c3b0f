use crate::command::Shell;
use crate::cube::skyline;
use crate::model::{Case, dominates, sorted};

#[test]
fn explanations_equal_the_definitions() {
    for seed in 0..40 {
        let case = Case::new(seed, 25);
        let points = case.points();
        let asked = Vec::from_iter(points.iter().skip(seed as usize % 3).step_by(7));
        let rows = Vec::from_iter(asked.iter().map(|(row, _)| *row));
        let subspaces = case.tables[0].cube(&case.query()).unwrap().subspaces();
        let holding = |rows: &[u64]| {
            Vec::from_iter(
                subspaces
                    .iter()
                    .filter(|s| rows.iter().all(|row| skyline(&case, s).contains(row)))
                    .cloned(),
            )
        };
        for table in &case.tables {
            let why = table.why(&case.query().limit(99), &rows).unwrap();
            let mut improvable = Vec::new();
            for (verdict, (row, point)) in why.verdicts.iter().zip(&asked) {
                let dominators = Vec::from_iter(
                    points.iter().filter(|(_, other)| dominates(other, point)).map(|&(row, _)| row),
                );
                assert_eq!(
                    sorted(verdict.dominators.iter().map(|dominator| dominator.row)),
                    dominators,
                    "seed {seed}"
                );
                assert_eq!(
                    (verdict.dominator_count, verdict.subspace_count),
                    (dominators.len() as u64, holding(&[*row]).len() as u64)
                );
                improvable
                    .extend(dominators.iter().any(|other| !rows.contains(other)).then_some(*row));
                assert!(why.swaps.iter().all(|swap| swap.remove != *row
                    || dominators.contains(&swap.add) && !rows.contains(&swap.add)));
            }
            assert_eq!(Vec::from_iter(why.swaps.iter().map(|swap| swap.remove)), improvable);
            assert_eq!(why.shared, holding(&rows));
        }
    }
}

#[test]
fn margins_are_exact() {
    let shell = Shell::new();
    shell.write("t.csv", "price,day\n0.3,2024-03-01\n0.1,2024-02-28\n");
    let answer = shell.on_file_and_store("why", "t.csv", "--min price,day --rows 1").out;
    assert!(
        answer.contains("row 2 is better on price by 0.2 (0.1 against 0.3) and day by 2 days"),
        "{answer}"
    );
    let answer =
        shell.on_file_and_store("why", "t.csv", "--min price,day --rows 1 --format jsonl").out;
    assert!(
        answer.contains(r#""dominators":[{"row":2,"better_by":{"price":0.2,"day":2}}]"#),
        "{answer}"
    );
}
