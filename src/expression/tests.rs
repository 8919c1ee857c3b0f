//! What expressions mean, what their mistakes are called, and that their bounds hold.

use super::number::as_printed;
use super::{Bound, Scope};
use crate::random::Random;
use crate::value::{Column, ColumnType, Extent, Field, Schema, key};
use crate::{Query, Result, Table, Value};

const TABLE: &str = "\
id,n,x,big,day,at,city,other,ok,Mass (g),n-1,2020
1,7,0.5,9007199254740993,2024-01-31,2024-02-01T00:00:30,Paris,Paris,true,10,100,5
2,-2,inf,-9223372036854775808,2024-03-01,2024-03-01T00:00:00,Oslo,Rome,false,20,200,6
3,,,1,,,,Rome,,30,300,7
4,0,-1.25,0,2023-12-31,2023-12-31T01:00:00,other,,true,40,400,8
";

fn ask(query: Query) -> Result<crate::Skyline> {
    let file = tempfile::NamedTempFile::with_suffix(".csv").unwrap();
    std::fs::write(&file, TABLE).unwrap();
    Table::open(&file)?.skyline(&query.min(["id"]).band(9))
}

fn values(expression: &str) -> Result<String> {
    let skyline = ask(Query::new().compute("e", expression).select(["e"]))?;
    let cells = (0..4).map(|row| skyline.rows().value(row, 0).to_string());
    Ok(Vec::from_iter(cells).join("|"))
}

#[test]
fn expressions_follow_their_definitions() {
    for (expression, expected) in [
        ("1 + 2 * n - 3", "12|-6||-2"),
        ("-n^2 + 2^3^2", "463|508||512"),
        ("(n + 1) / 2 ** 2", "2|-0.25||0.25"),
        ("1 / n", "0.14285714285714285|-0.5||"),
        ("x - x", "0|||0"),
        ("2 ^ n", "128|0.25||1"),
        ("n ^ -1", "0.14285714285714285|-0.5||"),
        ("x ^ 0", "1|1||1"),
        ("ABS(n) + sqrt(4)", "9|4||2"),
        ("sqrt(x * 2)", "1|inf||"),
        ("ln(n) * 0 + log10(100) + exp(0)", "3|||"),
        ("round(x)", "1|inf||-1"),
        ("round(x, 1) + round(149, -2)", "100.5|inf||98.7"),
        ("floor(x) + ceil(n / 2)", "4|inf||-2"),
        ("least(n, x, 0.25)", "0.25|-2||-1.25"),
        ("greatest(n, 1)", "7|1||1"),
        ("coalesce(1 / n * 0, x, 9)", "0|0|9|-1.25"),
        ("if(n > 0 or city in (Oslo), 1, 2.5)", "1|1|2.5|2.5"),
        ("if(not ok, 'no', coalesce(city, \"none\"))", "Paris|no|none|other"),
        ("if(n < 0, missing, n)", "7|||0"),
        ("ok * 5 + 1e1", "15|10||15"),
        ("n > x", "true|false||true"),
        ("not (n = 7 or x > 9)", "false|false||true"),
        ("round(km(48.8566, 2.3522, 51.5074, -0.1278 + n * 0))", "344|344||344"),
        // Integers are exact while they fit 64 bits, on the way too.
        ("big + 2", "9007199254740995|-9223372036854775806|3|2"),
        ("abs(big)", "9007199254740993|9223372036854775808|1|0"),
        ("big * 3 - big * 2", "9007199254740993|-9223372036854775808|1|0"),
        ("big * 2", "1.8014398509481984e+16|-1.8446744073709552e+19|2|0"),
        ("big > 9007199254740992.0 * ok", "true|false||false"),
        ("day - '2024-01-01'", "30|60||-1"),
        ("day + n", "2024-02-07|2024-02-28||2023-12-31"),
        ("at - day", "86430|0||3600"),
        ("greatest(day, at)", "2024-02-01T00:00:30|2024-03-01T00:00:00||2023-12-31T01:00:00"),
        ("mass (g)/10 + \"Mass (g)\" + `2020`", "16|28|40|52"),
        ("n-1 + n - 1", "106|197||399"),
    ] {
        assert_eq!(values(expression).unwrap(), expected, "{expression}");
    }
    let long_sum = vec!["n"; 5000].join(" + ");
    assert_eq!(values(&long_sum).unwrap(), "35000|-10000||0");
}

