//! The generator's tables have the statistics that they claim, and are the same on every run.

use skysift_gen::{Distribution, Table};
use std::collections::HashSet;
use std::io;
use std::process::{Command, Output};

const ROWS: u64 = 20_000;

fn columns(distribution: Distribution, count: usize) -> io::Result<Vec<Vec<f64>>> {
    let columns = Table { distribution, ..Table::new(ROWS, count) }.to_columns()?;
    assert!(columns.iter().flatten().all(|value| (0.0..1.0).contains(value)));
    Ok(columns)
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    values.sum::<f64>() / ROWS as f64
}

fn moment(values: &[f64], power: i32) -> f64 {
    let centre = mean(values.iter().copied());
    mean(values.iter().map(|value| (value - centre).powi(power)))
}

fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let product = mean(a.iter().zip(b).map(|(a, b)| a * b));
    let covariance = product - mean(a.iter().copied()) * mean(b.iter().copied());
    covariance / (moment(a, 2) * moment(b, 2)).sqrt()
}

fn run(arguments: &str) -> io::Result<Output> {
    Command::new(env!("CARGO_BIN_EXE_skysift-gen")).args(arguments.split(' ')).output()
}

#[test]
fn independent_columns_are_uniform_and_unrelated() {
    let columns = columns(Distribution::Independent, 2).unwrap();
    assert!((mean(columns[0].iter().copied()) - 0.5).abs() < 0.01);
    assert!((moment(&columns[1], 2) - 1.0 / 12.0).abs() < 0.002);
    assert!(correlation(&columns[0], &columns[1]).abs() < 0.03);
    assert!(correlation(&columns[0][1..], &columns[1]).abs() < 0.03);
}

#[test]
fn correlated_columns_agree_and_anti_correlated_ones_trade_off() {
    let agreeing = columns(Distribution::Correlated, 4).unwrap();
    assert!(correlation(&agreeing[0], &agreeing[2]) > 0.6);
    let opposed = columns(Distribution::AntiCorrelated, 2).unwrap();
    assert!(correlation(&opposed[0], &opposed[1]) < -0.9);
    let wide = columns(Distribution::AntiCorrelated, 6).unwrap();
    let sums: Vec<f64> = (0..ROWS as usize).map(|row| wide.iter().map(|c| c[row]).sum()).collect();
    assert!(moment(&sums, 2) < moment(&wide[0], 2) * 1.5);
}

#[test]
fn the_first_two_columns_are_gaussian_with_the_given_coefficient() {
    for coefficient in [-1.0, -0.6, 0.0, 0.3] {
        let columns = columns(Distribution::Gaussian(coefficient), 3).unwrap();
        assert!((correlation(&columns[0], &columns[1]) - coefficient).abs() < 0.03);
        assert!(correlation(&columns[0], &columns[2]).abs() < 0.03);
        let kurtosis = moment(&columns[1], 4) / moment(&columns[1], 2).powi(2);
        assert!((kurtosis - 3.0).abs() < 0.15);
    }
}

#[test]
fn the_given_share_of_rows_repeat_an_earlier_one() {
    for duplicates in [0.0, 0.3, 1.0] {
        let columns = Table { duplicates, ..Table::new(ROWS, 2) }.to_columns().unwrap();
        let rows = columns[0].iter().zip(&columns[1]).map(|(a, b)| (a.to_bits(), b.to_bits()));
        let distinct = rows.collect::<HashSet<_>>().len() as f64;
        assert!((1.0 - distinct / ROWS as f64 - duplicates).abs() < 0.01);
    }
}

#[test]
fn levels_are_small_integers() {
    let output = run("--rows 1e3 --columns 1 --levels 3").unwrap();
    let lines: HashSet<_> = str::from_utf8(&output.stdout).unwrap().lines().collect();
    assert_eq!(lines, ["a1", "0", "1", "2"].into());
}

#[test]
fn csv_holds_the_same_values_as_memory_across_blocks() {
    let (table, mut text) = (Table { duplicates: 0.1, ..Table::new(ROWS, 10) }, Vec::new());
    table.write_csv(&mut text).unwrap();
    let lines = str::from_utf8(&text).unwrap().lines().skip(1);
    let last = lines.map(|line| line.rsplit(',').next().unwrap().parse::<f64>().unwrap());
    assert_eq!(last.collect::<Vec<_>>(), table.to_columns().unwrap()[9]);
}

#[test]
fn a_seed_fixes_the_bytes() {
    let parquet = |seed| {
        let mut bytes = Vec::new();
        Table { seed, ..Table::new(100, 3) }.write_parquet(&mut bytes).unwrap();
        bytes
    };
    assert_eq!(parquet(7), parquet(7));
    assert_ne!(parquet(7), parquet(8));
    let output = run("--rows 1 --columns 2").unwrap();
    assert_eq!(
        str::from_utf8(&output.stdout).unwrap(),
        "a1,a2\n0.08832385701148338,0.29049544614575296\n"
    );
}

#[test]
fn impossible_tables_are_refused() {
    for options in ["--columns 0", "--correlation -2", "--duplicates 1.5", "--levels 0"] {
        let output = run(&format!("--rows 1 {options}")).unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{options}");
    }
}
