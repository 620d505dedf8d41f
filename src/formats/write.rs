//! Writing a file so that a failure or an interrupt leaves the old one whole.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::Diagnostic;

/// Has `fill` write a temporary file beside `path`, and then moves that into place.
///
/// `-` is standard output. Only a regular file that is named as such is replaced: a device, a pipe
/// or an open descriptor such as `/dev/stdout` is added to.
pub(crate) fn write_file(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Diagnostic> {
    let written = match descriptor(path) {
        Some(1) => buffered(io::stdout().lock(), fill),
        Some(2) => buffered(io::stderr().lock(), fill),
        None if path.is_file() || !path.exists() => replace(path, fill),
        _ => std::fs::File::options().append(true).open(path).and_then(|open| buffered(open, fill)),
    };
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::new(format!("cannot write {}: {error}", path.display())))
        }
        _ => Ok(()),
    }
}

/// The open descriptor that a path stands for, perhaps through links.
fn descriptor(path: &Path) -> Option<u32> {
    /// As many links as Linux follows.
    const MAX_LINKS: usize = 40;
    if path == Path::new("-") {
        return Some(1);
    }
    let mut path = std::path::absolute(path).ok()?;
    for _ in 0..MAX_LINKS {
        let folder = path.parent()?.canonicalize().ok()?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            let own = Path::new("/proc").join(std::process::id().to_string());
            let is_own = folder.starts_with("/dev") || folder.starts_with(own);
            return path.file_name()?.to_str()?.parse().ok().filter(|_| is_own).or(Some(u32::MAX));
        }
        path = folder.join(path.read_link().ok()?);
    }
    None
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
    #[cfg(target_os = "linux")]
    fn an_open_descriptor_is_added_to_and_not_replaced() {
        use std::os::fd::AsRawFd;
        let folder = tempfile::tempdir().unwrap();
        let (log, link) = (folder.path().join("log"), folder.path().join("link"));
        std::fs::write(&log, "old ").unwrap();
        let open = std::fs::File::options().append(true).open(&log).unwrap();
        std::os::unix::fs::symlink(format!("/dev/fd/{}", open.as_raw_fd()), &link).unwrap();
        write_file(&link, |out| out.write_all(b"new")).unwrap();
        assert_eq!(std::fs::read(&log).unwrap(), b"old new");
        assert_eq!(descriptor(Path::new("/dev/stdout")), Some(1));
        assert_eq!(descriptor(&log), None);
    }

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
