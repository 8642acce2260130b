//! Seeded mutation of formulas and problem files. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` widen the search.

use flowbox::{Condition, Equations, ErrorKind, Interval, Value};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::support::*;

const FORMULAS: &[&str] = &[
    "x' = -k*x^2 + sin(t)/sqrt(1 + x**2)",
    "d/dt(x) = π·x² − 1.5e-3÷ln(h)",
    "ẋ = h^-k^0.5",
    "[1/3, 2*pi]",
    "k +- 1e-9",
    "x^2 + tanh(h) <= k",
];

/// The step limit comes first and is never mutated, so that every run is short.
const HEAD: &str = "[solver]\nmax_steps = 60\n";
const PROBLEM: &str = r#"order = 12
tolerance = 1e-12
set = "tripleton"
[system]
equations = ["x' = x*h - y", "y' = y*h + k*x"]
parameters = { k = "1 ± 1e-9" }
helpers = { h = "(1 - x^2 - y^2)/8" }
[section]
equation = "y = 0"
direction = "increasing"
where = ["x > 0"]
[set]
center = [1, 0]
basis = "diag+flowdir"
radius = [0, 1e-3]
split = [1, 2]
[flow]
time = "pi/2"
start = -0.5
derivative = true
[map]
origin = [1, 0]
basis = [[1, 0], [0.5, 2]]
[orbit]
guess = [[1.1, 0]]
[[claim]]
box = ["[0.99, 1.01]", 0]
image = "x < 1.01"
max_pieces = 9
"#;

/// Separated by spaces.
const FRAGMENTS: &str = "0 -1 2 0.5 1e308 -1e308 1e-320 1e5000 1e-5000 1e400 nan inf true x y t k h d dt e π ẋ é \u{301} \
    ( ) [ ] [] {} , . = ' \" \\ # + - * / ^ ² ⁻ ± +- < ≥ exp( log( sqrt( tan( acos( \"[-1,1]\" \"1/0\" \"0^-1\" \n \r \0 \
    \u{feff} \u{1b} 𝑥 😀 \\u0000 box cone cto polynomial cartesian strategy=\"cto\"\n method=\"hermite-obreshkov\"\n \
    precision=106\n iterations=2\n derivative=true\n differentiate=\"k\"\n";

type Mutation = (Index, usize, &'static str);

/// Each replaces up to two words by a fragment, or by nothing.
fn mutations(most: usize) -> impl Strategy<Value = Vec<Mutation>> {
    let fragments: Vec<&str> = FRAGMENTS.split(' ').chain(["", " "]).collect();
    prop::collection::vec((any::<Index>(), select(&[0, 1, 1, 1, 2][..]), select(fragments)), 1..=most)
}

fn words(text: &str) -> Vec<&str> {
    let joins = |c: char| c.is_alphanumeric() || c == '.' || c == '_';
    let (mut words, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let length = if joins(first) { rest.find(|c| !joins(c)).unwrap_or(rest.len()) } else { first.len_utf8() };
        words.push(&rest[..length]);
        rest = &rest[length..];
    }
    words
}

fn mutated(text: &str, mutations: &[Mutation]) -> String {
    let mut words = words(text);
    for &(place, length, fragment) in mutations {
        let start = place.index(words.len() + 1);
        words.splice(start..words.len().min(start + length), [fragment]);
    }
    words.concat()
}

/// Replaces numbers only, which gets far more files past the parser.
fn renumbered(text: &str, changes: &[(Index, &'static str)]) -> String {
    let mut words = words(text);
    let numbers: Vec<usize> = (0..words.len()).filter(|&i| words[i].parse::<f64>().is_ok()).collect();
    changes.iter().for_each(|(place, number)| words[*place.get(&numbers)] = number);
    words.concat()
}

fn assert_answers(command: &str, body: &str) {
    let Run { code, stdout, stderr } = run(command, format!("{HEAD}{body}"));
    assert!(matches!(code, Some(0..=2)) && stderr.is_empty(), "{stderr}\n{body}");
    let answer: serde_json::Value = serde_json::from_str(&stdout).unwrap();
    assert_eq!(answer["status"] == "failed", code != Some(0), "{answer}\n{body}");
    assert!(answer["error"]["kind"] != "inconsistent" && !stdout.contains("NaN"), "{answer}\n{body}");
    assert!(code != Some(0) || !stdout.contains("inf\""), "{answer}\n{body}");
    if code == Some(2) {
        assert_eq!(report(command, format!("{HEAD}{body}")).code, code, "{body}");
    }
}

fn config(cases: u32) -> ProptestConfig {
    let given = ProptestConfig::default();
    ProptestConfig {
        cases: if std::env::var_os("PROPTEST_CASES").is_some() { given.cases } else { cases },
        rng_seed: if given.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { given.rng_seed },
        failure_persistence: None,
        max_shrink_iters: 200,
        ..given
    }
}

const COMMANDS: &[&str] = &["flow", "map", "orbit", "prove"];
const NUMBERS: &[&str] = &["0", "-1", "3", "0.5", "1e308", "-1e308", "1e150", "1e-160", "1e-320", "1e-5000", "1e400"];

#[test]
fn the_unmutated_problem_is_solved() {
    for command in COMMANDS {
        assert_ne!(solve(command, format!("{HEAD}{PROBLEM}"))["status"], "failed");
    }
}

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn a_formula_is_read_or_refused_at_a_place_in_it(text in select(FORMULAS), mutations in mutations(4)) {
        let text = mutated(text, &mutations);
        let system = |equation: &str, k: &str| Equations::builder().equations([equation]).parameter("k", k).helper("h", "x + 2").build();
        let known = system("x' = x", "2").unwrap();
        let errors = [
            system(&text, "[1, 2]").err(),
            system("x' = k", &text).err(),
            Value::parse(&text).and_then(|value| value.enclose::<Interval>()).err(),
            known.value(&text).and_then(|value| value.enclose::<Interval>()).err(),
            Condition::<Interval>::parse(&known, &text).err(),
        ];
        for error in errors.into_iter().flatten() {
            prop_assert!(matches!(error.kind(), ErrorKind::BadInput | ErrorKind::Domain), "{text}: {error}");
            prop_assert!(error.location().is_none_or(|(formula, span)| formula.get(span).is_some()), "{text}: {error}");
        }
    }
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn a_mutated_problem_gets_an_answer_or_an_error(command in select(COMMANDS), mutations in mutations(2)) {
        assert_answers(command, &mutated(PROBLEM, &mutations));
    }

    #[test]
    fn extreme_numbers_get_an_answer_or_an_error(
        command in select(COMMANDS),
        changes in prop::collection::vec((any::<Index>(), select(NUMBERS)), 1..=3),
    ) {
        assert_answers(command, &renumbered(PROBLEM, &changes));
    }
}
