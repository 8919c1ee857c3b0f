//! Whole pictures, from ordinary and from awkward input.

use super::*;

fn axes(count: usize, kind: ColumnType, label: &str) -> Vec<Axis> {
    let axis = |index| Axis { label: label.into(), kind, maximise: index % 2 == 1, levels: vec![] };
    (0..count).map(axis).collect()
}

fn mark(values: Vec<f64>, tier: u32, label: &str) -> Mark {
    Mark { values, tier, part: 0, label: Some(label.into()) }
}

fn front(axes: Vec<Axis>, marks: Vec<Mark>) -> Front {
    Front { title: "title".into(), axes, marks, is_whole: true, ..Front::default() }
}

/// The colours of the staircases.
fn staircases(svg: &str) -> Vec<&str> {
    let lines = svg.lines().filter_map(|line| line.strip_suffix(r#"" stroke-width="1.4"/>"#));
    lines.filter_map(|line| line.rsplit('"').next()).collect()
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
            assert_sound(&Front { sample, ..front(axes(count, kind, "x"), marks) }.svg());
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
        let plain = front(axes, vec![mark(vec![1.0; count], 1, &text)]);
        let named = Front { tiers: names.clone(), parts: names.clone(), ..plain };
        Front { title: text.clone(), are_labels_asked_for: true, ..named }.svg()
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
        let svg = front(axes(count, ColumnType::Float, "x"), marks).svg();
        assert!(svg.len() < 250_000, "{}", svg.len());
        assert!(!svg.contains(">name<"));
    }
}

#[test]
fn a_small_front_is_named_but_for_equal_marks() {
    let marks =
        [(1.0, "first"), (1.0, "twin"), (2.0, "second")].map(|(v, n)| mark(vec![v; 2], 0, n));
    let svg = front(axes(2, ColumnType::Float, "x"), marks.to_vec()).svg();
    assert_eq!([">first<", ">twin<", ">second<"].map(|n| svg.contains(n)), [true, false, true]);
    assert!(svg.contains("← lower is better") && svg.contains("higher is better →"));
}

#[test]
fn a_large_front_is_named_on_request() {
    for count in [1, 2, 3, 5] {
        let marks = (0..500).map(|row| mark(vec![f64::from(row).sqrt(); count], 0, "name"));
        let plain = front(axes(count, ColumnType::Float, "x"), marks.collect());
        assert!(!plain.svg().contains(">name<"));
        let svg = Front { are_labels_asked_for: true, ..plain }.svg();
        assert_sound(&svg);
        assert!(svg.matches(">name<").count() >= 5, "{count} criteria");
    }
}

#[test]
fn each_part_has_a_colour_a_staircase_and_a_name_until_there_are_too_many() {
    let divided = |count: usize| {
        // The last part has two marks, which makes it the largest.
        let parts = (0..count).chain([count - 1]);
        let marks = parts.map(|part| Mark { part, ..mark(vec![part as f64; 2], 0, "") });
        let parts = (0..count).map(|part| format!("part {part}")).collect();
        Front { parts, ..front(axes(2, ColumnType::Float, "x"), marks.collect()) }.svg()
    };
    let few = divided(3);
    assert_eq!(staircases(&few), ["#009e73", "#e69f00", "#0072b2"]);
    assert!([">part 0<", ">part 1<", ">part 2<"].iter().all(|name| few.contains(name)));

    let many = divided(40);
    assert_eq!(staircases(&many).len(), 15);
    assert!(many.contains(">part 39<") && many.contains(">25 others<"));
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
