//! Any mix of team rules against their definitions, on files and stores.

use crate::model::{Random, dominates, sorted};
use skysift::{Combos, Ingest, Query, Store, Table};
use std::collections::BTreeSet;
use std::fmt::Write;
use tempfile::TempDir;

const POSITIONS: [&str; 7] = ["G", "F", "C", "G", "F", "G/F", "F / C"];

#[derive(Clone, Debug)]
struct Player {
    name: usize,
    position: &'static str,
    club: Option<usize>,
    side: usize,
    cost: i64,
    points: i64,
}

fn random_players(random: &mut Random, rows: usize) -> Vec<Player> {
    let levels = [2, 3, 9][random.below(3)];
    let clubs = 2 + random.below(5);
    let player = |_| Player {
        name: random.below(rows),
        position: POSITIONS[random.below(POSITIONS.len())],
        club: (random.below(12) > 0).then(|| random.below(clubs)),
        side: random.below(2),
        cost: random.below(levels) as i64,
        points: random.below(levels) as i64 - 1,
    };
    (0..rows).map(player).collect()
}

/// The players as a file, and as a store of it.
fn tables(players: &[Player], directory: &TempDir) -> [Table; 2] {
    let mut text = "name,position,club,side,cost,points\n".to_owned();
    for Player { name, position, club, side, cost, points } in players {
        let club = club.map_or(String::new(), |club| format!("c{club}"));
        writeln!(text, "n{name},{position},{club},{side},{cost},{points}").unwrap();
    }
    let path = directory.path().join("players.csv");
    std::fs::write(&path, text).unwrap();
    let file = Table::open(path).unwrap();
    let store = Store::at(directory.path().join("store"));
    store.ingest(&file, &Ingest::new()).unwrap();
    [file, store.table().unwrap()]
}

/// A criterion: its text, whether it is maximised, and its value for a team.
type Criterion = (&'static str, bool, fn(&[&Player]) -> i64);

const CRITERIA: [Criterion; 5] = [
    ("points", true, |team| team.iter().map(|player| player.points).sum()),
    ("cost", false, |team| team.iter().map(|player| player.cost).sum()),
    ("min(points)", true, |team| team.iter().map(|player| player.points).min().unwrap()),
    ("min(cost)", false, |team| team.iter().map(|player| player.cost).min().unwrap()),
    ("count(club in (c0, c1))", true, |team| count(team, |p| matches!(p.club, Some(0 | 1))) as i64),
];

fn count(team: &[&Player], passes: impl Fn(&Player) -> bool) -> usize {
    team.iter().filter(|player| passes(player)).count()
}

#[derive(Debug)]
struct Rules {
    size: usize,
    criteria: Vec<usize>,
    /// One G, one or two F and at most one C.
    takes_positions: bool,
    splits: bool,
    /// One or two of each side.
    takes_sides: bool,
    most_per_club: Option<usize>,
    has_distinct_names: bool,
    required_name: Option<usize>,
    budget: Option<i64>,
    /// At least one member is of club 1, and at most one costs nothing.
    counts: bool,
}

impl Rules {
    fn random(random: &mut Random, players: &[Player], size: usize) -> Self {
        let criteria = [1, 1, 1, 2, 2, 3][random.below(6)];
        let criteria: BTreeSet<usize> = (0..criteria).map(|_| random.below(7) % 5).collect();
        let takes_positions = random.below(2) == 0;
        Self {
            size,
            criteria: Vec::from_iter(criteria),
            takes_positions,
            splits: takes_positions && random.below(3) > 0,
            takes_sides: random.below(4) == 0,
            most_per_club: (random.below(2) == 0).then(|| 1 + random.below(2)),
            has_distinct_names: random.below(3) == 0,
            required_name: (random.below(5) == 0).then(|| players[random.below(5)].name),
            budget: (random.below(2) == 0).then(|| 1 + random.below(9) as i64),
            counts: random.below(4) == 0,
        }
    }

    fn query(&self) -> Query {
        let mut query = Query::new();
        for &criterion in &self.criteria {
            let (text, maximise, _) = CRITERIA[criterion];
            query = if maximise { query.max([text]) } else { query.min([text]) };
        }
        if self.takes_positions {
            query = query.take("position", [("G", 1..=1), ("F", 1..=2), ("C", 0..=1)]);
        }
        if self.splits {
            query = query.split("position", "/");
        }
        if self.takes_sides {
            query = query.also_take("side", [("0", 1..=2), ("1", 1..=2)]);
        }
        if let Some(most) = self.most_per_club {
            query = query.at_most("club", most);
        }
        if self.has_distinct_names {
            query = query.at_most("name", 1);
        }
        if let Some(name) = self.required_name {
            query = query.require(format!("name = n{name}"));
        }
        if let Some(budget) = self.budget {
            query = query.having(format!("sum(cost) <= {budget}"));
        }
        if self.counts {
            query = query.having("count(club = c1) >= 1 and count(cost = 0) < 2");
        }
        query
    }

    fn positions(&self, player: &Player) -> Vec<&'static str> {
        match self.splits {
            true => player.position.split('/').map(str::trim).collect(),
            false => vec![player.position],
        }
    }

    /// Whether the players can join those who fill the positions `filled`.
    fn can_fill(&self, players: &[&Player], filled: &mut Vec<&str>) -> bool {
        let Some((player, rest)) = players.split_first() else { return meets_quotas(filled) };
        self.positions(player).into_iter().any(|position| {
            filled.push(position);
            let can = self.can_fill(rest, filled);
            filled.pop();
            can
        })
    }

    /// `namesakes` is the number of players with the required name.
    fn allow(&self, team: &[&Player], namesakes: usize) -> bool {
        let keeps_club_cap = |most| {
            team.iter().all(|one| count(team, |p| p.club.is_some() && p.club == one.club) <= most)
        };
        let has_each_side = || (0..2).all(|s| (1..=2).contains(&count(team, |p| p.side == s)));
        let has_no_namesakes = || team.iter().all(|one| count(team, |p| p.name == one.name) == 1);
        let meets_counts =
            || count(team, |p| p.club == Some(1)) >= 1 && count(team, |p| p.cost == 0) < 2;
        self.budget.is_none_or(|budget| team.iter().map(|p| p.cost).sum::<i64>() <= budget)
            && count(team, |p| Some(p.name) == self.required_name) == namesakes
            && self.most_per_club.is_none_or(keeps_club_cap)
            && (!self.takes_sides || has_each_side())
            && (!self.has_distinct_names || has_no_namesakes())
            && (!self.counts || meets_counts())
            && (!self.takes_positions || self.can_fill(team, &mut Vec::new()))
    }

    /// Every valid team of the players with these row numbers, best first.
    fn teams(&self, players: &[Player], numbers: &[u64]) -> Vec<Team> {
        let namesakes = players.iter().filter(|p| Some(p.name) == self.required_name).count();
        let mut teams = Vec::new();
        for rows in combinations(numbers, self.size) {
            let team = Vec::from_iter(rows.iter().map(|&row| &players[row as usize - 1]));
            if self.allow(&team, namesakes) {
                let criteria = self.criteria.iter().map(|&criterion| CRITERIA[criterion]);
                let turned = criteria.map(|(_, max, of)| if max { -of(&team) } else { of(&team) });
                teams.push(Team { vector: turned.collect(), rows });
            }
        }
        sorted(teams)
    }
}

