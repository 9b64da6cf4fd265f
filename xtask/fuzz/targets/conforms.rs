#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (mut program, budget) = (pds::Program::default(), pds::Budget::default().with_work(1 << 22));
    if program.add("fuzzed", bytes, &budget).is_ok() {
        _ = program.conforms(&pds::ConformsOptions::default(), &budget).map(|report| report.to_string());
    }
});
