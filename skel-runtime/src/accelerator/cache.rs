//! Keeps compiled kernels on disk. Nothing here can fail: what cannot be read is compiled again,
//! and what cannot be written is not kept.
//!
//! A file is named after the hash of its key. It holds a checksum of key and image, and the image.

use std::path::{Path, PathBuf};

use twox_hash::XxHash3_128;

use crate::files::write_whole;

const EXTENSION: &str = "kernel";
const LIMIT: u64 = 256 << 20;

pub struct Entry {
    path: PathBuf,
    key: u128,
}

fn folder() -> Option<PathBuf> {
    let variable =
        |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    if let Some(chosen) = variable("SKEL_CACHE") {
        return (chosen != Path::new("off")).then_some(chosen);
    }
    let base = variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA"));
    Some(base.or_else(|| Some(variable("HOME")?.join(".cache")))?.join("skel"))
}

impl Entry {
    pub fn new(key: &str) -> Option<Entry> {
        let key = XxHash3_128::oneshot(key.as_bytes());
        Some(Entry { path: folder()?.join(format!("{key:032x}.{EXTENSION}")), key })
    }

    fn checksum(&self, image: &[u8]) -> [u8; 16] {
        (XxHash3_128::oneshot(image) ^ self.key).to_le_bytes()
    }

    pub fn load(&self) -> Option<Vec<u8>> {
        self.path.metadata().ok().filter(|file| file.is_file() && file.len() <= LIMIT)?;
        let contents = std::fs::read(&self.path).ok()?;
        let (checksum, image) = contents.split_first_chunk()?;
        (*checksum == self.checksum(image)).then(|| image.to_vec())
    }

    /// A read-only folder spares asking for the image, for which a driver may compile again.
    pub fn store(&self, image: impl FnOnce() -> Option<Vec<u8>>) {
        let folder = self.path.parent().and_then(|folder| folder.metadata().ok());
        if folder.is_some_and(|folder| cfg!(unix) && folder.permissions().readonly()) {
            return;
        }
        let Some(image) = image() else { return };
        match write_whole(&self.path, &[&self.checksum(&image), &image[..]].concat()) {
            Ok(()) => self.path.parent().into_iter().for_each(drop_oldest),
            Err(error) => tracing::debug!(path = %self.path.display(), %error, "kernel not cached"),
        }
    }
}

fn drop_oldest(folder: &Path) {
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_ours = |path: &PathBuf| {
        let is_hash = path
            .file_stem()
            .and_then(|stem| u128::from_str_radix(stem.to_str()?, 16).ok())
            .is_some();
        is_hash && path.extension().is_some_and(|extension| extension == EXTENSION)
    };
    let mut files: Vec<_> =
        paths.filter(is_ours).filter_map(|path| Some((path.metadata().ok()?, path))).collect();
    files.sort_by_key(|(file, _)| std::cmp::Reverse(file.modified().ok()));
    let mut total = 0;
    for (file, path) in files {
        total += file.len();
        if total > LIMIT {
            // Another process may have been faster.
            let _ = std::fs::remove_file(path);
        }
    }
}