fn meets_quotas(filled: &[&str]) -> bool {
    let [guards, forwards, centres] =
        ["G", "F", "C"].map(|name| filled.iter().filter(|&&position| position == name).count());
    guards + forwards + centres == filled.len()
        && guards == 1
        && (1..=2).contains(&forwards)
        && centres <= 1
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Team {
    /// The criteria, lower being better.
    vector: Vec<i64>,
    rows: Vec<u64>,
}

fn combinations(items: &[u64], size: usize) -> Vec<Vec<u64>> {
    if size == 0 {
        return vec![Vec::new()];
    }
    let mut all = Vec::new();
    for (place, &last) in items.iter().enumerate() {
        for mut combination in combinations(&items[..place], size - 1) {
            combination.push(last);
            all.push(combination);
        }
    }
    all
}

/// The answer's combos, which must be the same from the file and from the store.
fn answer(tables: &[Table; 2], query: &Query, size: usize) -> (Combos, Vec<Vec<u64>>) {
    let [from_file, from_store] = tables.each_ref().map(|t| t.combos(query, size).unwrap());
    let listed: Vec<Vec<u64>> = from_file.iter().map(Result::unwrap).collect();
    assert_eq!(listed, Vec::from_iter(from_store.iter().map(Result::unwrap)), "{query:?}");
    assert_eq!(from_file.count().unwrap(), (listed.len() as u64).into(), "{query:?}");
    (from_file, listed)
}

fn find<'a>(teams: &'a [Team], rows: &[u64], rules: &Rules) -> &'a Team {
    let team = teams.iter().find(|team| team.rows == rows);
    team.unwrap_or_else(|| panic!("{rows:?} is not among the teams expected under {rules:?}"))
}

fn front_vectors(teams: &[Team]) -> Vec<&Vec<i64>> {
    let mut front: Vec<&Vec<i64>> = Vec::new();
    for Team { vector, .. } in teams {
        if !front.iter().any(|&other| other == vector || dominates(other, vector)) {
            front.push(vector);
        }
    }
    front
}

