//! Runs the crosswalks on files. Output is always written from the model, never copied.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use async_trait::async_trait;
use isobroker_accessors::{Http, Location, Protocols, Source};
use isobroker_model::Record;
use isobroker_model::formats::{Format, ListWriter, Origin};
use isobroker_model::seams::{AccessError, Event, Harvest, Listing, Mode};
use parking_lot::Mutex;

use super::terminal::{counted, note};
use super::{CliError, args, controls};
use crate::config::Config;
use crate::config::naming;

pub(super) async fn run(protocols: &Protocols, config: &Config, args: args::Convert) -> Result<(), CliError> {
    let locations =
        args.files.iter().map(|written| args::location(written)).collect::<Result<Vec<_>, _>>()?;
    let mut output = Output { format: args.to, folder: None, names: HashSet::new(), open: None };
    match &args.out {
        Some(folder) => output.folder = Some(output_folder(folder, &locations)?),
        None => output.open = Some((ListWriter::new(args.to), BufWriter::new(Box::new(io::stdout())))),
    }
    let mut mode = Mode::default();
    mode.full = true;
    let converter = Converter {
        mode,
        state: Mutex::new(State {
            output,
            input: Input::default(),
            converted: 0,
            failed: 0,
            write_error: None,
        }),
    };
    let http = Http::new(config.limits);
    for (input, source) in inputs(args.files, locations) {
        converter.state.lock().input = input;
        let listed = async {
            protocols.detect(&source, &http).await?.accessor(&source, &http)?.harvest(&converter).await
        }
        .await;
        let mut state = converter.state.lock();
        match (state.write_error.take(), listed) {
            (Some(error), _) => return Err(error.into()),
            (None, Ok(Listing::Incomplete(reason))) => state.fail("", reason),
            (None, Ok(Listing::Doubtful { doubt, .. })) => {
                note(format_args!("warning: {}: records may have been missed: {doubt}", state.place("")));
            }
            (None, Err(error)) => state.fail("", error),
            (None, Ok(_)) => {}
        }
    }
    let mut state = converter.state.into_inner();
    if state.converted > 0 || state.failed == 0 {
        state.output.close()?;
    }
    match state.failed {
        0 if state.converted == 0 => {
            note(format_args!("warning: no record was found; the input is empty, or lists only headers"));
            Ok(())
        }
        0 => Ok(()),
        failed => Err(CliError::Failed(format!(
            "{} converted, {failed} failed",
            counted(state.converted, "record")
        ))),
    }
}

/// Consecutive files from the same folder become one source, so that links between them resolve.
fn inputs(written: Vec<String>, locations: Vec<Location>) -> Vec<(Input, Source)> {
    let mut inputs: Vec<(Input, Source)> = Vec::new();
    for (written, location) in written.into_iter().zip(locations) {
        let (shown, location, file) = match location {
            Location::Path(path) if !path.is_dir() => {
                let folder = |path: &Path| path.parent().unwrap_or(path).to_owned();
                (folder(Path::new(&written)).display().to_string(), Location::Path(folder(&path)), Some(path))
            }
            Location::Path(_) => (written, location, None),
            Location::Url(_) => (location.to_string(), location, None),
        };
        match inputs.last_mut() {
            Some((_, last)) if file.is_some() && !last.files.is_empty() && last.location == location => {
                last.files.extend(file)
            }
            _ => {
                let mut source = Source::new(naming::source_name(&location), location);
                source.files.extend(file);
                inputs.push((Input { shown, source: source.name.clone(), position: 0 }, source));
            }
        }
    }
    inputs
}

/// Creates the folder, unless writing there could overwrite an input.
fn output_folder(folder: &Path, inputs: &[Location]) -> Result<PathBuf, CliError> {
    let real = fs::create_dir_all(folder)
        .and_then(|()| folder.canonicalize())
        .map_err(|error| CliError::at(folder, error))?;
    if inputs.iter().any(|input| matches!(input, Location::Path(path) if real.starts_with(path) || path.parent() == Some(&real))) {
Err(CliError::Usage(format!("--out {} holds input files; choose another folder", folder.display())))
} else {
Ok(real)
}
}

