use crate::command::Shell;
use crate::model::{Case, NAMES, Random, dominates};
use skysift::{Cube, Query, Subspace, Table};

/// The skyline of a subspace, from the definition.
pub fn skyline(case: &Case, subspace: &Subspace) -> Vec<u64> {
    let is_in =
        |place: &usize| subspace.criteria().any(|name| name == NAMES[case.criteria[*place].0]);
    let project = |(row, point): (u64, Vec<i64>)| {
        (row, Vec::from_iter((0..point.len()).filter(is_in).map(|place| point[place])))
    };
    let points: Vec<_> = case.points().into_iter().map(project).collect();
    points
        .iter()
        .filter(|(_, own)| !points.iter().any(|(_, other)| dominates(other, own)))
        .map(|&(row, _)| row)
        .collect()
}

#[test]
fn every_algorithm_equals_the_definition() {
    for seed in 0..30 {
        let case = Case::new(seed, 60);
        let signatures = case.tables[0].cube(&case.query()).unwrap().signatures().unwrap();
        for (table, algorithm) in
            ["auto", "auto", "bus", "tds", "bnls", "sfss", "dcs"].into_iter().enumerate()
        {
            let no_prune = algorithm != "auto" && seed % 3 > 0;
            let query = case.query().algorithm(algorithm).no_prune(no_prune);
            let cube = case.tables[table % 2].cube(&query).unwrap();
            assert_eq!(cube.signatures().unwrap(), signatures);
            assert_eq!(cube.subspaces().len(), (1 << case.criteria.len()) - 1);
            for subspace in cube.subspaces() {
                let expected = skyline(&case, &subspace);
                assert_eq!(
                    cube.skyline(&subspace),
                    expected,
                    "seed {seed}, {algorithm}, {subspace}"
                );
                let holding = signatures.iter().filter(|signature| signature.holds_in(&subspace));
                assert_eq!(
                    crate::model::sorted(holding.flat_map(|signature| signature.rows.clone())),
                    expected
                );
                assert!(
                    expected.iter().take(2).all(|&row| cube.subspaces_of(row).contains(&subspace))
                );
            }
        }
    }
}

#[test]
fn a_cube_takes_in_new_rows_without_the_old_table() {
    let shell = Shell::new();
    shell.write("old.csv", "a,b,name\n1,5,p\n5,1,q\n3,3,r\n9,9,s\n");
    shell.write("new.csv", "name,b,a\nt,2.5,2\nu,1,7\nv,8,8\n");
    let query = Query::new().min(["a", "b"]);
    let paths = [shell.path("old.csv"), shell.path("new.csv")];
    let whole = Table::open_with(&paths, &Default::default(), &Default::default())
        .unwrap()
        .cube(&query)
        .unwrap();
    let old = Table::open(&paths[0]).unwrap().cube(&query).unwrap();
    std::fs::remove_file(&paths[0]).unwrap();
    let updated = old.append(&Table::open(&paths[1]).unwrap()).unwrap();
    assert_eq!(updated.signatures().unwrap(), whole.signatures().unwrap());
    let names = |cube: &Cube| {
        Vec::from_iter((0..cube.rows().len()).map(|row| cube.rows().value(row, 2).to_string()))
            .concat()
    };
    assert_eq!([names(&updated), names(&whole)], ["pqtu"; 2]);
}

#[test]
fn roll_up_and_drill_down_move_by_one_criterion() {
    let shell = Shell::new();
    let moved = |flags: &str| {
        shell.output(&format!("skysift cube cases/cube.csv --min a,c,d --format jsonl {flags}"))
    };
    assert_eq!(
        moved("--subspace d --roll-up"),
        "{\"subspace\":[\"a\",\"d\"],\"rows\":[3]}\n{\"subspace\":[\"c\",\"d\"],\"rows\":[2,4]}\n"
    );
    assert_eq!(
        moved("--subspace a,d --drill-down"),
        "{\"subspace\":[\"a\"],\"rows\":[3]}\n{\"subspace\":[\"d\"],\"rows\":[3,4]}\n"
    );
    assert_eq!(
        moved("--subspace d --signatures"),
        "{\"rows\":[3,4],\"subspace\":[\"d\"],\"decisive\":[[\"d\"]]}\n"
    );
}

#[test]
fn chosen_subspaces_are_those_of_the_whole_cube() {
    let shell = Shell::new();
    let mut random = Random(7);
    let mut cell = |gaps: bool| match random.below(if gaps { 5 } else { 4 }) {
        4 => String::new(),
        value => value.to_string(),
    };
    for gaps in [false, true] {
        let lines = (0..60).map(|_| [false, gaps, false, gaps].map(&mut cell).join(",") + "\n");
        let file = format!("gaps-{gaps}.csv");
        shell.write(&file, "a,b,c,d\n".to_owned() + &lines.collect::<String>());
        for options in [
            "--subspace a,c",
            "--subspace c,b --roll-up --format jsonl",
            "--subspace a,b,d --drill-down --missing worst --format ids",
            "--subspace a,c --order d=3,2,1,0 --where 'b > 0'",
        ] {
            let options = format!("--min a,b --max c,d {options}");
            let chosen = shell.on_file_and_store("cube", &file, &options);
            let whole = shell.run(&format!("skysift cube {file} {options} --algorithm bus"));
            assert!(whole.out.lines().count() > 1, "{options}: {whole:?}");
            assert_eq!((chosen.out, chosen.err), (whole.out, whole.err), "{options}");
        }
    }
}

#[test]
fn a_subspace_of_a_cube_past_the_memory_is_answered() {
    let shell = Shell::new();
    let mut random = Random(3);
    let names = Vec::from_iter((1..=20).map(|column| format!("a{column}"))).join(",");
    let mut line = |_| [(); 20].map(|()| random.below(1000).to_string()).join(",") + "\n";
    shell.write("wide.csv", format!("{names}\n{}", (0..500).map(&mut line).collect::<String>()));
    let cube = format!("skysift cube wide.csv --min {names} --memory 16MiB --format ids");
    assert!(shell.run(&cube).err.contains("past the memory budget"));
    let skyline = shell.output("skysift skyline wide.csv --min a2,a7 --format ids");
    let subspace = shell.output(&format!("{cube} --subspace a7,a2"));
    assert!(subspace.split_whitespace().eq(skyline.split_whitespace()));
}
