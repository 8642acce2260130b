//! A journal's lines on disk: JSON, a space and a checksum.

use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use sha2::{Digest, Sha256};

use super::format::MAGIC;

/// An editor may put it before the header.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
/// The work that a power cut can cost.
const SYNC_INTERVAL: Duration = Duration::from_secs(10);

/// `seal` is the header's checksum, which keeps a record from passing in another journal.
pub fn checksum(seal: &str, json: &str) -> String {
    let digest = Sha256::new().chain_update(seal).chain_update(json).finalize();
    digest[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

fn verified<'a>(seal: &str, line: &'a [u8]) -> Option<&'a str> {
    let (json, sum) = std::str::from_utf8(line).ok()?.trim_end().rsplit_once(' ')?;
    (checksum(seal, json) == sum).then_some(json)
}

pub enum FirstLine {
    Header(String),
    /// The file is empty, or its writer stopped within the header.
    Unwritten,
    Damaged,
    Foreign,
}

/// Reading a pipe or a device could block, or never end.
pub fn open(path: &Path, writable: bool) -> io::Result<File> {
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    File::options().read(true).write(writable).create(writable).truncate(false).open(path)
}

pub fn first_line(file: &File) -> io::Result<FirstLine> {
    let (mut reader, mut line) = (BufReader::new(file), Vec::new());
    if reader.fill_buf()?.starts_with(BYTE_ORDER_MARK) {
        reader.consume(BYTE_ORDER_MARK.len());
    }
    reader.by_ref().take(MAGIC.len() as u64).read_to_end(&mut line)?;
    if !MAGIC.as_bytes().starts_with(&line) {
        return Ok(FirstLine::Foreign);
    }
    reader.read_until(b'\n', &mut line)?;
    Ok(match verified("", &line) {
        Some(json) => FirstLine::Header(json.to_owned()),
        None if line.ends_with(b"\n") => FirstLine::Damaged,
        None => FirstLine::Unwritten,
    })
}

/// Visits every record whose checksum holds.
pub fn read_records(mut file: &File, seal: &str, mut visit: impl FnMut(&str)) -> io::Result<()> {
    file.rewind()?;
    for line in BufReader::new(file).split(b'\n').skip(1) {
        verified(seal, &line?).into_iter().for_each(&mut visit);
    }
    Ok(())
}

pub struct Writer {
    pub file: File,
    pub seal: String,
    /// Whether the file's position is known to be at its end, after a whole line.
    at_line_start: bool,
    synced: Instant,
}

impl Writer {
    /// Gives `None` if another process has the file. Some cluster file systems have no locks, and go without.
    pub fn lock(file: File) -> Option<Self> {
        let taken = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
        (!taken).then(|| Self { file, seal: String::new(), at_line_start: false, synced: Instant::now() })
    }

    pub fn write_header(&mut self, json: &str) -> io::Result<()> {
        self.seal = checksum("", json);
        self.file.set_len(0)?;
        self.file.rewind()?;
        self.file.write_all(format!("{json} {}\n", self.seal).as_bytes())?;
        self.sync()
    }

    fn end_torn_line(&mut self) -> io::Result<()> {
        let mut last = [0];
        self.file.seek(SeekFrom::End(-1))?;
        self.file.read_exact(&mut last)?;
        if last == *b"\n" { Ok(()) } else { self.file.write_all(b"\n") }
    }

    /// Nothing is buffered, so a record outlives any signal.
    pub fn append(&mut self, json: &str) -> io::Result<()> {
        if !std::mem::take(&mut self.at_line_start) {
            self.end_torn_line()?;
        }
        self.file.write_all(format!("{json} {}\n", checksum(&self.seal, json)).as_bytes())?;
        self.at_line_start = true;
        if self.synced.elapsed() > SYNC_INTERVAL { self.sync() } else { Ok(()) }
    }

    pub fn sync(&mut self) -> io::Result<()> {
        self.synced = Instant::now();
        self.file.sync_data()
    }
}
