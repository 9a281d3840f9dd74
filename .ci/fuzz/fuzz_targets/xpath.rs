#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| xdr2xsd::fuzzing::xpath(bytes));
