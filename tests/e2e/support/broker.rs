//! Runs the binary in a temporary folder.

use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use serde_json::Value;
use tempfile::{NamedTempFile, TempDir};

use super::records::Sample;
use super::{Server, assert_has, wait_until};

pub(crate) struct Broker {
    folder: TempDir,
    variables: Vec<(String, String)>,
}

impl Broker {
    /// With `ISOBROKER_TEST_CLUSTER` set to a URL, its catalogue is in that cluster.
    pub(crate) fn new() -> Self {
        let own = |url| {
            [
                ("URLS", url),
                ("PREFIX", format!("t{:x}", fastrand::u64(..))),
                ("SHARDS", "1".to_owned()),
                ("LEASE", "8s".to_owned()),
            ]
        };
        let settings = std::env::var("ISOBROKER_TEST_CLUSTER").into_iter().flat_map(own);
        let variables = settings.map(|(key, value)| (format!("ISOBROKER_CLUSTER_{key}"), value)).collect();
        Self { folder: TempDir::new().unwrap(), variables }
    }

    /// A broker with one source, named `main`. `settings` are further lines of the config.
    pub(crate) fn with_source(url: &str, settings: &str) -> Self {
        let broker = Self::new();
        broker.configure(&format!("[[source]]\nname = \"main\"\nurl = \"{url}\"\n{settings}\n"));
        broker
    }

    /// A broker whose source is the folder `records`, with the ISO files `1.xml`, `2.xml`, ….
    pub(crate) fn with_folder(samples: &[Sample]) -> Self {
        let broker = Self::with_source("records", "");
        for (sample, number) in samples.iter().zip(1..) {
            broker.write(&format!("records/{number}.xml"), sample.iso());
        }
        broker
    }

    /// A broker that has harvested the demo's files, and a paper by two people, of which the demo has none.
    pub(crate) fn with_demo_and_people() -> Self {
        let people = "[[source]]\nname = \"papers\"\nurl = \"papers.bib\"";
        let broker = Self::with_source(concat!(env!("CARGO_MANIFEST_DIR"), "/demo"), people);
        broker.write(
            "papers.bib",
            "@article{a, title = {A}, author = {Roe, Jane and Doe, John}, affiliation = {Example University}, year = 2020}",
        );
        broker.harvest();
        broker
    }

    pub(crate) fn with_variable(mut self, name: &str, value: &str) -> Self {
        self.variables.push((name.to_owned(), value.to_owned()));
        self
    }

    pub(crate) fn with_token(self) -> Self {
        self.with_variable("ISOBROKER_ADMIN_TOKEN", super::TOKEN)
    }

    pub(crate) fn configure(&self, toml: &str) {
        self.write("isobroker.toml", toml);
    }

    pub(crate) fn path(&self, relative: &str) -> PathBuf {
        self.folder.path().join(relative)
    }

    pub(crate) fn write(&self, relative: &str, content: impl AsRef<[u8]>) {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub(crate) fn read(&self, relative: &str) -> String {
        fs::read_to_string(self.path(relative)).unwrap()
    }

    pub(crate) fn delete(&self, relative: &str) {
        fs::remove_file(self.path(relative)).unwrap();
    }

    /// Starts a command, with none of the caller's variables: no proxy, no `ISOBROKER_*`.
    pub(crate) fn start(&self, args: &[&str]) -> Process {
        let [stdout, stderr] = [(); 2].map(|()| NamedTempFile::new().unwrap());
        let child = Command::new(env!("CARGO_BIN_EXE_isobroker"))
            .args(args)
            .current_dir(self.folder.path())
            .env_clear()
            .env("TMPDIR", self.folder.path())
            .envs(self.variables.iter().cloned())
            .stdin(Stdio::null())
            .stdout(stdout.reopen().unwrap())
            .stderr(stderr.reopen().unwrap())
            .spawn()
            .unwrap();
        Process { child, stdout, stderr }
    }

    pub(crate) fn run(&self, args: &[&str]) -> Output {
        self.start(args).finish()
    }

    pub(crate) fn serve(&self, args: &[&str]) -> Server {
        Server::of(self.start(&[&["serve", "--listen", "127.0.0.1:0"], args].concat()))
    }

    /// Harvests with success, and returns the counts that are not zero, as in `1 added, 2 unchanged`.
    #[track_caller]
    pub(crate) fn harvest(&self) -> String {
        self.run(&["harvest"]).exits(0).counts()
    }

    pub(crate) fn status(&self) -> Value {
        serde_json::from_str(&self.run(&["status", "--json"]).exits(0).stdout).unwrap()
    }

    /// The identifiers that `search` finds, sorted.
    #[track_caller]
    pub(crate) fn search(&self, args: &[&str]) -> Vec<String> {
        let output = self.run(&[&["search", "--limit", "1000"], args].concat()).exits(0);
        let mut found: Vec<_> =
            output.stdout.lines().filter_map(|line| line.split(' ').next()).map(str::to_owned).collect();
        found.sort();
        found
    }
}

impl Drop for Broker {
    fn drop(&mut self) {
        if let [(name, url), (_, prefix), ..] = self.variables.as_slice()
            && name == "ISOBROKER_CLUSTER_URLS"
        {
            super::client::send(
                url.trim_start_matches("http://"),
                "DELETE",
                &format!("/{prefix}-*"),
                &[],
                "",
            );
        }
    }
}

/// A running command. It is killed when dropped.
pub(crate) struct Process {
    child: Child,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

impl Process {
    #[cfg(target_os = "linux")]
    pub(super) fn id(&self) -> u32 {
        self.child.id()
    }

    /// What it has printed so far.
    pub(crate) fn output(&mut self) -> Output {
        let code = self.child.try_wait().unwrap().and_then(|status| status.code());
        let [stdout, stderr] =
            [&self.stdout, &self.stderr].map(|file| String::from_utf8_lossy(&fs::read(file).unwrap()).into());
        Output { code, stdout, stderr }
    }

    pub(crate) fn finish(mut self) -> Output {
        wait_until("the command ends", || self.child.try_wait().unwrap().is_some());
        self.output()
    }

    /// Sends SIGTERM, and waits for the end.
    pub(crate) fn terminate(self) -> Output {
        self.signal("TERM");
        self.finish()
    }

    pub(super) fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = (self.child.kill(), self.child.wait());
    }
}

#[derive(Debug)]
pub(crate) struct Output {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Output {
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that either stream has the text.
    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        assert_has(&format!("{}{}", self.stdout, self.stderr), text);
        self
    }

    /// The counts of a harvest that are not zero, with `; ` between sources.
    pub(crate) fn counts(&self) -> String {
        let lines = self.stdout.lines().filter_map(|line| line.split_once(": ")).map(|(_, counts)| {
            counts.split(", ").filter(|count| !count.starts_with("0 ")).collect::<Vec<_>>().join(", ")
        });
        lines.collect::<Vec<_>>().join("; ")
    }
}
