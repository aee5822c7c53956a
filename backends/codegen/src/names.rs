//! C identifiers for the user's names.
//!
//! Variables and fields end in an underscore, which no keyword, built-in or macro of either
//! dialect does unless it also starts with one. Functions and types get a prefix instead.

use std::collections::HashSet;
use std::fmt::Write;

const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi \
                     omicron pi rho sigma sigma tau upsilon phi chi psi omega";

/// The identifiers that are taken in one scope.
#[derive(Default)]
pub struct Names(HashSet<String>);

impl Names {
    pub fn local(&mut self, name: &str) -> String {
        let stem = ascii(name);
        let prefix = if stem.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "t" };
        self.unique(&format!("{prefix}{stem}"), "_")
    }

    pub fn global(&mut self, prefix: &str, name: &str) -> String {
        self.unique(format!("{prefix}_{}", ascii(name)).trim_end_matches('_'), "")
    }

    fn unique(&mut self, stem: &str, suffix: &str) -> String {
        let mut name = format!("{stem}{suffix}");
        for number in 2.. {
            if self.0.insert(name.clone()) {
                break;
            }
            name = format!("{stem}_{number}{suffix}");
        }
        name
    }
}

fn ascii(name: &str) -> String {
    let mut text = String::new();
    for letter in name.trim_matches('_').chars() {
        let greek = (letter as usize)
            .checked_sub('α' as usize)
            .and_then(|position| GREEK.split(' ').nth(position));
        match greek {
            Some(spelled) => text.push_str(spelled),
            None if letter.is_ascii_alphanumeric() || letter == '_' => text.push(letter),
            None => write!(text, "u{:04x}", letter as u32).expect("a string takes any text"),
        }
    }
    text
}
