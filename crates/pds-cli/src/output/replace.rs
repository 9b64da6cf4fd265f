//! Replaces a file only by a whole new one.
//!
//! The content first goes to a file with no name, which is gone however the process ends. That file then takes
//! the place of the old one. Where this would lose a hard link or an owner, it is copied into the old one.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pds::parts::formats::WriteError;

static CHANGING: Mutex<()> = Mutex::new(());

/// Waits until no file is half replaced, and keeps it so. Whoever ends the process takes this first.
pub fn hold_files() -> MutexGuard<'static, ()> {
    CHANGING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `None` if there is no such file yet. A read-only file is refused, even where root could write it.
pub fn open_existing(target: &Path) -> io::Result<Option<File>> {
    match target.metadata() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Ok(old) if old.permissions().readonly() => Err(io::Error::other("it is read-only")),
        _ => File::options().write(true).open(target).map(Some),
    }
}

pub fn replace(
    target: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), WriteError>,
) -> Result<(), WriteError> {
    let folder = target.parent().unwrap_or(target);
    let old = open_existing(target)?;
    let (mut new, is_beside) = match unnamed_in(folder) {
        Err(error) if old.is_some() && error.kind() == io::ErrorKind::PermissionDenied => {
            (tempfile::tempfile()?, false)
        }
        new => (new?, true),
    };
    fill(&mut new)?;
    let _changing = hold_files();
    let Some(mut old) = old else { return Ok(move_to(target, &mut new, None)?) };
    // A move also fails on a file that is mounted on its own, as in a container.
    if !is_beside || has_other_names(&old)? || move_to(target, &mut new, Some(&old)).is_err() {
        copy_into(&mut old, &mut new)?;
    }
    Ok(())
}

fn move_to(target: &Path, new: &mut File, old: Option<&File>) -> io::Result<()> {
    let named =
        tempfile::Builder::new().prefix(".pds-").make_in(target.parent().unwrap_or(target), |path| {
            // Opened as any new file is, so that it gets the usual permissions.
            let create =
                |_| Ok::<_, io::Error>((File::options().write(true).create_new(true).open(path)?, false));
            give_name(new, path).and_then(|()| Ok((new.try_clone()?, true))).or_else(create)
        })?;
    let (file, is_filled) = named.as_file();
    if let Some(old_file) = old {
        let old = old_file.metadata()?;
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            fchown(file, Some(old.uid()), Some(old.gid()))?;
        }
        file.set_permissions(old.permissions())?;
        // With an access control list, the group's bits above are only its mask, and alone they could give too much.
        copy_attributes(old_file, file)?;
    }
    if !is_filled {
        new.rewind()?;
        io::copy(new, &mut &*file)?;
    }
    // Otherwise a crash could leave the new name on an empty file, with the old content gone.
    if old.is_some() {
        file.sync_all()?;
    }
    named.persist(target).map(drop).map_err(|error| error.error)
}

/// The part that makes the file grow goes first, so that a full disk leaves the old content.
fn copy_into(old: &mut File, new: &mut File) -> io::Result<()> {
    let old_length = old.metadata()?.len();
    let new_length = new.metadata()?.len();
    old.seek(SeekFrom::Start(old_length))?;
    new.seek(SeekFrom::Start(old_length))?;
    io::copy(new, old).inspect_err(|_| _ = old.set_len(old_length))?;
    old.rewind()?;
    new.rewind()?;
    io::copy(&mut new.take(old_length), old)?;
    old.set_len(new_length)?;
    old.sync_all()
}

/// Gives `new` exactly the extended attributes of `old`, of which the access control list is one. If that fails, the
/// caller copies the content into the old file instead.
#[cfg(any(target_os = "linux", target_os = "macos"))]
fn copy_attributes(old: &File, new: &File) -> io::Result<()> {
    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};
    // Linux limits the list of names, and each value, to this size. We do not ask for the real size first, since
    // some file systems answer 0.
    const MOST_BYTES: usize = 1 << 16;
    let names_of = |file: &File| -> io::Result<Vec<Vec<u8>>> {
        let mut list = vec![0u8; MOST_BYTES];
        let length = match flistxattr(file, &mut list[..]) {
            Err(rustix::io::Errno::NOTSUP) => 0,
            length => length?,
        };
        Ok(list[..length].split(|&byte| byte == 0).filter(|name| !name.is_empty()).map(Vec::from).collect())
    };
    let names = names_of(old)?;
    // A new file inherits the default list of its folder.
    for inherited in names_of(new)?.iter().filter(|name| !names.contains(name)) {
        fremovexattr(new, &inherited[..])?;
    }
    for name in &names {
        let mut value = vec![0u8; MOST_BYTES];
        let length = fgetxattr(old, &name[..], &mut value[..])?;
        fsetxattr(new, &name[..], &value[..length], XattrFlags::empty())?;
    }
    Ok(())
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn copy_attributes(_: &File, _: &File) -> io::Result<()> {
    Ok(())
}

fn has_other_names(file: &File) -> io::Result<bool> {
    #[cfg(unix)]
    return Ok(std::os::unix::fs::MetadataExt::nlink(&file.metadata()?) > 1);
    #[cfg(not(unix))]
    file.metadata().map(|_| false)
}

fn unnamed_in(folder: &Path) -> io::Result<File> {
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{Mode, OFlags};
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        if let Ok(file) = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)) {
            return Ok(file.into());
        }
    }
    tempfile::tempfile_in(folder)
}

#[cfg(target_os = "linux")]
fn give_name(file: &File, path: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD};
    let descriptor = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file));
    Ok(rustix::fs::linkat(CWD, descriptor, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn give_name(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
