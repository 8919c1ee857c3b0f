//! Whole pictures, from ordinary and from awkward input.

use super::*;

fn axes(count: usize, kind: ColumnType, label: &str) -> Vec<Axis> {
    let axis = |index| Axis { label: label.into(), kind, maximise: index % 2 == 1, levels: vec![] };
    (0..count).map(axis).collect()
}

fn mark(values: Vec<f64>, tier: u32, label: &str) -> Mark {
    Mark { values, tier, label: Some(label.into()) }
}

/// Every coordinate is a number, and on the page.
fn assert_sound(svg: &str) {
    assert!(svg.starts_with("<svg ") && svg.ends_with("</svg>\n"));
    for attribute in [" x=\"", " y=\"", " d=\"", " points=\""] {
        for rest in svg.split(attribute).skip(1) {
            let numbers = rest.split('"').next().unwrap().split(['M', 'h', ',', ' ']);
            for number in numbers.filter(|number| !number.is_empty()) {
                assert!((0.0..1000.0).contains(&number.parse::<f64>().unwrap()), "{number}");
            }
        }
    }
}

#[test]
fn any_range_of_any_type_stays_on_the_page() {
    use ColumnType::*;
    let ranges: [&[f64]; 8] = [
        &[],
        &[3.0, 3.0],
        &[f64::MIN, f64::MAX],
        &[0.0, 5e-324],
        &[1e-300, 1.0, 1e300],
        &[1e18, 1e18 + 128.0],
        &[f64::NAN],
        &[f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1.0, 2.0],
    ];
    for kind in [Float, Integer, Boolean, Date, Time, Timestamp { nanos: true, utc: true }] {
        for (count, range) in (0..=6).flat_map(|count| ranges.map(|range| (count, range))) {
            let sample: Vec<_> = range.iter().map(|&value| vec![value; count]).collect();
            let marks: Vec<_> = sample.iter().map(|row| mark(row.clone(), 0, "name")).collect();
            assert_sound(&front("title", &axes(count, kind, "x"), &marks, &sample, &[], true));
        }
    }
}

#[test]
fn text_is_never_markup_and_never_long() {
    let text = format!("<b>&\0\u{ffff}{}", "x".repeat(500));
    let names = vec![text.clone(); 6];
    let fronts = [1, 2, 3, 5].map(|count| {
        let mut axes = axes(count, ColumnType::Integer, &text);
        axes[0].levels = names.clone();
        front(&text, &axes, &[mark(vec![1.0; count], 0, &text)], &[], &names, true)
    });
    let cubes = [1, 3, 6].map(|count| cube(&names[..count], &vec![1; 1 << count], &[0; 6]));
    for svg in fronts.iter().chain(&cubes) {
        assert_sound(svg);
        assert!(svg.contains("&lt;b&gt;&amp;\u{fffd}\u{fffd}x"));
        assert!(!svg.contains("<b>") && !svg.contains(&"x".repeat(150)));
    }
}

#[test]
fn a_huge_answer_makes_a_small_file() {
    for count in [2, 3, 6] {
        let row = |i: u32| (2..2 + count).map(move |j| (f64::from(i) * (j as f64).ln()).fract());
        let marks: Vec<_> = (0..30_000).map(|i| mark(row(i).collect(), i % 9, "name")).collect();
        let svg = front("title", &axes(count, ColumnType::Float, "x"), &marks, &[], &[], true);
        assert!(svg.len() < 250_000, "{}", svg.len());
        assert!(!svg.contains(">name<"));
    }
}

#[test]
fn a_small_front_is_named_but_for_equal_marks() {
    let marks =
        [(1.0, "first"), (1.0, "twin"), (2.0, "second")].map(|(v, n)| mark(vec![v; 2], 0, n));
    let svg = front("title", &axes(2, ColumnType::Float, "x"), &marks, &[], &[], true);
    assert_eq!([">first<", ">twin<", ">second<"].map(|n| svg.contains(n)), [true, false, true]);
    assert!(svg.contains("← lower is better") && svg.contains("higher is better →"));
}

#[test]
fn the_lattice_shows_every_subspace() {
    let svg = cube(&["a".into(), "b".into()], &[0, 11, 22, 3333], &[7, 8]);
    for text in [">a, b<", ">11<", ">22<", ">3,333<", ">7<", ">8<"] {
        assert!(svg.contains(text), "{text}");
    }
    for count in [0, 5, 12] {
        assert_sound(&cube(&vec!["a".into(); count], &vec![0; 1 << count], &[]));
    }
}
