//! The manual: its workflow, and its generated page. `cargo xtask toolbox-page` rewrites that.

use std::collections::BTreeSet;
use std::fmt::Write;

use swift9_emulator::Library;
use swift9_emulator::desktop::EXTENSION;
use swift9_toolchain::SystemLibrary;

use crate::support::{Project, checkout};

const MARKER: &str = "<!-- The rest is written by `cargo xtask toolbox-page`. -->\n";
const WIDTH: usize = 100;

fn paragraph<'a>(lead: &str, names: impl IntoIterator<Item = &'a &'a str>) -> String {
    let mut names = Vec::from_iter(names);
    names.sort_by_key(|name| name.trim_start_matches('_').to_lowercase());
    let mut lines = vec![lead.to_owned()];
    for name in names {
        match lines.last_mut() {
            Some(line) if line.len() + name.len() + 3 <= WIDTH => {
                write!(line, " `{name}`").unwrap()
            }
            _ => lines.push(format!("`{name}`")),
        }
    }
    format!("\n{}\n", lines.join("\n"))
}

fn section(library: Library) -> String {
    let all = BTreeSet::from_iter(EXTENSION.symbols(library));
    let mut text = format!("\n## {}\n\nIt has {} symbols.\n", library.name(), all.len());
    let mut own = all.clone();
    let mut before = Vec::from_iter(
        Library::ALL
            .into_iter()
            .take_while(|&other| other != library),
    );
    before.sort_by_key(|earlier| std::cmp::Reverse(EXTENSION.symbols(*earlier).count()));
    for earlier in before {
        let theirs = BTreeSet::from_iter(EXTENSION.symbols(earlier));
        if 2 * own.intersection(&theirs).count() > theirs.len() {
            let but = if theirs.is_subset(&all) { "." } else { " but:" };
            text += &paragraph(
                &format!("All of {}'s{but}", earlier.name()),
                theirs.difference(&all),
            );
            own.retain(|name| !theirs.contains(name));
        }
    }
    let header = SystemLibrary::ALL
        .into_iter()
        .filter(|each| each.name == library.name());
    let declared = BTreeSet::from_iter(header.flat_map(SystemLibrary::symbols));
    assert!(
        declared.is_subset(&all),
        "not implemented: {:?}",
        declared.difference(&all)
    );
    let (declared, others): (Vec<_>, Vec<_>) =
        own.iter().partition(|name| declared.contains(*name));
    for (lead, names) in [
        ("In the headers:", declared),
        ("For programs from other compilers:", others),
    ] {
        if !names.is_empty() {
            text += &paragraph(lead, names);
        }
    }
    text
}

#[test]
fn the_toolbox_page_is_current() {
    let path = checkout().join("docs/toolbox.md");
    let page = std::fs::read_to_string(&path).unwrap();
    let (written, _) = page.split_once(MARKER).unwrap();
    let current = format!("{written}{MARKER}{}", Library::ALL.map(section).concat());
    if std::env::var_os("SWIFT9_WRITE_PAGE").is_some() {
        return std::fs::write(path, current).unwrap();
    }
    assert!(
        page == current,
        "docs/toolbox.md is out of date; run `cargo xtask toolbox-page`"
    );
}

#[test]
fn the_workflows_commands_suit_a_project_with_one_test() {
    let page = std::fs::read_to_string(checkout().join("docs/testing.md")).unwrap();
    let step = |start| {
        page.lines()
            .find_map(|line| line.trim().strip_prefix(start))
    };
    let project = Project::with(&[("tests/a.swift", "print(1)"), ("tests/a.out", "1\n")]);
    let options = step("- run: swift9 test").unwrap();
    (project.sh(&format!("swift9 test{options}"))).expect(0, &["8 passed"]);
    let uploaded = step("with: { name: results, path: ").unwrap();
    assert!(
        project
            .read(uploaded.trim_end_matches(" }"))
            .contains("<testcase")
    );
}
