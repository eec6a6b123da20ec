//! Times the stages of reading a folder of XML on one core, for docs/performance.md.

use std::error::Error;
use std::io::Write;
use std::time::{Duration, Instant};

use isobroker_model::Limits;
use isobroker_model::formats::{Origin, Part, Parts};

fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *total += started.elapsed();
    result
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder =
        std::env::args().nth(1).ok_or("give the path of a folder whose subfolders contain XML files")?;
    let [mut reading, mut tokenising, mut mapping] = [Duration::ZERO; 3];
    let mut records = 0;
    for part in std::fs::read_dir(folder)?.flatten().filter(|part| part.path().is_dir()) {
        for file in std::fs::read_dir(part.path())? {
            let path = file?.path();
            let text = timed(&mut reading, || std::fs::read_to_string(path))?;
            let mut reader = quick_xml::Reader::from_str(&text);
            timed(&mut tokenising, || {
                while reader.read_event().is_ok_and(|event| !matches!(event, quick_xml::events::Event::Eof)) {
                }
            });
            if let Some(Ok(Part::Document(document))) =
                timed(&mut mapping, || Parts::new(text.as_bytes(), Limits::default()).ok()?.next())
            {
                records +=
                    u32::from(timed(&mut mapping, || document.read(&Origin::new("floor", "")).is_ok()));
            }
        }
    }
    let floor = format!("read {reading:.1?}, tokenise {tokenising:.1?}");
    Ok(writeln!(std::io::stdout(), "{records} records: {floor}; parse, repair and map {mapping:.1?}")?)
}
