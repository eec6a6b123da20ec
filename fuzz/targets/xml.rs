//! Decoding, splitting and mending XML, and every reader of an XML format.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| isobroker_fuzz::read_and_write(input));
