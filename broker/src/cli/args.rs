use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Parser, Subcommand};
use isobroker_accessors::Location;
use isobroker_model::formats::Format;
use isobroker_model::{BoundingBox, Date};

use super::CliError;
use crate::config::{BaseUrl, Listen, Name};

const AFTER_HELP: &str = "\
The exit code is 0 for success, 1 for a failure, and 2 for invalid arguments or an invalid config.

ISOBROKER_LOG sets the log filter, and ISOBROKER_ADMIN_TOKEN the token of the admin API. A variable such as \
ISOBROKER_SERVICE_TITLE sets that key of the config.";

/// A metadata broker: harvests catalogues into one ISO 19115 model, and serves them as one.
#[derive(Debug, Parser)]
#[command(name = "isobroker", version, after_long_help = AFTER_HELP)]
pub(super) struct Args {
    /// The config file [default: isobroker.toml]
    #[arg(long, global = true, value_name = "FILE", env = "ISOBROKER_CONFIG")]
    pub(super) config: Option<PathBuf>,
    /// Where the catalogue is kept [default: data, beside the config file]
    #[arg(long, global = true, value_name = "DIR", env = "ISOBROKER_DATA_DIR")]
    pub(super) data_dir: Option<PathBuf>,
    #[command(subcommand)]
    pub(super) command: Command,
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Serve the catalogue, and harvest its sources in the background
    Serve(Serve),
    /// Detect a source's type, try it, and add it to the config
    Add(Add),
    /// Take a source out of the config, and delete its records
    Remove { name: String },
    /// Harvest sources once
    Harvest(Harvest),
    /// Search the catalogue
    Search(Search),
    /// Convert metadata files from one format to another
    Convert(Convert),
    /// Show the sources, their last runs, and the records that were rejected
    Status(Status),
    /// Check the config, and that each source answers
    Check(Check),
    /// Write the whole catalogue in one format
    Export(Export),
    /// Copy the catalogue into a folder; the server may go on running
    Backup { dir: PathBuf },
    /// Replace the catalogue by a backup
    Restore { dir: PathBuf },
    /// Make the search index and the links again from the catalogue
    Reindex,
    /// Copy the whole catalogue from the data folder into the config's cluster, or back
    Move {
        #[arg(long, value_name = "ENGINE", ignore_case = true)]
        to: EngineKind,
    },
    /// Print a script that lets a shell complete commands and options
    Completions {
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
    /// Print the man page, or write one page for each command into a folder
    Man { dir: Option<PathBuf> },
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(super) enum EngineKind {
    Cluster,
    Embedded,
}

#[derive(Debug, clap::Args)]
pub(super) struct Serve {
    /// URLs, folders or files to serve beside the sources of the config
    #[arg(value_name = "SOURCE")]
    pub(super) sources: Vec<String>,
    /// Serve a built-in sample catalogue in place of the sources of the config
    #[arg(long)]
    pub(super) demo: bool,
    /// Host and port [default: 127.0.0.1:8080]
    #[arg(long, value_name = "ADDRESS", env = "ISOBROKER_LISTEN")]
    pub(super) listen: Option<Listen>,
    /// The public address, from which every link is built
    #[arg(long, value_name = "URL", env = "ISOBROKER_BASE_URL")]
    pub(super) base_url: Option<BaseUrl>,
}

#[derive(Debug, clap::Args)]
pub(super) struct Add {
    /// A URL, a folder or a file
    pub(super) source: String,
    /// Its name [default: taken from the address]
    #[arg(long)]
    pub(super) name: Option<Name>,
    /// Its type [default: detected]
    #[arg(long = "type", value_name = "TYPE")]
    pub(super) kind: Option<String>,
}

#[derive(Debug, clap::Args)]
pub(super) struct Harvest {
    /// The sources to harvest [default: all]
    #[arg(value_name = "NAME")]
    pub(super) names: Vec<String>,
    /// Read every record again, not only those that changed
    #[arg(long)]
    pub(super) full: bool,
    /// Delete what is gone even if a source lists under 60% of the records held
    #[arg(long)]
    pub(super) allow_shrink: bool,
}

#[derive(Debug, clap::Args)]
pub(super) struct Search {
    /// Words that must all occur, unless --best is given; double quotes make a phrase
    pub(super) text: Vec<String>,
    /// Also find records with some of the words, with other forms and with translations, the best first
    #[arg(long)]
    pub(super) best: bool,
    /// Require all the words, even if the config makes --best the default
    #[arg(long, conflicts_with = "best")]
    pub(super) all: bool,
    /// A box that records must intersect
    #[arg(long, value_name = "WEST,SOUTH,EAST,NORTH", allow_hyphen_values = true)]
    pub(super) bbox: Option<BoundingBox>,
    /// The start of a period that the temporal extent must overlap
    #[arg(long, value_name = "DATE", value_parser = date)]
    pub(super) start: Option<Date>,
    /// The end of the period that the temporal extent must overlap
    #[arg(long, value_name = "DATE", value_parser = date)]
    pub(super) end: Option<Date>,
    /// Only records of this source; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub(super) source: Vec<String>,
    /// Print the records in this format, not as a list
    #[arg(long, value_parser = WritableFormat)]
    pub(super) format: Option<Format>,
    /// How many records to print
    #[arg(long, default_value_t = 20)]
    pub(super) limit: usize,
    /// How many records to skip
    #[arg(long, default_value_t = 0)]
    pub(super) offset: usize,
}

#[derive(Debug, clap::Args)]
pub(super) struct Convert {
    /// Files, folders or URLs, in any format that is read
    #[arg(value_name = "FILE", required = true)]
    pub(super) files: Vec<String>,
    /// The format to write
    #[arg(long, value_name = "FORMAT", value_parser = WritableFormat)]
    pub(super) to: Format,
    /// Write a file for each input into this folder, not all to standard output
    #[arg(long, value_name = "DIR")]
    pub(super) out: Option<PathBuf>,
}

#[derive(Debug, clap::Args)]
pub(super) struct Status {
    /// Print everything as JSON
    #[arg(long)]
    pub(super) json: bool,
    /// Also list what was repaired or left out in records that were read
    #[arg(long)]
    pub(super) warnings: bool,
}

#[derive(Debug, clap::Args)]
pub(super) struct Check {
    /// Instead, list for each source the mandatory INSPIRE elements that its records lack
    #[arg(long)]
    pub(super) inspire: bool,
    /// Print everything as JSON
    #[arg(long)]
    pub(super) json: bool,
}

#[derive(Debug, clap::Args)]
pub(super) struct Export {
    /// The format to write
    #[arg(long, value_name = "FORMAT", value_parser = WritableFormat)]
    pub(super) to: Format,
    /// Only records of this source
    #[arg(long, value_name = "NAME")]
    pub(super) source: Option<String>,
    /// Write a file for each record into this folder, not all to standard output
    #[arg(long, value_name = "DIR")]
    pub(super) out: Option<PathBuf>,
}

/// A location from the command line.
pub(super) fn location(written: &str) -> Result<Location, CliError> {
    match Location::parse(written, Path::new("")) {
        Ok(Location::Path(path)) if !path.exists() => Err(CliError::Usage(format!(
            "{written}: there is no such file or folder, and a URL starts with http:// or https://"
        ))),
        parsed => parsed.map_err(|error| CliError::Usage(format!("a source cannot be used: {error}"))),
    }
}

fn writable_names() -> impl Iterator<Item = &'static str> {
    Format::ALL.iter().filter(|format| format.is_writable()).map(|format| format.name())
}

/// Gives the names of the formats to the help and to completions, and still accepts other spellings of them.
#[derive(Clone)]
struct WritableFormat;

impl TypedValueParser for WritableFormat {
    type Value = Format;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Format, clap::Error> {
        writable_format.parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue>>> {
        Some(Box::new(writable_names().map(PossibleValue::new)))
    }
}

/// An argument that cannot be parsed. clap adds its name and its value to the message.
#[derive(Debug, thiserror::Error)]
enum ArgumentError {
    #[error("not a format that can be written. One of: {}", writable_names().collect::<Vec<_>>().join(", "))]
    Format,
    #[error("not a date such as 2009, 2009-05 or 2009-05-31")]
    Date,
}

fn writable_format(name: &str) -> Result<Format, ArgumentError> {
    name.parse().ok().filter(|format: &Format| format.is_writable()).ok_or(ArgumentError::Format)
}

fn date(written: &str) -> Result<Date, ArgumentError> {
    Date::parse(written).ok_or(ArgumentError::Date)
}
