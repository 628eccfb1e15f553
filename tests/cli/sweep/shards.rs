//! Splitting a sweep, and joining it again.

use crate::desk::Desk;

#[test]
fn the_tasks_of_a_slurm_array_merge_to_the_unsharded_sweep() {
    for (name, flags) in [("stopped", ""), ("counted", " --reps 4")] {
        let desk = Desk::with_small_experiment();
        desk.run(&format!("sweep small.ron --out whole{flags}"));
        // Under the stopping rule, the fifth shard has none of the four models.
        for id in ["0", "1", "2", "3", "4"] {
            let array = [("ID", id), ("MIN", "0"), ("MAX", "4"), ("COUNT", "5")];
            let mut task = desk.command(&format!("sweep small.ron --out {name}{flags}"));
            task.envs(array.map(|(key, value)| (format!("SLURM_ARRAY_TASK_{key}"), value)));
            assert!(task.output().unwrap().status.success());
        }
        let in_shard = |index| desk.table(&format!("{name}/shard-{index}/runs.csv")).len();
        let n_rows = desk.table("whole/runs.csv").len();
        assert_eq!((1..=5).map(in_shard).sum::<usize>(), n_rows);
        for _ in 0..2 {
            desk.run(&format!("merge {name} --out {name}"));
            desk.assert_same("whole", name);
        }
    }
}

#[test]
fn a_merge_notices_missing_repeated_and_foreign_shards() {
    let desk = Desk::with_small_experiment();
    for (folder, flags) in [
        ("one", "--reps 2 --shard 1/2"),
        ("two", "--reps 2 --shard 2/2"),
        ("reseeded", "--reps 2 --shard 2/2 --seed 1"),
        ("longer", "--reps 3 --shard 2/2"),
        ("third", "--reps 2 --shard 2/3"),
    ] {
        desk.run(&format!("sweep small.ron --out {folder} {flags}"));
    }
    desk.copy_in(&desk.path("two"), "mixed");
    desk.write("mixed/runs.csv", &desk.read("one/runs.csv"));
    desk.write("empty/notes.txt", "");
    for (folders, reason) in [
        ("third", "2 shards missing: 1/3, 3/3"),
        ("one two one", "shard 1/2 is repeated"),
        ("one reseeded", "reseeded: it is a foreign shard"),
        ("one longer", "other repetitions"),
        ("one third", "has shard 1/2, and this is 2/3"),
        ("one mixed", "is not part of shard 2/2"),
        ("one empty", "empty: it has no sweep.ron"),
    ] {
        desk.refuses(&format!("merge {folders} --out out"), reason);
    }
    assert!(!desk.path("out").exists());
    desk.refuses("merge one two --out two", "it holds shard 2/2");
}
