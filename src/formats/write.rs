//! Writing a file so that a failure or an interrupt leaves the old one whole.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::Diagnostic;

/// Has `fill` write a temporary file beside `path`, and then moves that into place.
///
/// `-` is standard output. A device or a pipe, which cannot be replaced, is written directly.
pub(crate) fn write_file(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Diagnostic> {
    let written = if path == Path::new("-") {
        buffered(io::stdout().lock(), fill)
    } else if path.exists() && !path.is_file() {
        std::fs::File::create(path).and_then(|device| buffered(device, fill))
    } else {
        replace(path, fill)
    };
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::new(format!("cannot write {}: {error}", path.display())))
        }
        _ => Ok(()),
    }
}

fn buffered(
    target: impl Write,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut writer = BufWriter::with_capacity(1 << 16, target);
    fill(&mut writer)?;
    writer.flush()
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    // A link stays a link: the file behind it is the one that is replaced.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let create = |name: &Path| std::fs::File::create_new(name);
    let temporary = tempfile::Builder::new()
        .prefix(".remo")
        .make_in(folder.unwrap_or(Path::new(".")), create)?;
    if let Ok(old) = path.metadata() {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    buffered(temporary.as_file(), fill)?;
    temporary.as_file().sync_all()?;
    temporary.persist(path).map(drop).map_err(|failure| failure.error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.txt");
        write_file(&path, |out| out.write_all(b"old")).unwrap();
        let failure = write_file(&path, |out| {
            out.write_all(&[b'x'; 1 << 17])?;
            Err(io::Error::other("disk full"))
        });
        assert!(failure.unwrap_err().message().contains("disk full"));
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
