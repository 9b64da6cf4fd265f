#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (mut program, budget) = (pds::Program::default(), pds::Budget::default().with_work(1 << 22));
    if let Ok(protocol) = text.parse() {
        let locks = include_bytes!("../../../fixtures/programs/hard_cases.ll");
        program.add("locks", &locks[..], &budget).expect("the fixture can be read");
        _ = program.conforms(&pds::ConformsOptions::default().with_protocol(protocol), &budget);
    }
});
