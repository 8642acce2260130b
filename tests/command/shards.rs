//! `--shard` and `flowbox merge`.

use serde_json::{Value, json};

use crate::support::*;

fn shard(folder: &Folder, command: &str, index: usize) -> Run {
    folder.run(&format!("{command} --shard {index}/3 --journal {index}"))
}

#[test]
fn merged_shards_give_the_unbroken_answer_and_a_shard_alone_gives_none() {
    let split_claim = hard_claims() + "split = [1, 70]";
    for (command, problem) in [("map", split_map(3000)), ("map", split_map(2)), ("prove", split_claim)] {
        let folder = Folder::with(problem);
        for index in 1..=3 {
            let run = shard(&folder, command, index);
            let answer = run.json(0);
            assert_eq!((&answer["status"], &answer["shard"]), (&json!("partial"), &json!(format!("{index}/3"))));
            assert!(!["proved", "enclosed", "\"state\""].iter().any(|word| run.stdout.contains(word)), "{answer}");
        }
        let unbroken = folder.run(command).json(0);
        assert_eq!(folder.run("merge 1 2 3").json(0), unbroken);
        assert_eq!(folder.run("merge 3 1 1 2").json(0), unbroken);
    }
}

#[test]
fn shards_share_out_the_pieces_of_a_bisection() {
    let folder = Folder::with(hard_claims());
    let pieces = |answer: Value| answer["claims"][0]["pieces"].as_u64().unwrap();
    let shares = [1, 2, 3].map(|index| pieces(shard(&folder, "prove", index).json(0)));
    let whole = pieces(folder.run("prove").json(0));
    assert!(shares.iter().sum::<u64>() == whole && shares.iter().all(|share| *share < 2 * whole / 3), "{shares:?}");
}

#[test]
fn merge_names_what_is_missing() {
    for (command, problem) in [("map", split_map(50)), ("prove", hard_claims())] {
        let folder = Folder::with(problem);
        [1, 3].into_iter().for_each(|index| _ = shard(&folder, command, index).json(0));
        let answer = folder.run("merge 1 3 3").fails(1, "incomplete", "shards: 2");
        assert!(answer["missing"]["shards"] == json!([2]) && answer.get("state").is_none(), "{answer}");
        folder.run("merge 1 2 3").fails(2, "bad-input", "journal 2 cannot be read");
        folder.write("2", "");
        folder.run("merge 1 2 3").fails(1, "incomplete", "shards: 2");
        folder.run("merge 2").fails(1, "incomplete", "empty");

        // That every shard says it has finished counts for nothing if one piece is lost.
        shard(&folder, command, 2).json(0);
        let journal = folder.read("2");
        let done = |line: &&str| line.contains(r#""block""#) || line.contains(r#""claim":0"#) && line.contains("true");
        folder.write("2", journal.replace(journal.lines().rfind(done).unwrap(), ""));
        let answer = folder.run("merge 1 2 3").fails(1, "incomplete", "1 piece uncovered");
        assert_eq!(answer["missing"], json!({ "shards": [], "pieces": 1 }));
        assert!(command == "map" || answer["claims"][0]["status"] == "partial");
        shard(&folder, command, 2).json(0);
        assert_eq!(folder.run("merge 1 2 3").json(0), folder.run(command).json(0));
    }
}

#[test]
fn merge_passes_on_what_stopped_a_shard() {
    let hard = "y*(y + 1) - y^2 - y";
    for (condition, status) in [(format!("{hard} + y < 0.7499"), "refuted"), ("y <= 0.75".to_owned(), "undecided")] {
        let folder = Folder::with(RICCATI.to_owned() + &claim("c", &condition));
        assert!([1, 2, 3].map(|index| shard(&folder, "prove", index).code).contains(&Some(1)));
        let answer = folder.run("merge 1 2 3").fails(1, "not-proved", status);
        assert_eq!(folder.run("merge 3 2 1").json(1), answer);
    }
    let folder = Folder::with(split_map(20).replace("[1, 3]", "[-3, 3]"));
    assert!([1, 2, 3].map(|index| shard(&folder, "map", index).code).contains(&Some(1)));
    let [merged, unbroken] = ["merge 1 2 3", "map"].map(|line| folder.run(line).json(1)["error"].clone());
    assert_eq!((&merged["kind"], &merged["piece"]), (&unbroken["kind"], &unbroken["piece"]));
}

#[test]
fn merge_refuses_journals_of_different_runs() {
    let folder = Folder::with(split_map(6) + &claim("easy", "y < 1"));
    shard(&folder, "map", 1).json(0);
    shard(&folder, "prove", 2).json(0);
    folder.run("map --shard 2/2 --journal half").json(0);
    folder.run("merge 1 2").fails(2, "bad-input", "command");
    folder.run("merge 1 half").fails(2, "bad-input", "number of shards");
}

#[test]
fn a_shard_needs_a_journal_and_a_number_in_range() {
    let folder = Folder::with(split_map(6));
    for (flags, words) in [("1/2", "--journal"), ("0/2 --journal j", "from 1 to N"), ("3/2 --journal j", "from 1 to N")]
    {
        let run = folder.run(&format!("map --shard {flags}"));
        assert!(run.code == Some(2) && run.stderr.contains(words), "{run:?}");
    }
}