struct Output {
    format: Format,
    folder: Option<PathBuf>,
    names: HashSet<String>,
    open: Option<(ListWriter, BufWriter<Box<dyn Write + Send>>)>,
}

impl Output {
    fn write(&mut self, item: &str, record: &Record) -> io::Result<()> {
        if let (None, Some(folder)) = (&self.open, &self.folder) {
            let stem = Path::new(item).file_stem().unwrap_or("record".as_ref()).to_string_lossy();
            let stem = naming::first_unused(&stem, |stem| self.names.insert(stem.to_lowercase()));
            let file = File::create(folder.join(format!("{stem}.{}", self.format.extension())))?;
            self.open = Some((ListWriter::new(self.format), BufWriter::new(Box::new(file))));
        }
        let Some((list, _)) = &mut self.open else { return Ok(()) };
        let piece = list.push(record, None);
        let piece = self.printable(&piece);
        self.open.as_mut().map_or(Ok(()), |(_, out)| out.write_all(piece.as_bytes()))
    }

    fn close(&mut self) -> io::Result<()> {
        let Some((list, mut out)) = self.open.take() else { return Ok(()) };
        out.write_all(self.printable(&list.finish()).as_bytes())?;
        out.flush()
    }

    /// Without a folder, the text goes to standard output.
    fn printable<'t>(&self, text: &'t str) -> Cow<'t, str> {
        if self.folder.is_none() { controls::escaped(self.format, text) } else { text.into() }
    }
}

#[derive(Default)]
struct Input {
    shown: String,
    source: String,
    /// How many documents the current item has had.
    position: u64,
}

struct State {
    output: Output,
    input: Input,
    converted: u64,
    failed: u64,
    /// The error that stopped the output.
    write_error: Option<io::Error>,
}

impl State {
    fn place(&self, item: &str) -> String {
        let parts = [self.input.shown.trim_end_matches('/'), item];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("/")
    }

    fn fail(&mut self, item: &str, cause: impl std::fmt::Display) {
        self.failed += 1;
        note(format_args!("error: {}: {cause}", self.place(item)));
    }

    fn take(&mut self, event: Event) -> io::Result<()> {
        match event {
            Event::Document { item, document, .. } => {
                let mut origin = Origin::new(&self.input.source, &item);
                origin.position = self.input.position;
                self.input.position += 1;
                match document.read(&origin) {
                    Ok(mapped) => {
                        let place = self.place(&item);
                        let identifier = &mapped.record.identifier;
                        mapped.warnings.iter().for_each(|warning| {
                            note(format_args!("warning: {place}: record {identifier}: {warning}"))
                        });
                        self.converted += 1;
                        self.output.write(&item, &mapped.record)?;
                    }
                    Err(fault) => self.fail(&item, fault),
                }
            }
            Event::Unreadable { item, fault } => self.fail(&item, fault),
            Event::Warning(warning) => note(format_args!("warning: {}: {warning}", self.place(""))),
            Event::Finished { .. } => {
                self.input.position = 0;
                if self.output.folder.is_some() {
                    self.output.close()?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// Replaces the harvest driver, so that files are found and read in the same way as in a harvest.
struct Converter {
    mode: Mode,
    state: Mutex<State>,
}

#[async_trait]
impl Harvest for Converter {
    fn mode(&self) -> &Mode {
        &self.mode
    }

    async fn stamps(&self, items: &[String]) -> Result<Vec<Option<String>>, AccessError> {
        Ok(vec![None; items.len()])
    }

    async fn send(&self, events: Vec<Event>) -> Result<(), AccessError> {
        let mut state = self.state.lock();
        state.write_error = events.into_iter().try_for_each(|event| state.take(event)).err();
        if state.write_error.is_some() { Err(AccessError::Stopped) } else { Ok(()) }
    }
}
