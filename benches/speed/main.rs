//! Times whole runs of xdr2xsd beside .NET's converter, `cp -r` and xmllint, and prints the tables
//! of `docs/performance.md`.
//!
//! Needs mono and mcs, xmllint, and GNU time. `cargo bench -- SCHEMA` also measures a schema of
//! your own.

mod inputs;
mod timing;

use std::path::Path;

use inputs::Files;
use timing::{Bench, FRESH, Job, job};

const BINARY: &str = env!("CARGO_BIN_EXE_xdr2xsd");

/// What was compared, and the ratio of the two times.
struct Ratio(String, f64);

fn convert(input: &Path) -> Job {
    job(&[&BINARY, &"convert", &input, &"--repair", &"--out", &FRESH])
}

fn beside_peers(bench: &Bench) -> Vec<Ratio> {
    let peer = bench.folder(Files::new()).join("Peer.exe");
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/speed/Peer.cs");
    let output = format!("-out:{}", peer.display());
    bench.run(&job(&[&"mcs", &"-r:System.Data.dll", &output, &source]));

    let one = bench.folder(inputs::small_schemas(1));
    let thousand = bench.folder(inputs::small_schemas(1_000));
    let no_verify = [convert(&thousand), job(&[&"--no-verify"])].concat();
    let converted = bench.folder(Files::new());
    bench.run(&job(&[
        &BINARY, &"convert", &thousand, &"--out", &converted,
    ]));
    let [theirs, copy, verified, unverified, compared] = bench.medians([
        (
            "1,000 files: .NET",
            job(&[&"mono", &peer, &thousand, &FRESH]),
        ),
        (
            "1,000 files: `cp -r`",
            job(&[&"cp", &"-r", &thousand, &FRESH]),
        ),
        ("1,000 files", convert(&thousand)),
        ("1,000 files, `--no-verify`", no_verify),
        (
            "1,000 files: `verify`",
            job(&[&BINARY, &"verify", &thousand, &converted]),
        ),
    ]);
    let [theirs_one, ours_one] = bench.medians([
        ("One file: .NET", job(&[&"mono", &peer, &one, &FRESH])),
        ("One file", convert(&one)),
    ]);
    vec![
        Ratio(".NET to xdr2xsd, 1,000 files".into(), theirs / verified),
        Ratio("The same with `--no-verify`".into(), theirs / unverified),
        Ratio(".NET to xdr2xsd, one file".into(), theirs_one / ours_one),
        Ratio("xdr2xsd to `cp -r`, 1,000 files".into(), verified / copy),
        Ratio(
            "`verify` to `convert`, 1,000 files".into(),
            compared / verified,
        ),
    ]
}

/// Compares the two schemas of [`inputs::edited_schema`]. Their differences are allowed, so that
/// the run passes.
fn verify_edit(folder: &Path) -> Job {
    let [old, new] = ["old.xdr", "new.xdr"].map(|name| folder.join(name));
    job(&[
        &BINARY,
        &"verify",
        &old,
        &new,
        &"--allow",
        &"view-different",
    ])
}

fn growth(
    bench: &Bench,
    what: &str,
    count: usize,
    site: fn(usize) -> Files,
    run: fn(&Path) -> Job,
) -> Ratio {
    let small = bench.folder(site(count));
    let large = bench.folder(site(10 * count));
    let larger = format!("{} {what}", 10 * count);
    let [few, many] = bench.medians([
        (&format!("{count} {what}"), run(&small)),
        (&larger, run(&large)),
    ]);
    bench.peak_memory(&larger, run(&large));
    Ratio(format!("Ten times the {what}"), many / few)
}

fn streaming(bench: &Bench) -> Ratio {
    let folder = bench.folder(vec![
        ("s.xdr".into(), inputs::schema(0, 2, 5)),
        ("100.xml".into(), inputs::data(100)),
        ("300.xml".into(), inputs::data(300)),
    ]);
    let [xdr, xsd, data, large] =
        ["s.xdr", "s.xsd", "100.xml", "300.xml"].map(|name| folder.join(name));
    let [reading, shredding] = bench.medians([
        (
            "100 MB of data: `xmllint --stream`",
            job(&[&"xmllint", &"--stream", &"--noout", &data]),
        ),
        (
            "100 MB of data: `shred`",
            job(&[&BINARY, &"shred", &data, &"--schema", &xdr]),
        ),
    ]);
    bench.run(&job(&[&BINARY, &"convert", &xdr, &"--out", &folder]));
    let verify = job(&[&BINARY, &"verify", &xdr, &xsd, &"--data", &large]);
    bench.peak_memory("`verify --data` of 300 MB", verify);
    Ratio("`shred` to `xmllint --stream`".into(), shredding / reading)
}

fn main() {
    let bench = Bench::new();
    println!("| Run | Result |\n|---|---|");
    let mut ratios = beside_peers(&bench);
    ratios.extend([
        growth(&bench, "files", 1_000, inputs::small_schemas, convert),
        growth(
            &bench,
            "types in one schema",
            500,
            inputs::one_schema,
            convert,
        ),
        growth(
            &bench,
            "schemas linked to one library",
            100,
            inputs::linked_schemas,
            convert,
        ),
        growth(
            &bench,
            "schemas with a template and a script",
            200,
            inputs::called_schemas,
            convert,
        ),
        growth(
            &bench,
            "links among schemas that all link to each other",
            1_000,
            inputs::interlinked_schemas,
            convert,
        ),
        growth(
            &bench,
            "differences in one schema",
            500,
            inputs::edited_schema,
            verify_edit,
        ),
        streaming(&bench),
    ]);
    for argument in std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
    {
        let own = Path::new(&argument);
        let name = own.file_name().unwrap_or_default().to_string_lossy();
        bench.medians([(&name, convert(own))]);
        bench.peak_memory(&name, convert(own));
    }

    println!("\n| Ratio of times | Measured |\n|---|---|");
    for Ratio(name, ratio) in ratios {
        println!("| {name} | {ratio:.1} |");
    }
}
