//! The JSON scanner, BibTeX with its LaTeX and names, and the readers of DCAT and GeoJSON.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if !input.trim_ascii_start().starts_with(b"<") {
        isobroker_fuzz::read_and_write(input);
    }
});
