//! A running `isobroker serve`.

use super::broker::{Output, Process};
use super::client::{self, Response};
use super::{wait_until, xml};

/// It is killed when dropped.
pub(crate) struct Server {
    process: Process,
    /// Host and port.
    pub(crate) address: String,
}

impl Server {
    pub(super) fn of(mut process: Process) -> Self {
        let mut address = None;
        wait_until("the server prints its address", || {
            let output = process.output();
            assert_eq!(output.code, None, "the server ended: {}", output.stderr);
            let rest = output.stdout.split_once("listening on http://").map(|(_, rest)| rest);
            address = rest.and_then(|rest| rest.split_once('\n')).map(|(address, _)| address.to_owned());
            address.is_some()
        });
        Self { process, address: address.unwrap() }
    }

    pub(crate) fn get(&self, target: &str) -> Response {
        self.request("GET", target, &[], "")
    }

    pub(crate) fn post_xml(&self, target: &str, body: &str) -> Response {
        self.request("POST", target, &[("Content-Type", "application/xml")], body)
    }

    pub(crate) fn request(
        &self,
        method: &str,
        target: &str,
        headers: &[(&str, &str)],
        body: &str,
    ) -> Response {
        client::send(&self.address, method, target, headers, body)
    }

    pub(crate) fn records(&self) -> usize {
        let hits = self.get("/csw?service=CSW&version=2.0.2&request=GetRecords&typeNames=csw:Record");
        xml::attribute(&hits.body, "SearchResults", "numberOfRecordsMatched").parse().unwrap()
    }

    /// Sources are harvested in the background.
    #[track_caller]
    pub(crate) fn wait_for_records(&self, count: usize) {
        wait_until(&format!("{count} records are served"), || self.records() == count);
    }

    #[cfg(target_os = "linux")]
    pub(crate) fn threads_named(&self, name: &str) -> usize {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.process.id())).unwrap().flatten();
        let names = threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("comm")).ok());
        names.filter(|own| own.trim() == name).count()
    }

    /// Whether it uses at least a little processor time during the next moments.
    #[cfg(target_os = "linux")]
    pub(crate) fn is_computing(&self) -> bool {
        const WINDOW: std::time::Duration = std::time::Duration::from_millis(500);
        const IDLE_TICKS: u64 = 3;
        let ticks = || {
            let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.process.id())).unwrap();
            // The time in user mode is the twelfth field after the name.
            stat.rsplit_once(") ").unwrap().1.split(' ').nth(11).unwrap().parse::<u64>().unwrap()
        };
        let before = ticks();
        std::thread::sleep(WINDOW);
        ticks() - before > IDLE_TICKS
    }

    pub(crate) fn hang_up(&self) {
        self.process.signal("HUP");
    }

    /// What it has logged so far.
    pub(crate) fn log(&mut self) -> String {
        self.process.output().stderr
    }

    /// A call of the admin API, with [`TOKEN`](super::TOKEN).
    pub(crate) fn admin(&self, method: &str, path: &str, body: &str) -> (u16, serde_json::Value) {
        let reply = self.request(
            method,
            &format!("/admin{path}"),
            &[("Authorization", &format!("Bearer {}", super::TOKEN))],
            body,
        );
        (reply.status, reply.json())
    }

    pub(crate) fn terminate(self) -> Output {
        self.process.terminate()
    }
}
