//! `console check MODEL` prints a model's bytes and its arena's, or says why it cannot be loaded.
//! `console decode MODEL ELF` turns the firmware's `defmt` log on standard input into text on standard error, then
//! prints its results as JSON. `console fault NAME ELF` does so for a run that a fault has ended.

use std::collections::BTreeMap;
use std::error::Error;
use std::io::Read;
use std::process::ExitCode;
use std::{env, fs, io};

use defmt_decoder::{DecodeError, Table};
use object::elf::{SHF_ALLOC, SHF_WRITE};
use object::{Object, ObjectSection, ObjectSymbol, SectionFlags, SectionKind};
use pliant_core::{Header, Model};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    let outcome = match &env::args().skip(1).collect::<Vec<_>>()[..] {
        [command, model] if command == "check" => check(model),
        [command, name, program] if command == "fault" => decode_fault(name, program),
        [command, model, program] if command == "decode" => decode(model, program),
        _ => Err("usage: console check MODEL | console decode MODEL ELF | console fault NAME ELF".into()),
    };
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn header(path: &str) -> Result<Header> {
    // The allocator aligns a block of this size well enough; if not, the error says so.
    Ok(Model::new(&fs::read(path)?)?.header())
}

fn check(model: &str) -> Result<()> {
    let header = header(model)?;
    println!("{} {}", header.model_size(), header.arena_size());
    Ok(())
}

fn decode_fault(name: &str, program: &str) -> Result<()> {
    let logged = logged_values(&fs::read(program)?)?;
    let [Some(before), Some(after)] =
        ["millinewtons_before_fault", "millinewtons_after_stop"].map(|name| logged.get(name))
    else {
        return Err("no fault struck, since the hand felt under 0.5 N: run for more steps".into());
    };
    println!(r#"{{"fault":"{name}","millinewtons_before":{before},"millinewtons_after":{after}}}"#);
    Ok(())
}

fn decode(model: &str, program: &str) -> Result<()> {
    let program = fs::read(program)?;
    let logged = logged_values(&program)?;
    let value =
        |name: &str| logged.get(name).ok_or(format!("the firmware stopped before it logged its {name}"));
    let elf = object::File::parse(&*program)?;
    let (statics, stored) = sizes(&elf);
    let (hash, instructions) = (value("hash")?, value("instructions_per_step")?);
    let stack: u64 = value("stack")?.parse()?;
    if stack > value("stack_reserve")?.parse::<u64>()? {
        eprintln!("warning: the stack outgrew what the linker reserves: set PLIANT_STACK above {stack}");
    }
    let (ram, flash) = (statics + stack, stored - header(model)?.model_size() as u64);
    let routines = elf.symbols().filter(|symbol| symbol.name().is_ok_and(is_float_routine)).count();
    let others =
        logged.iter().filter(|(name, _)| !["hash", "instructions_per_step"].contains(&name.as_str()));
    let others: String = others.map(|(name, value)| format!(r#","{name}":{value}"#)).collect();
    println!(
        r#"{{"hash":"{hash}","instructions_per_step":{instructions},"ram":{ram},"flash":{flash},"float_routines":{routines}{others}}}"#
    );
    Ok(())
}

/// Prints the log, and keeps its lines of the form `name = value`.
fn logged_values(program: &[u8]) -> Result<BTreeMap<String, String>> {
    let table = Table::parse(program)?.ok_or("the firmware has no defmt table")?;
    let (mut stream, mut log, mut values) = (table.new_stream_decoder(), Vec::new(), BTreeMap::new());
    io::stdin().read_to_end(&mut log)?;
    stream.received(&log);
    loop {
        let frame = match stream.decode() {
            Err(DecodeError::UnexpectedEof) => return Ok(values),
            other => other?,
        };
        eprintln!("{}", frame.display(false));
        if let Some((name, value)) = frame.display_message().to_string().split_once(" = ") {
            values.insert(name.to_owned(), value.to_owned());
        }
    }
}

/// The bytes of the statics in RAM, and of all that is stored in flash.
fn sizes(elf: &object::File) -> (u64, u64) {
    let total = |counts: fn(u64, bool) -> bool| {
        let wanted = |section: &object::Section| match section.flags() {
            SectionFlags::Elf { sh_flags } if sh_flags & u64::from(SHF_ALLOC) != 0 => {
                section.name() != Ok(".stack")
                    && counts(sh_flags, section.kind() == SectionKind::UninitializedData)
            }
            _ => false,
        };
        elf.sections().filter(wanted).map(|section| section.size()).sum()
    };
    (total(|flags, _| flags & u64::from(SHF_WRITE) != 0), total(|_, zeroed| !zeroed))
}

/// Whether a symbol is one of the compiler's software floating-point routines, such as `__mulsf3`.
fn is_float_routine(name: &str) -> bool {
    let arm = name.strip_prefix("__aeabi_").is_some_and(|rest| {
        rest.starts_with(['f', 'd'])
            || rest.starts_with("cf")
            || rest.starts_with("cd")
            || rest.ends_with("2f")
            || rest.ends_with("2d")
    });
    let portable = name.starts_with("__") && name.len() <= 14 && (name.contains("sf") || name.contains("df"));
    arm || portable || name.contains("compiler_builtins5float")
}
