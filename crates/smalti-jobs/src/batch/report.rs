//! The JSON Lines report. Rows are appended as models end, so a run that is killed keeps what it finished; of two rows
//! for one input the later counts. Only their places are held in memory.

use std::collections::HashMap;
use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use tempfile::NamedTempFile;

use super::row::{Row, VERSION};
use crate::input::text;
use crate::paths::{ModelPath, PathText};
use crate::summary::escape_json;

const ROW_START: &[u8] = br#"{"version":"#;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub struct Report {
    path: PathBuf,
    file: File,
    places: HashMap<PathText, Range<u64>>,
}

impl Report {
    /// Opens or makes it, and keeps other runs out. A file that is no report is refused, and left as it is.
    pub fn open(path: PathBuf) -> Result<Self> {
        let open = || {
            ensure!(
                path != *"-" && path.metadata().ok().is_none_or(|found| found.is_file()),
                "a report is a plain file"
            );
            let file = OpenOptions::new().read(true).write(true).create(true).truncate(false).open(&path)?;
            // Some network file systems have no locks.
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                bail!("another run is using this report");
            }
            let places = index(&file)?;
            // Without this, a folder that cannot be written to would be noticed only after the last model.
            draft_beside(&path.canonicalize()?)
                .context("its folder must be writable, for the report is replaced at the end")?;
            Ok(Self { places, path: path.clone(), file })
        };
        open().with_context(|| path.display().to_string())
    }

    pub fn row(&mut self, input: &PathText) -> Result<Option<Row>> {
        let row = self.places.get(input).map(|place| parse(&line(&self.file, place)?));
        row.transpose().with_context(|| self.path.display().to_string())
    }

    pub fn append(&mut self, row: &Row) -> Result<()> {
        let line = escape_json(serde_json::to_string(row)?) + "\n";
        let start = self.file.seek(SeekFrom::End(0))?;
        self.file.write_all(line.as_bytes()).with_context(|| self.path.display().to_string())?;
        self.places.insert(row.model.input.clone(), start..start + line.len() as u64);
        Ok(())
    }

    /// Replaces the file with the rows that count: those of these models in their order, then those of other runs.
    pub fn tidy(mut self, context: &crate::Context, models: &[ModelPath]) -> Result<()> {
        let mut places: Vec<_> = models.iter().filter_map(|model| self.places.remove(&model.input)).collect();
        let own = places.len();
        places.extend(self.places.into_values());
        places[own..].sort_by_key(|place| place.start);
        let replace = || -> Result<()> {
            let path = self.path.canonicalize()?;
            let draft = draft_beside(&path)?;
            let mut writer = BufWriter::new(draft.as_file());
            for place in &places {
                writer.write_all(line(&self.file, place)?.trim_ascii_end())?;
                writer.write_all(b"\n")?;
            }
            writer.into_inner().map_err(|failure| failure.into_error())?.sync_data()?;
            // Some file systems have none to set.
            let _ = draft.as_file().set_permissions(self.file.metadata()?.permissions());
            drop(self.file);
            draft.persist(path).map_err(|failure| failure.error)?;
            Ok(())
        };
        context.uninterrupted(replace).with_context(|| self.path.display().to_string())
    }
}

fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(".smalti-").tempfile_in(path.parent().unwrap_or(path))
}

/// Finds each input's last row, and leaves the file ready for the next.
fn index(mut file: &File) -> Result<HashMap<PathText, Range<u64>>> {
    let mut places = HashMap::new();
    let mut reader = BufReader::new(file);
    let mut line = Vec::new();
    let mut start = 0;
    if reader.fill_buf()?.starts_with(BYTE_ORDER_MARK) {
        reader.consume(BYTE_ORDER_MARK.len());
        start = BYTE_ORDER_MARK.len() as u64;
    }
    for number in 1.. {
        line.clear();
        let place = start..start + reader.read_until(b'\n', &mut line)? as u64;
        let is_last = !line.ends_with(b"\n");
        if !line.trim_ascii().is_empty() {
            match parse(&line) {
                Ok(row) => drop(places.insert(row.model.input, place.clone())),
                Err(error) if is_last && is_cut_off(&line, &error) => {
                    return Ok(file.set_len(start).map(|()| places)?);
                }
                Err(error) => return Err(at_line(error, number)),
            }
        }
        if is_last {
            if !line.is_empty() {
                file.write_all(b"\n")?;
            }
            break;
        }
        start = place.end;
    }
    Ok(places)
}

/// Whether it is the start of a row, as a kill or a full disk leaves it.
fn is_cut_off(line: &[u8], error: &anyhow::Error) -> bool {
    // A number that stops after its point or its sign counts as a wrong one, not as the end of the text.
    let is_at_end = |error: &serde_json::Error| error.is_eof() || (error.is_syntax() && error.column() >= line.len());
    line.iter().zip(ROW_START).all(|(found, wanted)| found == wanted) && error.downcast_ref().is_some_and(is_at_end)
}

fn parse(line: &[u8]) -> Result<Row> {
    text::versioned_json(line, VERSION)
}

/// The parser sees one line at a time, so its own place would mislead.
fn at_line(error: anyhow::Error, number: usize) -> anyhow::Error {
    let Some(json) = error.downcast_ref::<serde_json::Error>() else { return error.context(format!("line {number}")) };
    let cause = json.to_string().replace(&format!(" at line {} column {}", json.line(), json.column()), "");
    anyhow!("line {number}: this is not a row of a Smalti report, in UTF-8: {cause}")
}

fn line(mut file: &File, place: &Range<u64>) -> Result<Vec<u8>> {
    let mut line = vec![0; (place.end - place.start) as usize];
    file.seek(SeekFrom::Start(place.start))?;
    file.read_exact(&mut line)?;
    Ok(line)
}
