use crate::command::Shell;
use crate::model::{Case, dominates, sorted, subsets};
use skysift::{ArrayColumn, Query, Table};

const ALGORITHMS: [&str; 9] =
    ["auto", "gpr", "gpr-basic", "p-mds", "g-mds", "lu", "point-wise", "unit-wise", "sp"];

#[test]
fn every_algorithm_equals_the_definition() {
    for seed in 0..40 {
        let (case, size) = (Case::new(seed, 12), 1 + seed as usize % 5);
        let points = case.points();
        let beats = |a: usize, b: usize| dominates(&points[a].1, &points[b].1);
        let closed = |set: &Vec<usize>| {
            (0..points.len()).all(|a| set.contains(&a) || !set.iter().any(|&b| beats(a, b)))
        };
        let groups = subsets(points.len(), size).into_iter().filter(closed);
        let expected = sorted(
            groups.map(|set| Vec::from_iter(set.into_iter().map(|member| points[member].0))),
        );
        for (table, algorithm) in
            case.tables.iter().flat_map(|table| ALGORITHMS.map(|name| (table, name)))
        {
            let groups = table.groups(&case.query().algorithm(algorithm), size);
            if points.len() < size {
                assert!(groups.unwrap_err().to_string().contains("cannot make a group"));
                continue;
            }
            let groups = groups.unwrap();
            assert_eq!(
                sorted(groups.iter().map(Result::unwrap)),
                expected,
                "seed {seed}, {algorithm}"
            );
            assert_eq!(groups.count().unwrap(), (expected.len() as u64).into());
            if algorithm == "auto" {
                let in_families: u128 = groups
                    .families()
                    .map(|family| family.unwrap().count().to_u128().unwrap())
                    .sum();
                assert_eq!(in_families, expected.len() as u128);
                assert_eq!(sorted(groups.top(999, &[]).unwrap()), expected);
                assert_eq!(sorted(groups.sample(999, seed).unwrap()), expected);
            }
        }
    }
}

#[test]
fn counts_pass_128_bits_and_listing_is_lazy() {
    let table = Table::from_columns([ArrayColumn::integers("a", vec![1; 200])]).unwrap();
    let groups = table.groups(&Query::new().min(["a"]), 100).unwrap();
    assert_eq!(
        groups.count().unwrap().to_string(),
        "90548514656103281165404177077484163874504589675413336841320"
    );
    assert_eq!(groups.iter().next().unwrap().unwrap(), Vec::from_iter(1..=100));
}

#[test]
fn weights_steer_the_top_groups() {
    let shell = Shell::new();
    let top = |weights| {
        shell.ids(
            "groups",
            "cases/gpr.csv",
            &format!("-k 3 --min a1,a2 --top 1 --weights {weights}"),
        )
    };
    assert_eq!((top("a1=1,a2=0"), top("a1=0")), ("1 3 7".into(), "5 7 11".into()));
}

#[test]
fn a_flood_of_groups_must_be_asked_for() {
    let shell = Shell::new();
    shell.write("same.csv", format!("a\n{}", "1\n".repeat(200)));
    let line = "skysift groups same.csv -k 3 --min a --format ids";
    let refused = shell.run(line);
    assert!(
        refused.status == 1
            && refused.out.is_empty()
            && refused.err.contains("1313400 groups")
            && refused.err.contains("--all")
    );
    let preview = shell.run_on_terminal(line);
    assert!(
        preview.out.lines().count() == 20 && preview.err.starts_with("1,313,400 groups"),
        "{preview:?}"
    );
    assert_eq!(shell.output(&format!("{line} --limit 2")), "1 2 3\n1 2 4\n");
    let piped = shell.run(&format!("({line} --all --quiet; echo $? >&2) | head -n 1"));
    assert_eq!((&*piped.out, &*piped.err), ("1 2 3\n", "0\n"));
}

#[test]
fn a_count_that_nobody_asked_for_gives_way() {
    let shell = crate::command::Shell::new();
    let mut random = crate::model::Random(5);
    let mut line = |_| [(); 3].map(|()| random.below(1 << 20).to_string()).join(",") + "\n";
    shell.write("many.csv", format!("a,b,c\n{}", (0..3000).map(&mut line).collect::<String>()));
    // Counting these groups would take hours.
    let groups = "skysift groups many.csv -k 40 --min a,b,c --format ids";
    let limited = shell.run(&format!("{groups} --limit 3"));
    assert_eq!(limited.out.lines().count(), 3);
    assert!(limited.err.contains("see --count"), "{limited:?}");
    assert!(shell.run(groups).err.contains("there are over 1000000 groups"));
}
