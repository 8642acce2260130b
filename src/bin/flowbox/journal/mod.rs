//! Journals: the record of a long run, from which it resumes and from which shards are merged.

mod format;
mod lines;

use std::collections::BTreeSet;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde_json::Value;

use crate::failure::Failure;
use crate::input::Problem;
use crate::shard::Shard;
use crate::task::{Task, VERSION};
use format::{FORMAT, Header};
pub use format::{Record, Setback};
use lines::{FirstLine, Writer};

/// The journal that a run writes, the journals that a merge reads, or by default none.
#[derive(Default)]
pub struct Journal {
    stored: Vec<Stored>,
    own: Option<Own>,
    history: Mutex<History>,
}

/// A file with a header.
struct Stored {
    path: PathBuf,
    header: Header,
    seal: String,
}

struct Own {
    path: PathBuf,
    /// The header that a new file gets, once its settings and setup are filled in.
    header: Header,
    writer: Mutex<Writer>,
}

#[derive(Default)]
struct History {
    versions: BTreeSet<String>,
    finished_shards: BTreeSet<usize>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn refuse(path: &Path, reason: impl std::fmt::Display) -> Failure {
    Failure::bad_input(format!("the journal {} {reason}", path.display()))
}

fn unreadable(path: &Path, error: &std::io::Error) -> Failure {
    refuse(path, format!("cannot be read: {error}"))
}

impl Stored {
    fn read(path: &Path, file: &File, problem: &Problem) -> Result<Option<Self>, Failure> {
        let damaged = || refuse(path, "has a damaged header");
        let json = match lines::first_line(file).map_err(|error| unreadable(path, &error))? {
            FirstLine::Header(json) => json,
            FirstLine::Unwritten => return Ok(None),
            FirstLine::Damaged => return Err(damaged()),
            FirstLine::Foreign => return Err(Failure::bad_input(format!("{} is not a journal", path.display()))),
        };
        let header: Value = serde_json::from_str(&json).map_err(|_| damaged())?;
        if header["flowbox_journal"] != FORMAT {
            return Err(refuse(path, "is of a later format").with_advice("use the flowbox that wrote it"));
        }
        let header: Header = serde_json::from_value(header).map_err(|_| damaged())?;
        if header.problem_hash != problem.hash {
            return Err(refuse(path, "belongs to another problem")
                .with_advice("name another journal, or undo the changes to the problem file"));
        }
        Ok(Some(Self { path: path.to_owned(), header, seal: lines::checksum("", &json) }))
    }
}

impl Own {
    fn write_failed(&self, error: impl std::fmt::Display) -> Failure {
        Failure::write_failed(&self.path, error).with_advice("clear the cause, then resume with the same command")
    }
}

impl Journal {
    /// Opens or creates the journal of a run. One that belongs to another run is refused unchanged.
    pub fn resume(path: &Path, command: Task, problem: &Problem, shard: Option<Shard>) -> Result<Self, Failure> {
        let file = lines::open(path, true).map_err(|error| Failure::write_failed(path, error))?;
        let busy = || refuse(path, "is in use by another process").with_advice("give each run a journal of its own");
        let mut writer = Writer::lock(file).ok_or_else(busy)?;
        let stored = Stored::read(path, &writer.file, problem)?;
        if let Some(Stored { header, seal, .. }) = &stored {
            if (header.command, header.shard) != (command, shard) {
                let flag = header.shard.map_or(String::new(), |shard| format!(" --shard {shard}"));
                return Err(refuse(path, format!("was written by `flowbox {}{flag}`", header.command.name()))
                    .with_advice("run that command, or name another journal"));
            }
            writer.seal.clone_from(seal);
        }
        let header = Header {
            flowbox_journal: FORMAT,
            problem_hash: problem.hash.clone(),
            command,
            shard,
            version: VERSION.to_owned(),
            settings: Value::Null,
            setup: Value::Null,
        };
        let own = Own { path: path.to_owned(), header, writer: Mutex::new(writer) };
        Ok(Self { stored: stored.into_iter().collect(), own: Some(own), ..Self::default() })
    }

