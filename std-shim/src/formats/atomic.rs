//! Writing a file so that a failure or an interruption leaves the old one whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// Writes `path` through a temporary file beside it, which takes its place once `fill` has succeeded.
///
/// A file that is replaced keeps its permissions, a symbolic link is followed, and a device or a pipe
/// is written to directly.
pub fn write_atomically(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    replace(path, Box::new(fill)).map_err(|error| unwritable(path, &error))
}

/// Fails as [`write_atomically`] would, and changes nothing, so that a long job can ask before it starts.
pub fn check_writable(path: &Path) -> Result<()> {
    let outcome = match fs::metadata(path) {
        Ok(old) if old.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        // Opening a pipe would wait for its reader, and then end its input.
        Ok(old) if !old.is_file() => Ok(()),
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => draft_for(path).map(drop),
    };
    outcome.map_err(|error| unwritable(path, &error))
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "its folder does not exist".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder; give a file's name".to_owned(),
        io::ErrorKind::PermissionDenied => "permission denied".to_owned(),
        _ => error.to_string(),
    };
    Error::bad_input(format!("cannot be written: {cause}")).within(path.display())
}

/// Writes a file's contents. It is boxed, so that the code around it is compiled once.
type Fill<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

fn replace(path: &Path, fill: Fill) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return write_buffered(&File::options().write(true).open(path)?, fill);
    }
    let (draft, target) = draft_for(path)?;
    write_buffered(draft.as_file(), fill)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&target)?;
    Ok(())
}

/// A temporary file, and the file beside it that `path` leads to.
fn draft_for(path: &Path) -> io::Result<(tempfile::NamedTempFile, PathBuf)> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| PathBuf::from(path));
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened by hand, since `tempfile` would make it readable by its owner alone.
    let draft = tempfile::Builder::new().prefix(".pliant-").make_in(folder, |name| File::create_new(name))?;
    Ok((draft, target))
}

fn write_buffered(file: &File, fill: Fill) -> io::Result<()> {
    let mut writer = BufWriter::new(file);
    fill(&mut writer)?;
    writer.flush()
}
