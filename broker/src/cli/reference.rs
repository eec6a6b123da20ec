//! `completions` and `man`. Both are generated from the definition of the command line.

use std::io::Write;
use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;

use super::CliError;
use super::args::Args;

pub(super) fn completions(shell: Shell) -> Result<(), CliError> {
    // The generator panics if its output fails, as a closed pipe does.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "isobroker", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}

pub(super) fn man(folder: Option<&Path>) -> Result<(), CliError> {
    // No page is written for `help`, so none may refer to it.
    let command = Args::command().disable_help_subcommand(true);
    let Some(folder) = folder else {
        return Ok(clap_mangen::Man::new(command).render(&mut std::io::stdout())?);
    };
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(command, folder))
        .map_err(|error| CliError::at(folder, error))
}
