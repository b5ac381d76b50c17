//! Dependencies point one way, and the pure layers stay pure.

use std::path::{Path, PathBuf};

use crate::harness::project;

/// From the top. A module may use only those on later lines. The command line starts the workstation, so it is above it.
const LAYERS: [&[&str]; 16] = [
    &["cli"],
    &["tui"],
    &["desk"],
    &["demo", "keyring", "pack"],
    &["import", "export"],
    &["store"],
    &["tables"],
    &["official"],
    &["review"],
    &["whatif", "checks"],
    &["report"],
    &["levels"],
    &["engine"],
    &["rulebook"],
    &["sheet"],
    &["market"],
];
/// Any module may use these.
const FOUNDATIONS: [&str; 5] = ["digest", "edition", "progress", "step", "text"];
const IMPURE: [&str; 7] = ["cli", "tui", "desk", "keyring", "pack", "import", "export"];

fn depth(module: &str) -> usize {
    let layer = LAYERS.iter().position(|layer| layer.contains(&module));
    layer
        .or(FOUNDATIONS.contains(&module).then_some(LAYERS.len()))
        .unwrap_or_else(|| panic!("{module} has no layer"))
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

fn is_for_tests(path: &str) -> bool {
    path.split(['/', '.']).any(|part| ["tests", "testing", "harness"].contains(&part))
}

/// Each source file's module, path and code, without its tests and comments.
fn sources() -> Vec<(String, String, String)> {
    let root = project("src");
    let source = |path: PathBuf| {
        let name = path.strip_prefix(&root).unwrap().to_str()?.to_owned();
        let module = name.split(['/', '.']).next()?.to_owned();
        if !name.ends_with(".rs") || is_for_tests(&name) || ["lib", "main"].contains(&&*module) {
            return None;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        let code = text
            .split("#[cfg(test)]\nmod tests {")
            .next()?
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"));
        Some((module, name, Vec::from_iter(code).join("\n")))
    };
    let sources: Vec<_> = files(&root).into_iter().filter_map(source).collect();
    assert!(sources.len() > 100);
    assert!(sources.iter().any(|(_, path, _)| path == "levels/backtest.rs"));
    sources
}

/// The modules named after `prefix`, alone or in braces.
fn used<'a>(code: &'a str, prefix: &str) -> Vec<&'a str> {
    fn first_word(path: &str) -> &str {
        path.trim_start()
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .next()
            .unwrap_or_default()
    }
    let mut modules = Vec::new();
    for path in code.split(prefix).skip(1) {
        match path.strip_prefix('{') {
            Some(list) => modules
                .extend(list.split('}').next().unwrap_or_default().split(',').map(first_word)),
            None => modules.push(first_word(path)),
        }
    }
    modules.retain(|module| !module.is_empty());
    modules
}

#[test]
fn a_module_uses_only_those_below_it() {
    assert_eq!(
        used("use crate::{text, store::Tx};\nlet x = crate::cli::main();", "crate::"),
        ["text", "store", "cli"]
    );
    let mut upward = Vec::new();
    for (module, path, code) in sources() {
        let is_upward = |other: &&str| {
            *other != module && !FOUNDATIONS.contains(other) && depth(other) <= depth(&module)
        };
        upward.extend(
            used(&code, "crate::")
                .into_iter()
                .filter(is_upward)
                .map(|other| format!("{path} uses {other}")),
        );
    }
    assert_eq!(upward, [""; 0]);
}

#[test]
fn only_the_store_speaks_to_duckdb_and_the_pure_layers_touch_nothing_outside() {
    let mut faults = Vec::new();
    for (module, path, code) in sources().into_iter().filter(|(module, ..)| module != "store") {
        let mut banned = vec!["duckdb::"];
        if !IMPURE.contains(&&*module) {
            banned.extend([
                "std::fs",
                "std::env",
                "std::process",
                "std::net",
                "::now()",
                "println!",
                "ratatui",
                "crossterm",
                "anyhow",
            ]);
        }
        faults.extend(
            banned
                .into_iter()
                .filter(|word| code.contains(word))
                .map(|word| format!("{path} has {word}")),
        );
    }
    assert_eq!(faults, [""; 0]);
}

/// The file of a folder that a name comes from: the one that its `mod.rs` takes it from, or else the one of that name.
fn home<'a>(name: &'a str, mod_rs: &'a str) -> &'a str {
    let mut exports = mod_rs
        .split("pub use ")
        .skip(1)
        .filter_map(|rest| rest.split(';').next()?.split_once("::"));
    let has_name = |names: &str| {
        names.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name)
    };
    exports.find(|(_, names)| has_name(names)).map_or(name, |(file, _)| file)
}

#[test]
fn no_two_commands_checks_or_parts_of_the_limits_routine_import_each_other() {
    assert_eq!(home("Fault", "pub use infeasible::{Fault, Remedy};"), "infeasible");
    let sources = sources();
    let mut pairs = Vec::new();
    for folder in ["cli/", "checks/", "engine/limits/"] {
        let (.., mod_rs) =
            sources.iter().find(|(_, path, _)| *path == format!("{folder}mod.rs")).unwrap();
        let files = sources.iter().filter_map(|(_, path, code)| {
            let imports = used(code, "super::").into_iter().map(|name| home(name, mod_rs));
            Some((path.strip_prefix(folder)?.strip_suffix(".rs")?, imports.collect()))
        });
        let files: Vec<(&str, Vec<&str>)> = files.collect();
        assert!(files.len() > 5);
        for (one, imports) in &files {
            let mutual = files.iter().filter(|(other, theirs)| {
                one < other && imports.contains(other) && theirs.contains(one)
            });
            pairs.extend(mutual.map(|(other, _)| format!("{folder}{one} and {other}")));
        }
    }
    assert_eq!(pairs, [""; 0]);
}

/// Clippy has no lint for these ways of passing a statement off as a value.
#[test]
fn statements_are_written_plainly() {
    let is_disguised = |line: &str| {
        let assigns =
            line.split_once("return ").is_some_and(|(_, rest)| rest.split(' ').nth(1) == Some("="));
        assigns
            || line.trim_start().starts_with("_ = ")
            || ["=> _ = ", "| _ = ", "=> drop(", "return drop("]
                .iter()
                .any(|form| line.contains(form))
    };
    assert!(
        is_disguised("None => return self.halt = Some(stop),") && !is_disguised("return a == b;")
    );
    let mut faults = Vec::new();
    for (_, path, code) in sources() {
        faults.extend(
            code.lines().filter(|line| is_disguised(line)).map(|line| format!("{path}: {line}")),
        );
    }
    assert_eq!(faults, [""; 0]);
}
