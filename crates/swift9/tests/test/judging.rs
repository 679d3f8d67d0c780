//! What passes, what fails, and what `--bless` writes.

use crate::support::Project;

#[test]
fn a_failure_shows_a_diff_and_a_command_that_replays_it() {
    let project = Project::new();
    project.c(
        "a b/it's.c",
        "// swift9: args '$HOME; x'\n// swift9: input %d \\n\n// swift9: define WORD=7\n\
         char line[9]; printf(\"same\\n%s %s%d\\n\", argv[1], fgets(line, 9, stdin), WORD);",
    );
    project.write("a b/it's.out", "same\nold\n");
    let said = project
        .sh("swift9 test .")
        .expect(1, &[" same\n-old\n+$HOME; x %d \\n\n+7\n"]);
    assert_eq!(
        project.sh(said.replay()).stdout,
        "same\n$HOME; x %d \\n\n7\n"
    );
}

#[test]
fn each_way_of_missing_an_expectation_is_named() {
    let project = Project::new();
    let cases = [
        (
            "exit 3",
            "return 4;",
            "it ended with status 4, and should end with status 3",
        ),
        (
            "exit 0",
            "abort();",
            "it crashed, and should end with status 0",
        ),
        (
            "crash",
            "return 134;",
            "it ended with status 134, and should crash",
        ),
        (
            "crash bad access",
            "abort();",
            "standard error lacks `bad access`",
        ),
        (
            "stderr b\n// swift9: stderr a",
            "fputs(\"ab\", stderr);",
            "has `a` too early",
        ),
        ("exit 0", "nonsense", "compilation failed"),
        ("exist 0", "", "6.c:3: `exist` is no directive"),
        ("with absent.c", "", "absent.c: No such file"),
    ];
    for (number, (directive, body, _)) in cases.iter().enumerate() {
        project.c(
            &format!("{number}.c"),
            &format!("// swift9: {directive}\n{body}"),
        );
    }
    project.write("cut.pef", "Joy!peff").write("cut.out", "");
    (project
        .sh("swift9 test .")
        .expect(1, &cases.map(|case| case.2)))
    .expect(1, &["swift9 could not run it", "0 passed; 9 failed"]);
}

#[test]
fn a_hang_a_flood_and_a_crash_take_no_other_test_with_them() {
    let project = Project::new();
    for (name, body) in [
        ("crash", "*(volatile int *)0 = 1;"),
        (
            "flood",
            "static char text[1 << 16]; for (;;) fwrite(text, 1, sizeof text, stdout);",
        ),
        ("hang", "for (volatile int i = 0;;) i++;"),
        ("passes", ""),
    ] {
        project
            .c(&format!("{name}.c"), body)
            .write(&format!("{name}.out"), "");
    }
    let texts = [
        "bad access",
        "writing over 16 MB",
        "limit of 100000 instructions",
        "1 passed; 3 failed",
    ];
    project
        .sh("swift9 test . --max-instructions 100000")
        .expect(1, &texts);
    project.sh("swift9 build hang.c").expect(0, &[]);
    let unlimited = format!(
        "swift9 test hang.pef --timeout 0.2 --max-instructions {}",
        u64::MAX
    );
    project
        .sh(&unlimited)
        .expect(1, &["killed after 0.2 seconds"]);
}

#[test]
fn a_compiler_that_takes_too_long_fails_its_test() {
    let project = Project::new();
    project.write("slow.swift", "// swift9: exit 0\n// never compiled in full");
    project
        .sh("swift9 test . --timeout 0.001")
        .expect(1, &["the compiler failed: it was killed after 1ms"]);
}

#[test]
fn blessing_gives_a_test_its_first_expectation() {
    let project = Project::new();
    project.write("a.swift", "print(Int.bitWidth)");
    project
        .sh("swift9 test .")
        .expect(1, &["NO EXPECTATION", "a.out is missing"]);
    project
        .sh("swift9 test . --bless --reference")
        .expect(0, &["wrote a.out"]);
    project.sh("swift9 test .").expect(1, &["-64\n+32\n"]);
    project
        .sh("swift9 test . --bless --runtime all")
        .expect(0, &["wrote a.out"]);
    assert_eq!(project.read("a.out"), "32\n");
    project
        .write("a.out", "32\r\n")
        .sh("swift9 test . --bless")
        .expect(0, &[]);
    assert_eq!(project.read("a.out"), "32\r\n");
}

#[test]
fn output_that_varies_or_precedes_a_crash_is_not_blessed() {
    let project = Project::new();
    project
        .c("varies.c", "printf(\"%d\\n\", Random());")
        .write("varies.out", "old\n");
    project
        .c("crashes.c", "puts(\"new\"); abort();")
        .write("crashes.out", "old\n");
    project
        .sh("swift9 test . --bless --seeds 3")
        .expect(1, &["not blessed", "2 failed"]);
    assert_eq!(
        project.read("varies.out") + &project.read("crashes.out"),
        "old\nold\n"
    );
}

#[test]
fn the_seed_that_fails_is_the_one_replayed() {
    let project = Project::new();
    let body = "// swift9: exit 0\nreturn Random() % 5 == 0;";
    let said = project
        .c("a.c", body)
        .sh("swift9 test . --seeds 100")
        .expect(1, &[]);
    project.sh(said.replay()).expect(1, &[]);
    let mut words = said
        .replay()
        .split(' ')
        .skip_while(|word| *word != "--seed");
    let remark = format!("ok, fails with seed {}\n", words.nth(1).unwrap());

    let expecting = "// swift9: fails-on-some-seed\n// swift9: seeds 100";
    project
        .c("a.c", &format!("{expecting}\n{body}"))
        .sh("swift9 test .")
        .expect(0, &[&remark]);
    project.c("a.c", "// swift9: fails-on-some-seed\n// swift9: exit 0");
    project
        .sh("swift9 test . --seeds 2")
        .expect(1, &["should fail on some seed, and passed all 2"]);
}
