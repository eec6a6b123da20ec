//! Imports run one way: a module uses only the modules of the rows below its own.

use std::path::{Path, PathBuf};

use regex::Regex;

const MODEL: &[&[&str]] = &[
    &["search"],
    &["seams", "thesaurus"],
    &["formats"],
    &["query"],
    &["places", "vocabularies"],
    &["model"],
    &["geometry"],
    &["xml", "json"],
    &["text", "limits"],
];

const BROKER: &[&[&str]] = &[
    &["cli"],
    &["server"],
    &["harvest", "federation"],
    &["reconcile"],
    &["storage"],
    &["config", "telemetry", "demo"],
    &["broker", "ownership"],
];

fn source_folder(package: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(package).join("src")
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.flat_map(|path| if path.is_dir() { rust_files(&path) } else { vec![path] });
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

fn without_comments(path: &Path) -> String {
    let text = std::fs::read_to_string(path).unwrap();
    text.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("//")).collect()
}

/// The names that a file takes from the root of its crate. `depth` is the number of modules above its code.
fn names_from_root(code: &str, depth: usize) -> Vec<String> {
    // Unit tests are one module deeper, and have `use super::*`.
    let path = Regex::new(&format!(r"\b(?:crate::|(?:super::){{{depth}}})(\w+|\{{[^;]*\}})")).unwrap();
    let name = Regex::new(r"(?:^|[{,])\s*(\w+)").unwrap();
    let paths = path.captures_iter(code).map(|found| found[1].to_owned());
    paths
        .flat_map(|list| name.captures_iter(&list).map(|found| found[1].to_owned()).collect::<Vec<_>>())
        .collect()
}

/// The module that defines a name of the root.
fn module_of(name: &str, root: &str, layers: &[&[&str]]) -> String {
    if layers.concat().contains(&name) {
        return name.to_owned();
    }
    let export =
        |name: &str| Regex::new(&format!(r"pub use (\w+)::[^;]*{name}[^;]*;")).unwrap().captures(root);
    let found = export(&format!(r"\b{name}\b")).or_else(|| export(r"\*"));
    found.map_or(name.to_owned(), |found| found[1].to_owned())
}

fn upward_imports(package: &str, layers: &[&[&str]]) -> Vec<String> {
    let folder = source_folder(package);
    let root = without_comments(&folder.join("lib.rs"));
    let row = |module: &str| {
        let row = layers.iter().position(|row| row.contains(&module));
        row.unwrap_or_else(|| panic!("`{module}` of {package} is in no layer"))
    };
    let mut faults = Vec::new();
    for path in rust_files(&folder) {
        let relative = path.strip_prefix(&folder).unwrap().with_extension("");
        let modules: Vec<_> =
            relative.iter().map(|it| it.to_str().unwrap()).filter(|it| *it != "mod").collect();
        if ["lib", "main"].contains(&modules[0]) {
            continue;
        }
        let code = without_comments(&path);
        let code = code.split("#[cfg(test)]\nmod tests {").next().unwrap();
        for name in names_from_root(code, modules.len()) {
            let used = module_of(&name, &root, layers);
            if used != modules[0] && row(&used) <= row(modules[0]) {
                faults.push(format!("{} uses {name} of {used}", relative.display()));
            }
        }
    }
    faults
}

#[test]
fn imports_run_one_way() {
    assert_eq!(upward_imports("common-model", MODEL), [""; 0]);
    assert_eq!(upward_imports("broker", BROKER), [""; 0]);
}

#[test]
fn layers_in_the_wrong_order_are_noticed() {
    let reversed: Vec<_> = MODEL.iter().rev().copied().collect();
    assert!(
        upward_imports("common-model", &reversed).contains(&"query/filter uses Record of model".to_owned())
    );
}
