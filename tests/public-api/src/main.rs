//! Prints the public items in some files of rustdoc's JSON, and fails if one of them has no example.

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};
use public_api::Builder;
use serde_json::Value;

/// Of the auto traits, only `Send` and `Sync` are promised.
const UNPROMISED: [&str; 6] = [
    "Freeze",
    "Unpin",
    "UnsafeUnpin",
    "UnwindSafe",
    "RefUnwindSafe",
    "StructuralPartialEq",
];
/// Its `kinds` are samples of what `#[skeleton]` generates.
const SAMPLES: &str = "skel_lints_2024";
/// `skel::math` takes only some of its items.
const RUNTIMES_MATH: &str = "skel_runtime::math::";

/// The first file is that of `skel`.
fn main() -> Result<()> {
    let (mut without_example, mut math) = (Vec::new(), HashSet::new());
    for file in std::env::args().skip(1) {
        let api = Builder::from_rustdoc_json(&file)
            .omit_blanket_impls(true)
            .build();
        let api =
            api.with_context(|| format!("{file} may need a newer version of `public-api`"))?;
        let json: Value = serde_json::from_slice(&std::fs::read(&file)?)?;
        let find = |id: u32| &json["index"][id.to_string()];
        for listed in api.items() {
            let (line, item) = (listed.to_string(), find(listed.id().0));
            let parent = listed.parent_id().map_or(&Value::Null, |id| find(id.0));
            math.extend(
                line.strip_prefix("pub use skel::math::")
                    .map(str::to_string),
            );
            let is_of_a_trait = parent["inner"]["impl"]["trait"].is_object();
            if is_of_a_trait && is_a(item, "function") || !is_promised(&line, &math) {
                continue;
            }
            println!("{}", shortened(&line));
            if !file.contains(SAMPLES) && lacks_example(item) {
                without_example.push(shortened(&line));
            }
        }
    }
    ensure!(
        without_example.is_empty(),
        "these have no example:\n{}",
        without_example.join("\n")
    );
    Ok(())
}

fn is_a(item: &Value, kind: &str) -> bool {
    item["inner"].get(kind).is_some()
}

fn is_in_a_path(letter: char) -> bool {
    letter.is_alphanumeric() || "_:".contains(letter)
}

fn is_promised(line: &str, math: &HashSet<String>) -> bool {
    if let Some((_, rest)) = line.split_once(RUNTIMES_MATH) {
        return rest
            .split(|letter| !is_in_a_path(letter))
            .take(1)
            .any(|name| math.contains(name));
    }
    let is_a_sample =
        !line.contains(SAMPLES) || line.starts_with("pub") && line.contains("::kinds::");
    is_a_sample
        && !UNPROMISED
            .iter()
            .any(|name| line.contains(&format!("::{name} for ")))
}

/// Only the item itself keeps its path. The others' are private, or change with the version of Rust.
fn shortened(line: &str) -> String {
    // `public-api` leaves out the colon of a bound on an associated type.
    let line = line.replace("<Itemskel_", "<Item: skel_");
    let mut is_past_own_path = line.starts_with("impl");
    let words = line
        .split_inclusive(|letter| !is_in_a_path(letter))
        .map(|word| {
            let is_a_path = word.starts_with(char::is_lowercase) && word.contains("::");
            let is_another = is_a_path && std::mem::replace(&mut is_past_own_path, true);
            let name = word.find(char::is_uppercase).filter(|_| is_another);
            &word[name.unwrap_or(0)..]
        });
    words.collect()
}

/// A trait's members are not marked public, and the type beside a skeleton shares its function's example.
fn lacks_example(item: &Value) -> bool {
    let docs = item["docs"].as_str().unwrap_or_default();
    let name = item["name"].as_str().unwrap_or_default();
    let is_generated = is_a(item, "struct") && name.starts_with(char::is_lowercase)
        || item["inner"]["function"]["generics"]
            .to_string()
            .contains("__Operand");
    let kinds = [
        "function",
        "struct",
        "enum",
        "trait",
        "type_alias",
        "constant",
    ];
    let needs_one = item["visibility"] == "public" && kinds.iter().any(|kind| is_a(item, kind));
    needs_one && !is_generated && !docs.contains("```") && !docs.contains("[the example]")
}