fn check_front(tables: &[Table; 2], players: &[Player], rules: &Rules, teams: &[Team]) {
    let (combos, found) = answer(tables, &rules.query(), rules.size);
    let vectors = Vec::from_iter(found.iter().map(|rows| &find(teams, rows, rules).vector));
    assert_eq!(vectors, front_vectors(teams), "{rules:?}");
    for rows in found.iter().filter(|_| rules.splits) {
        let filled = combos.filling("position", rows).unwrap();
        assert!(meets_quotas(&filled), "{filled:?}");
        for (&row, position) in rows.iter().zip(filled) {
            assert!(rules.positions(&players[row as usize - 1]).contains(&position));
        }
    }
}

fn check_ties(tables: &[Table; 2], rules: &Rules, teams: &[Team]) {
    let front = front_vectors(teams);
    let tied = teams.iter().filter(|team| front.contains(&&team.vector));
    let (_, found) = answer(tables, &rules.query().all(true), rules.size);
    assert_eq!(sorted(found), sorted(tied.map(|team| team.rows.clone())), "{rules:?}");
}

/// Whichever of several tied teams is given, each must be a best one that differs from the earlier.
fn check_top(tables: &[Table; 2], rules: &Rules, teams: &[Team], top: usize, differ: usize) {
    let (_, found) = answer(tables, &rules.query().top(top).differ(differ), rules.size);
    let mut open = Vec::from_iter(teams);
    for rows in &found {
        let team = find(teams, rows, rules);
        assert!(open.contains(&team), "{rows:?} is too like an earlier team under {rules:?}");
        assert_eq!(team.vector, open[0].vector, "top {top}, differ {differ}, {rules:?}");
        open.retain(|team| team.rows.iter().filter(|row| !rows.contains(row)).count() >= differ);
    }
    assert!(found.len() == top || (found.len() < top && open.is_empty()), "{rules:?}");
}

#[test]
fn any_mix_of_rules_equals_the_definition() {
    let mut feasible = 0;
    for seed in 0..40 {
        let mut random = Random(seed);
        // The smaller the teams, the more rows there can be, and the more of them are pruned.
        let (rows, size) = [(60, 2), (24, 3), (14, 4)][seed as usize % 3];
        let players = random_players(&mut random, rows);
        let directory = tempfile::tempdir().unwrap();
        let tables = tables(&players, &directory);
        for _ in 0..6 {
            let rules = Rules::random(&mut random, &players, size);
            let teams = rules.teams(&players, &Vec::from_iter(1..=rows as u64));
            feasible += usize::from(!teams.is_empty());
            check_front(&tables, &players, &rules, &teams);
            check_ties(&tables, &rules, &teams);
            if rules.criteria.len() == 1 {
                check_top(&tables, &rules, &teams, 1 + random.below(6), 1 + random.below(3));
            }
        }
    }
    assert!(feasible > 150, "{feasible}");
}

/// A few stars share two names, so teams need some of the thousands of others, whose names all
/// differ. Those get steadily worse, so that the first few of them are enough for brute force.
#[test]
fn a_cap_on_thousands_of_values_still_prunes() {
    const STARS: usize = 8;
    const NEEDED: usize = STARS + 24;
    const ROWS: usize = 9000;
    let mut random = Random(1);
    let mut players = random_players(&mut random, STARS);
    for star in &mut players {
        star.name %= 2;
    }
    players.extend((STARS..ROWS).map(|place| Player {
        name: place,
        position: ["G", "F", "G/F"][place % 3],
        club: Some(place % 4),
        side: place % 2,
        cost: 9 + place as i64 / 2,
        points: -2 - place as i64 / 3,
    }));
    // This stride has no factor in common with the number of rows, so it visits each once.
    let place_of_row = |row: usize| row * 4001 % ROWS;
    let players = Vec::from_iter((0..ROWS).map(|row| players[place_of_row(row)].clone()));
    let needed = (0..ROWS).filter(|&row| place_of_row(row) < NEEDED).map(|row| row as u64 + 1);
    let needed = Vec::from_iter(needed);
    let directory = tempfile::tempdir().unwrap();
    let tables = tables(&players, &directory);
    for variant in 0..4 {
        let rules = Rules {
            size: 3,
            criteria: if variant % 2 == 0 { vec![0] } else { vec![0, 1] },
            takes_positions: variant > 1,
            splits: variant > 1,
            takes_sides: false,
            most_per_club: (variant == 3).then_some(1),
            has_distinct_names: true,
            required_name: None,
            budget: None,
            counts: false,
        };
        let teams = rules.teams(&players, &needed);
        check_front(&tables, &players, &rules, &teams);
        if rules.criteria.len() == 1 {
            check_top(&tables, &rules, &teams, 3, 2);
        }
        for table in &tables {
            let kept = table.combos(&rules.query(), rules.size).unwrap().rows().len();
            assert!(kept < 100, "{kept} rows were kept under {rules:?}");
        }
    }
}
