//! Problem files as editors save them, and the slips that people make in them.

use crate::support::*;

const PROBLEM: &str = r#"# Décroissance
[system]
equations = ["é' = -k·é²"]
parameters = { k = "2 ± 0.001" }

[set]
box = [1]

[flow]
time = 0.5
"#;

#[test]
fn encodings_and_line_ends_change_nothing_not_even_the_hash() {
    let expected = solve("flow", PROBLEM);
    assert_encloses(&expected["state"][0], "[1/2.0005, 1/1.9995]", 3e-4);
    for line_end in ["\n", "\r\n", "\r"] {
        let text = PROBLEM.replace('\n', line_end);
        let marked = format!("\u{feff}{text}");
        let mut files = vec![text.chars().map(|c| u8::try_from(c).unwrap()).collect::<Vec<u8>>()];
        for text in [&text, &marked] {
            files.push(text.clone().into_bytes());
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        files.iter().for_each(|file| assert_eq!(solve("flow", file), expected));
    }
}

#[test]
fn damaged_text_is_refused_at_its_line() {
    let stray_byte = [PROBLEM.as_bytes(), b"# \xe9\n"].concat();
    assert_eq!(run("flow", stray_byte).fails(2, "bad-input", "not text")["error"]["line"], 11);
    run("flow", b"\x7fELF\x02\x01\x01\0\0\0").fails(2, "bad-input", "not text");
}

#[test]
fn keywords_take_any_letter_case() {
    let problem = format!("{RICCATI}direction = 'increasing'\n[set]\nbox = [0, 1]\n[solver]\nmax_steps = 1000\n")
        + "method = 'hermite-obreshkov'\n[map]\nderivative = true";
    let mut shouted = problem.replace("max_steps = 1000", "Max-Steps = 1e3").replace("true", "'TRUE'");
    for word in ["system", "equation", "section", "increasing", "box", "hermite-obreshkov"] {
        shouted = shouted.replace(word, &word.to_uppercase());
    }
    let [plain, shouted] = [problem, shouted].map(|problem| solve("map", problem));
    assert_eq!((&plain["derivative"], &plain["settings"]), (&shouted["derivative"], &shouted["settings"]));
}

#[test]
fn a_slip_gets_its_line_a_caret_and_a_fix() {
    for (right, wrong, culprit, fix) in [
        ("time = 0.5", "tiem = 0.5", "tiem", "`time`"),
        ("time = 0.5", "time = 0,5", ",", "point"),
        ("time = 0.5", "time = −0.5", "−", "plain -"),
        ("time = 0.5", "time = 3*pi", "3", "double quotes"),
        ("time = 0.5", "time = 1\ntime = 2", "time = 2", "remove"),
        ("time = 0.5", "time = 1\nTime = 2", "Time", "remove"),
        ("time = 0.5", "time\u{a0}= 0.5", "", "no-break"),
        ("time = 0.5", "time = \"é\"", "é", "helper"),
        ("time = 0.5", "start = 0", "[flow]", "add time"),
        ("[flow]", "[flows]", "flows", "`flow`"),
        ("[flow]", "[solver]\nset = 'tripelton'\n[flow]", "'tripelton", "`tripleton`"),
        ("box = [1]", "box = [1,5]", "[1,5]", "point"),
        ("box = [1]", "box = [[1, 2]]", "[1, 2]]", "quotes"),
        ("box = [1]", "box = ['[2, 1]']", "[2, 1]", "lower end first"),
        ("box = [1]", "box = [“1”]", "“", "straight"),
        ("box = [1]", "centre = [1]", "centre", "`center`"),
        ("{ k =", "{ s[1] = 1, k =", "[1]", "\"k[1]\" = 10"),
        ("-k·", "-\\kappa·", "", "LaTeX"),
        ("-k·", "-\\theta·", "\\theta", "LaTeX"),
        ("box = [1]", "box = [1_0*k1_2]", "1_0", "double quotes"),
        ("{ k =", "{ \"é\" = 1, k =", "é", "rename"),
        ("\"2 ± 0.001\"", "\"2*k\"", "2*k", "cycle"),
        ("é²\"]", "é²\", \"é' = 0\"]", "é' = 0", "rename"),
        ("# Décroissance", "```toml", "", "backticks"),
        ("# Décroissance", "format = 2", "2", "later flowbox"),
    ] {
        assert_points_at("flow", &PROBLEM.replace(right, wrong), culprit, fix);
    }
}

#[test]
fn a_slip_is_refused_even_in_a_table_that_the_command_does_not_use() {
    for (rest, words) in [
        ("[map]\niteration = 2", "`iteration`"),
        ("[orbit]\nguess = [nan]", "finite"),
        ("[[claim]]\nbox = [1]\nimage = []", "at least one"),
        ("[[claim]]\nbox = [1]\nimage = '0 < k > 1'", "the same way"),
    ] {
        run("flow", format!("{PROBLEM}{rest}")).fails(2, "bad-input", words);
    }
}

#[test]
fn a_report_passes_no_control_characters_to_the_terminal() {
    let named = RICCATI.to_owned() + &claim("NAME", "y < 1").replace("'NAME'", r#""a\u001b[2Jb\nc""#);
    assert!(report("prove", named).stdout.contains("a [2Jb c"));
    let stderr = report("flow", PROBLEM.replace("0.5", "\u{1b}[2J")).stderr;
    assert!(stderr.contains("[2J") && !stderr.contains('\u{1b}'));
}

#[test]
fn a_file_as_people_type_it_means_the_plain_one() {
    let problem = |system: &str| format!("[system]\n{system}\n[set]\nbox = [0, 1]\n[flow]\ntime = 1");
    let plain = solve("flow", problem("equations = [\"x' = y\", \"y' = -2*x\"]"))["state"].clone();
    for system in [
        "equations = [\"x' = y\", \"y' = -κ₁*x\"]\nparameters = { κ₁ = 2 }",
        "equations = [\"x' = y\", \"y' = -µ*aβ*x\"]\n[system.parameters]\nμ = 2\naβ = 1",
        "equations = '''\n# A spring\nx' = y,  # speed = y\n\n  y' = -x\n   - x;\n'''",
        "equations = \"x' = y; y' = -2*x\"",
        "equations = \"x' = y\\ny' = -2*x\"",
        "equations = [\"x'\\n= y\", \"y' = -x -\\nx\"]",
        "equations = [\"dx[0]/dt = x[1]\", \"ẋ[1] = -k[1][2]*x[0]\"]\nparameters = { 'k[1][2]' = 2 }",
        "equations = [\"erf' = or\", \"or' = -sec^2*max*erf\"]\nparameters = { sec = 1, max = 2 }",
    ] {
        let answer = solve("flow", problem(system));
        assert_eq!((&answer["state"], answer.get("warnings")), (&plain, None), "{system}");
    }
    assert_points_at("flow", &problem("equations = '''\nx' = y # ok\ny' = -2x\n'''"), "x", "2*x");
}

#[test]
fn an_escape_of_toml_never_silently_eats_a_greek_letter() {
    let with =
        |parameters: &str| flow_of(r"u' = -\nu*u").replace("[set]", &format!("parameters = {parameters}\n[set]"));
    for parameters in ["{ nu = 2 }", "{ ν = 2 }"] {
        assert_points_at("flow", &with(parameters), r"\nu", "LaTeX");
    }
    let answer = solve("flow", with("{}"));
    assert_encloses(&answer["state"][0], "0.8", 1e-14);
    assert!(answer["warnings"][0].as_str().unwrap().contains(r"`\n` followed by `u`"));
}

#[test]
fn a_parameter_that_nothing_uses_gets_a_warning() {
    let parameters = "parameters = { a = 'b', b = 1, in_set = 1, ab = 2 } # ab\n[set]";
    let answer = solve("flow", flow_of("x' = a").replace("[set]", parameters).replace("[1]", "['in_set']"));
    assert_eq!(answer["warnings"], serde_json::json!(["nothing uses the parameter `ab`"]));
}

#[test]
fn an_east_asian_encoding_is_named_where_it_matters() {
    // ± in GBK and in Shift JIS.
    for sign in [b"\xa1\xc0", b"\x81\x7d"] {
        let problem = flow_of("x' = 0").replace("[1]", "['1 @ 0']");
        let (before, after) = problem.split_once('@').unwrap();
        let answer =
            run("flow", [before.as_bytes(), sign, after.as_bytes()].concat()).fails(2, "bad-input", "not UTF-8");
        assert!(answer["error"].to_string().contains("GBK"));
        assert!(solve("flow", [flow_of("x' = 0").as_bytes(), b"# ", sign].concat()).get("warnings").is_none());
    }
    let named = [RICCATI.as_bytes(), b"[[claim]]\nbox = [0, 1]\nimage = 'y < 1'\nname = '\xd6\xdc'"].concat();
    assert!(solve("prove", named)["warnings"][0].as_str().unwrap().contains("GBK"));
}