    /// Opens the journals of one run for reading, and tells which command that was.
    pub fn merge(paths: &[PathBuf], problem: &Problem) -> Result<(Task, Self), Failure> {
        let mut stored = Vec::new();
        for path in paths {
            let file = lines::open(path, false).map_err(|error| unreadable(path, &error))?;
            stored.extend(Stored::read(path, &file, problem)?);
        }
        let first = stored.first().ok_or_else(|| Failure::incomplete("all the journals are empty"))?;
        let command = first.header.command;
        if !matches!(command, Task::Map | Task::Prove) {
            return Err(refuse(&first.path, "has a damaged header"));
        }
        let shards = |header: &Header| header.shard.map(|shard| shard.count);
        for Stored { path, header, .. } in &stored {
            let difference = if header.command != command {
                "command"
            } else if shards(header) != shards(&first.header) {
                "number of shards"
            } else if header.setup != first.header.setup {
                "choice of section, basis or start, or of a covering's alignment"
            } else {
                continue;
            };
            return Err(refuse(path, format!("differs from {} in its {difference}", first.path.display())));
        }
        Ok((command, Self { stored, ..Self::default() }))
    }

    pub fn is_merge(&self) -> bool {
        self.own.is_none() && !self.stored.is_empty()
    }

    /// The share that this run is to do.
    pub fn shard(&self) -> Option<Shard> {
        self.own.as_ref()?.header.shard
    }

    /// The setup that the records refer to: the stored one or, for a new run, what `decide` gives.
    pub fn setup(&self, settings: Value, decide: impl FnOnce() -> Result<Value, Failure>) -> Result<Value, Failure> {
        if let Some(other) = self.stored.iter().find(|file| file.header.settings["precision"] != settings["precision"])
        {
            return Err(refuse(&other.path, "was written at another precision"));
        }
        if let Some(stored) = self.stored.first() {
            return Ok(stored.header.setup.clone());
        }
        let setup = decide()?;
        if let Some(own) = &self.own {
            let header = Header { settings, setup: setup.clone(), ..own.header.clone() };
            let json = serde_json::to_string(&header).map_err(|error| own.write_failed(error))?;
            lock(&own.writer).write_header(&json).map_err(|error| own.write_failed(error))?;
        }
        Ok(setup)
    }

    /// The refusal of stored journals whose setup is wrong.
    pub fn refuse_setup(&self, reason: &str) -> Failure {
        let path = self.stored.first().map_or(Path::new(""), |stored| &stored.path);
        refuse(path, reason).with_advice("its records are about another map: start again with a new journal")
    }

    /// Visits the stored records. It must come before any are added.
    pub fn replay(&self, mut visit: impl FnMut(Record)) -> Result<(), Failure> {
        let mut history = lock(&self.history);
        for Stored { path, header, seal } in &self.stored {
            history.versions.insert(header.version.clone());
            let take = |json: &str| match serde_json::from_str(json) {
                Ok(Record::Version(version)) => _ = history.versions.insert(version),
                Ok(Record::Finished {}) => _ = history.finished_shards.insert(header.shard.map_or(1, |own| own.index)),
                Ok(record) => visit(record),
                // A later release may know more kinds of record.
                Err(_) => {}
            };
            let read = match &self.own {
                Some(own) => lines::read_records(&lock(&own.writer).file, seal, take),
                None => File::open(path).and_then(|file| lines::read_records(&file, seal, take)),
            };
            read.map_err(|error| unreadable(path, &error))?;
        }
        if !self.stored.is_empty() && !history.versions.contains(VERSION) {
            self.append(|| Record::Version(VERSION.to_owned()))?;
        }
        Ok(())
    }

    /// Adds a record, if this run keeps a journal.
    pub fn append(&self, record: impl FnOnce() -> Record) -> Result<(), Failure> {
        let Some(own) = &self.own else { return Ok(()) };
        let json = serde_json::to_string(&record()).map_err(|error| own.write_failed(error))?;
        lock(&own.writer).append(&json).map_err(|error| own.write_failed(error))
    }

    pub fn finish(&self) -> Result<(), Failure> {
        let Some(own) = &self.own else { return Ok(()) };
        if lock(&self.history).finished_shards.is_empty() {
            self.append(|| Record::Finished {})?;
        }
        lock(&own.writer).sync().map_err(|error| own.write_failed(error))
    }

    /// The shards whose journals are absent from a merge, or stop early.
    pub fn unfinished_shards(&self) -> Vec<usize> {
        let count = self.stored.first().and_then(|stored| stored.header.shard).map_or(0, |shard| shard.count);
        let history = lock(&self.history);
        (1..=count).filter(|index| !history.finished_shards.contains(index)).collect()
    }

    /// The other releases whose records were read.
    pub fn other_versions(&self) -> Vec<String> {
        lock(&self.history).versions.iter().filter(|version| *version != VERSION).cloned().collect()
    }
}
