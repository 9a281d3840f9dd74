#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| xdr2xsd_fuzz::results(bytes));
