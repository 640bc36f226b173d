//! Validates a document through the library:
//! `cargo run --example validate examples/timetable.rnc examples/mistakes.xml`.

use std::env;
use std::process::ExitCode;

use hedgerow::{Input, Schema};

fn main() -> ExitCode {
    let [_, schema, document] = &env::args_os().collect::<Vec<_>>()[..] else {
        eprintln!("usage: validate SCHEMA DOCUMENT");
        return ExitCode::from(2);
    };
    let report = match Schema::load(Input::file(schema)) {
        Ok(schema) => schema.validate(Input::file(document)),
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::from(2);
        }
    };
    for diagnostic in report.diagnostics() {
        println!("{diagnostic}");
    }
    println!("{}", report.verdict());
    ExitCode::from(u8::from(!report.is_valid()))
}
