//! A folder of entries on disk, which is kept under a size. Several programs may use it at once.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use super::{Cache, Key};

/// The extension of a file that is still being written.
const PARTIAL: &str = "lsyspart";
/// Such a file that is older than this was left by a program that crashed.
const LONGEST_WRITE: Duration = Duration::from_secs(600);

pub(super) struct Folder {
    pub path: PathBuf,
    size_limit: u64,
    /// The size of its entries when they were last listed, and of all that were written since.
    size: Mutex<Option<u64>>,
}

struct Listed {
    /// When it was last written or read.
    used: SystemTime,
    name: String,
    size: u64,
}

impl Folder {
    pub fn new(path: PathBuf, size_limit: u64) -> Self {
        Self { path, size_limit, size: Mutex::new(None) }
    }

    /// The first `most` bytes of an entry.
    pub fn read(&self, name: &str, most: u64) -> Option<Vec<u8>> {
        let path = self.path.join(name);
        // A pipe or a device could keep the reader waiting for ever.
        let size = fs::metadata(&path).ok().filter(fs::Metadata::is_file)?.len().min(most);
        let mut bytes = Vec::with_capacity(size as usize);
        File::open(&path).ok()?.take(size).read_to_end(&mut bytes).ok()?;
        // A folder that is read-only can still be read from.
        _ = File::options().write(true).open(&path).and_then(|file| file.set_modified(SystemTime::now()));
        _ = self.make_room(0);
        Some(bytes)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        if bytes.len() as u64 > self.size_limit {
            return Err(io::Error::other(format!("it is larger than the folder's limit of {} bytes", self.size_limit)));
        }
        fs::create_dir_all(&self.path)?;
        self.make_room(bytes.len() as u64)?;
        self.write_whole(name, bytes)
    }

    /// No reader sees half a file. One that a power cut leaves half written fails its checksum.
    pub fn write_whole(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        static WRITES: AtomicU64 = AtomicU64::new(0);
        let number = WRITES.fetch_add(1, Ordering::Relaxed);
        let partial = self.path.join(format!("{name}.{}-{number}.{PARTIAL}", std::process::id()));
        let written = fs::write(&partial, bytes).and_then(|()| fs::rename(&partial, self.path.join(name)));
        written.inspect_err(|_| _ = fs::remove_file(&partial))
    }

    pub fn names(&self) -> io::Result<impl Iterator<Item = String>> {
        Ok(self.list()?.into_iter().map(|file| file.name).filter(|name| name.ends_with(Cache::EXTENSION)))
    }

    /// The entries, and the files that were never finished. The folder may hold a user's files too.
    fn list(&self) -> io::Result<Vec<Listed>> {
        let listed = fs::read_dir(&self.path)?.filter_map(|file| {
            let file = file.ok()?;
            let name = file.file_name().into_string().ok().filter(|name| Key::starts(name))?;
            let metadata = file.metadata().ok().filter(fs::Metadata::is_file)?;
            let used = metadata.modified().ok()?;
            let is_listed = match name.rsplit('.').next()? {
                Cache::EXTENSION => true,
                PARTIAL => used.elapsed().is_ok_and(|age| age > LONGEST_WRITE),
                _ => false,
            };
            is_listed.then_some(Listed { used, name, size: metadata.len() })
        });
        Ok(listed.collect())
    }

    /// Deletes the entries that were used longest ago, if `more` bytes would not fit.
    fn make_room(&self, more: u64) -> io::Result<()> {
        let mut known = self.size.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(size) = known.as_mut().filter(|size| **size + more <= self.size_limit) {
            *size += more;
            return Ok(());
        }
        let mut files = self.list()?;
        let mut size = more + files.iter().map(|file| file.size).sum::<u64>();
        // Going a tenth further spares the next writes from listing the folder again.
        let goal = if size > self.size_limit { self.size_limit - self.size_limit / 10 } else { size };
        files.sort_unstable_by_key(|file| std::cmp::Reverse(file.used));
        while size > goal
            && let Some(oldest) = files.pop()
        {
            match fs::remove_file(self.path.join(oldest.name)) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                _ => size -= oldest.size,
            }
        }
        *known = Some(size);
        Ok(())
    }
}