#[test]
fn a_word_is_a_value_wherever_it_was_one() {
    let cases: [(&str, &[u64]); 14] = [
        ("n > x", &[1, 4]),
        ("not n > x", &[2]),
        ("(n + 1) * 2 > 2 and (x < 1)", &[1]),
        ("abs(n) in (2, 7)", &[1, 2]),
        ("1 / n is missing", &[3, 4]),
        ("n between x - 1 and id * 2", &[4]),
        ("x > 1/3", &[1, 2]),
        ("3 < n", &[1]),
        ("ok", &[1, 4]),
        ("at > day", &[1, 4]),
        ("day > 2024-01-31", &[2]),
        ("n < 2020", &[1, 2, 4]),
        ("city = other", &[4]),
        ("city = (other)", &[1]),
    ];
    for (condition, expected) in cases {
        let skyline = ask(Query::new().filter(condition)).unwrap();
        assert_eq!(skyline.rows().numbers(), expected, "{condition}");
        let is_warned =
            skyline.report().notices.iter().any(|notice| notice.contains("write (other)"));
        assert_eq!(is_warned, condition == "city = other");
    }
}

#[test]
fn mistakes_are_placed_and_explained() {
    let deep = format!("{}n{}", "abs(".repeat(5000), ")".repeat(5000));
    let tangled = format!("{}n", "if((".repeat(5000));
    for (expression, expected) in [
        ("2 * citty", "character 5: there is no column \"citty\"; did you mean \"city\"?"),
        ("1 + sqr(n)", "character 5: there is no function \"sqr\"; did you mean \"sqrt\"?"),
        ("min(n, x)", "write least(a, b)"),
        ("n + city", "character 5: column \"city\" is text, so it cannot be used as a number"),
        ("n + city", "\"Paris\" is not a number or a date; to score its values, write if(city = "),
        ("\"Mas (g)\" * 2", "did you mean the column `Mass (g)`?"),
        ("n +", "character 4: expected a column, a number or \"(\", found the end"),
        ("n x", "character 3: expected an operator or the end"),
        ("(n", "expected \")\""),
        ("km(n, x)", "write it as km(lat1, lon1, lat2, lon2)"),
        ("round(x, n)", "give the digits as a whole number"),
        ("day * 2", "subtract another date"),
        ("least(day, 5)", "date and integer do not go together"),
        ("if(n > soon, 1, 0)", "needs a number, not \"soon\""),
        ("2020 - n", "write `2020` or 2020.0"),
        (&deep, "nests more than 64 deep"),
        (&tangled, "nests more than"),
    ] {
        let message = values(expression).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    for (query, expected) in [
        (Query::new().compute("City", "1"), "is a column already"),
        (Query::new().max(["x,1/3"]), "there is no column \"1/3\""),
        (Query::new().max(["Mass (gg)"]), "did you mean \"Mass (g)\"?"),
        (Query::new().max(["sum(x)/sum(n)"]), "aggregates cannot be combined"),
        (Query::new().filter("2021 > 5"), "there is no column \"2021\""),
        (Query::new().filter("'citi' = Paris"), "did you mean \"city\"?"),
        (Query::new().filter("n > bigg"), "did you mean \"big\"?"),
    ] {
        let message = ask(query).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_single_is_the_double_that_it_prints_as() {
    let mut random = Random::new(1);
    let any = Vec::from_iter((0..20_000).map(|_| f32::from_bits(random.word() as u32)));
    let short = (0..20_000u16).map(|n| f32::from(n) / 1000.0);
    let large = (0..20_000).map(|_| random.below(1 << 30) as f32 / 64.0);
    let powers = (-126..127).map(|exponent| 2f32.powi(exponent));
    for single in
        any.into_iter().chain(short).chain(large).chain(powers).filter(|single| !single.is_nan())
    {
        assert_eq!(Some(as_printed(single.into())), Value::Float32(single).as_f64());
    }
}

/// Any expression of the given columns, to a given depth.
pub(crate) fn random_expression(random: &mut Random, columns: &[&str], depth: u32) -> String {
    const FORMS: [&str; 24] = [
        "(# + #)",
        "(# + #)",
        "(# - #)",
        "(# - #)",
        "(# * #)",
        "(# * #)",
        "(# / #)",
        "(#)^2",
        "(#)^3",
        "(#)^-1",
        "(#)^(#)",
        "(-#)",
        "abs(#)",
        "sqrt(#)",
        "ln(#)",
        "exp(#)",
        "round(#, 1)",
        "floor(#)",
        "least(#, #)",
        "greatest(#, #)",
        "coalesce(#, #)",
        "if(@ > 1, #, #)",
        "if(@ <= (#) or @ is missing, #, 0)",
        "km(#, #, 1, #)",
    ];
    let mut pick =
        |options: &[&str]| options[random.below(options.len() as u64) as usize].to_owned();
    if depth == 0 {
        return pick(&[columns, columns, &["0", "3", "0.5"]].concat());
    }
    let form = pick(&FORMS);
    let fill = |part: char| match part {
        '@' => columns[random.below(columns.len() as u64) as usize].to_owned(),
        '#' => {
            let depth = random.below(depth.into()) as u32;
            random_expression(random, columns, depth)
        }
        other => other.to_string(),
    };
    form.chars().map(fill).collect()
}

#[test]
fn values_lie_within_their_bounds_and_do_not_depend_on_their_batch() {
    let infinity = f64::INFINITY;
    let reals = [-infinity, -1e300, -2.5, -1.0, 0.0, 5e-324, 0.5, 1.0, 2.0, 89.5, 1e300, infinity];
    let wholes = [i64::MIN, -(1 << 53) - 1, -3, -1, 0, 1, 2, 40, (1 << 53) + 1, i64::MAX];
    let kinds = [ColumnType::Float, ColumnType::Float, ColumnType::Integer, ColumnType::Integer];
    let names = ["a", "b", "m", "n"];
    let stored = Schema {
        fields: names.iter().zip(kinds).map(|(&name, kind)| Field::new(name, kind)).collect(),
    };
    let mut random = Random::new(2);
    for _ in 0..2500 {
        let expression = random_expression(&mut random, &names, 3);
        let mut scope = Scope::new(&stored, &[]);
        scope.define("e", &expression).unwrap();
        let computed = scope.into_columns();
        // A few neighbouring values of each column, and perhaps gaps.
        let table = kinds.map(|kind| {
            let keys = match kind {
                ColumnType::Float => reals.map(key::from_f64).to_vec(),
                _ => wholes.map(key::from_i64).to_vec(),
            };
            let keys = &keys[random.below(keys.len() as u64) as usize..];
            let choices = (1 + random.below(4)).min(keys.len() as u64);
            let has_gaps = random.below(4) == 0;
            let mut column = Column::new(kind);
            for _ in 0..12 {
                match random.below(4) {
                    0 if has_gaps => column.push_missing(),
                    _ => column.push_key(keys[random.below(choices) as usize]),
                }
            }
            column
        });
        loop {
            let program = computed.program(&computed.extend(stored.clone()), &[4]).unwrap();
            let inputs = Vec::from_iter(program.inputs.iter().map(|&input| table[input].clone()));
            let bound = |input: &Column| {
                Bound::new(
                    input.kind(),
                    Extent::of(input.present_keys()),
                    input.missing().is_some(),
                )
            };
            let mut bounder = program.bounder();
            let bounds = bounder.assume(inputs.iter().map(bound));
            let values = match program.run(&inputs, 12) {
                Ok(mut outputs) => outputs.remove(0),
                Err(overflow) => {
                    assert!(bounds.may_overflow(), "{expression} on {inputs:?}");
                    computed.widen(overflow).unwrap();
                    continue;
                }
            };
            let Bound { keys, may_be_missing, .. } = bounds.output(0);
            for row in 0..12 {
                let alone = Vec::from_iter(inputs.iter().map(|input| input.take([row])));
                assert_eq!(
                    program.run(&alone, 1).unwrap()[0].key(0),
                    values.key(row),
                    "{expression}"
                );
                let is_within =
                    |key| keys.is_some_and(|keys| (keys.low..=keys.high).contains(&key));
                let holds = values.key(row).map_or(may_be_missing, is_within);
                assert!(
                    holds,
                    "{expression} on {alone:?} gives {}, not {:?}",
                    values.value(row),
                    bounds.output(0)
                );
            }
            break;
        }
    }
}
