//! Writes files whole, or not at all.

use std::io::{self, Write};
use std::path::Path;

/// Replaces a file in one step, making its folder if need be.
pub fn write_whole(path: &Path, contents: &[u8]) -> io::Result<()> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    // Opened as any new file is, so that it gets the usual permissions.
    let mut draft =
        tempfile::Builder::new().make_in(folder, |draft| std::fs::File::create_new(draft))?;
    draft.write_all(contents)?;
    draft.persist(path).map(drop).map_err(|error| error.error)
}
