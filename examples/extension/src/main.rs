//! isobroker, with reading lists as one more type of source, and `/titles.txt` as one more interface.

mod reading_list;
mod titles;

use isobroker::accessors::Protocol;

fn main() -> std::process::ExitCode {
    let mut broker = isobroker::Broker::default();
    broker.protocols.register(Protocol::new("reading-list", &[".list"], reading_list::open));
    broker.profilers.register(titles::Titles);
    broker.main()
}
