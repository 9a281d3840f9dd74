//! What holds for every site, tried on generated ones. `docs/contributing/architecture.md` numbers
//! the rules.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::Value;

use crate::common::{Run, Site, findings, xsd};
use crate::folders::{Folder, User, UserKind};

/// Runs a property on generated folders. Each is in `old` of a fresh site.
fn for_seeds(count: u64, mut property: impl FnMut(&Site, Folder, &mut Rng)) {
    for seed in 0..count {
        println!("seed {seed}");
        let mut random = Rng::with_seed(seed);
        let folder = Folder::generate(&mut random);
        let site = Site::new();
        folder.write(&site, "old");
        property(&site, folder, &mut random);
    }
}

fn edited(folder: &Folder, random: &mut Rng) -> Folder {
    let mut edited = folder.clone();
    for _ in 0..random.usize(1..=2) {
        println!("  {}", edited.edit(random));
    }
    edited
}

fn verify(site: &Site, arguments: &str) -> (i32, Value) {
    let run = site.run(&format!("verify {arguments} --format json"));
    assert!(run.code < 2, "{}", run.stderr);
    (run.code, serde_json::from_str(&run.stdout).unwrap())
}

fn file_name(path: &Value) -> &str {
    path.as_str().unwrap().rsplit('/').next().unwrap()
}

/// The verdicts on reading and writing, for each file with one of the `names`.
fn verdicts<'r>(report: &'r Value, names: &[&str]) -> BTreeMap<&'r str, [&'r Value; 2]> {
    let files = report["files"].as_array().unwrap().iter();
    let verdicts = files.map(|it| (file_name(&it["path"]), [&it["verdict"], &it["writes"]]));
    verdicts.filter(|(name, _)| names.contains(name)).collect()
}

/// The schemas that are no libraries.
const MAPPINGS: [&str; 4] = ["map0.xsd", "map1.xsd", "map2.xsd", "legacy.xdr"];

#[test]
fn an_xsd_passes_exactly_if_a_conforming_processor_loads_it() {
    let typed = |pattern: &str, value: &str| {
        format!(
            "<xsd:attribute name='code' default='{value}'><xsd:simpleType><xsd:restriction base='xsd:string'>\
             <xsd:pattern value='{pattern}'/></xsd:restriction></xsd:simpleType></xsd:attribute>"
        )
    };
    let in_type =
        |members: &str| format!("<xsd:complexType name='Spare'>{members}</xsd:complexType>");
    let attributes =
        |last: &str| in_type(&format!("<xsd:attribute name='a'/><xsd:attribute {last}/>"));
    let before = |text: &str, loads| (text.to_owned(), String::new(), "", loads);
    let inside = |text: String, loads| (String::new(), text, "", loads);
    let after = |text, loads| (String::new(), String::new(), text, loads);
    let mut slips = [
        before(
            "<?xml version='1.0' encoding='utf-8' standalone='yes' ?>\n",
            true,
        ),
        before("\n<!-- fine -->", true),
        before("\u{FEFF}<?xml version='1.0'?>", true),
        before("\n<?xml version='1.0'?>", false),
        before("<?xml version='10'?>", false),
        before("<?xmlversion='1.0'?>", false),
        before("<?XML version='1.0'?>", false),
        before("<?xml version='1.0' encoding='utf-16'?>", false),
        before("\u{FEFF}\u{FEFF}", false),
        before("x", false),
        before("<a/>", false),
        inside("<?tool setting?>".into(), true),
        inside("\u{A0}".into(), false),
        inside("<xsd:annotation xmlns=''/>".into(), true),
        inside("<xsd:annotation xmlns:p=''/>".into(), false),
        inside(typed(r"\p{IsBasicLatin}*", "a"), true),
        inside(typed("US$[0-9]", "US$5"), true),
        inside(typed("a|bc", "abc"), false),
        inside(typed("(?:a)", "a"), false),
        inside(attributes("name='b' type='xsd:int' use='required'"), true),
        inside(attributes("name='a'"), false),
        inside(attributes("name='b' type='xsd:int' default='x'"), false),
        after("\n<!-- fine -->", true),
        after("\u{A0}", false),
        after(">", false),
        after("<a/>", false),
    ]
    .into_iter();
    for_seeds(slips.len() as u64, |site, folder, random| {
        let (before, inside, after, loads) = slips.next().unwrap();
        folder.write(site, "new");
        let schemas = folder.schemas.iter().filter(|schema| !schema.is_xdr());
        let name = &random.choice(schemas.collect::<Vec<_>>()).unwrap().name;
        let end = "</xsd:schema>";
        let text = folder.files()[name].replace(end, &format!("{inside}{end}"));
        site.write(&format!("new/{name}"), format!("{before}{text}{after}"));

        let (code, report) = verify(site, "old new");
        assert_eq!(code == 0, loads, "{before}{inside}{after}: {report:#}");
        let mut errors = findings(&report);
        errors.retain(|finding| finding["level"] == "error");
        let is_in_that_file = |error: &&Value| file_name(&error["path"]) == name;
        assert!(loads || errors.iter().any(is_in_that_file), "{errors:#?}");
    });
}

#[test]
fn the_result_depends_neither_on_threads_nor_on_the_order_of_names() {
    for_seeds(8, |site, mut old, random| {
        let mut new = edited(&old, random);
        new.write(site, "new");
        let on_threads = |threads: &str| {
            let mut command = site.command("verify old new --format json");
            Run::of(command.env("RAYON_NUM_THREADS", threads)).stdout
        };
        let first = on_threads("1");
        assert_eq!(first, on_threads("4"));

        let mut prefixes: Vec<_> = (0..old.schemas.len()).collect();
        random.shuffle(&mut prefixes);
        for (folder, side) in [(&mut old, "old"), (&mut new, "new")] {
            for (schema, prefix) in folder.schemas.iter_mut().zip(&prefixes) {
                schema.name = format!("{prefix}-{}", schema.name);
            }
            folder.write(site, side);
        }
        assert_eq!(gist(&first), gist(&on_threads("4")));
    });
}

/// Each verdict and each finding of a report, with the names of files less their prefixes.
fn gist(report: &str) -> BTreeSet<String> {
    let report: Value = serde_json::from_str(report).unwrap();
    let name = |of: &Value| {
        file_name(&of["path"])
            .rsplit('-')
            .next()
            .unwrap()
            .to_owned()
    };
    let mut gist = BTreeSet::new();
    for file in report["files"].as_array().unwrap() {
        gist.insert(format!(
            "{} {} {}",
            name(file),
            file["verdict"],
            file["writes"]
        ));
    }
    for it in findings(&report) {
        gist.insert(format!(
            "{} {} {} {}",
            name(it),
            it["line"],
            it["level"],
            it["rule"]
        ));
    }
    gist
}

#[test]
fn a_wide_schema_compiles_whatever_else_its_library_declares() {
    let library = "<xsd:complexType name='B'/><xsd:complexType name='D'><xsd:complexContent>\
        <xsd:extension base='B'/></xsd:complexContent></xsd:complexType>";
    let columns = (0..2600).map(|at| format!("<xsd:element name='c{at}' type='xsd:int'/>"));
    let wide = format!(
        "<xsd:include schemaLocation='library.xsd'/><xsd:element name='Other' type='D'/><xsd:complexType name='Wide'>\
         <xsd:sequence>{}</xsd:sequence></xsd:complexType>",
        columns.collect::<String>()
    );
    let site = Site::new()
        .with("library.xsd", xsd(library))
        .with("wide.xsd", xsd(&wide));
    site.run("verify . .").exits(0);
}

/// The same site with each include written out.
fn flattened(folder: &Folder) -> Folder {
    let mut flat = folder.clone();
    for (at, schema) in flat.schemas.iter_mut().enumerate() {
        let included = folder.with_includes(at).into_iter();
        let elements = included.flat_map(|at| folder.schemas[at].elements.clone());
        schema.elements = elements.collect();
        schema.includes.clear();
    }
    flat
}

#[test]
fn a_schema_has_the_verdict_that_it_would_have_with_its_includes_written_out() {
    let mut failed = 0;
    for_seeds(24, |site, old, random| {
        let new = edited(&old, random);
        new.write(site, "new");
        flattened(&old).write(site, "flat/old");
        flattened(&new).write(site, "flat/new");
        let (code, report) = verify(site, "old new");
        let (flat_code, flat) = verify(site, "flat/old flat/new");
        assert_eq!(verdicts(&report, &MAPPINGS), verdicts(&flat, &MAPPINGS));
        assert_eq!(code, flat_code);
        failed += code;
    });
    assert!((4..=20).contains(&failed), "{failed}");
}

/// Data can start at any element, so with `--data` each schema is compared with all that it loads.
#[test]
fn comparing_a_library_once_gives_the_verdicts_of_comparing_it_for_each_schema() {
    let mut failed = 0;
    for_seeds(16, |site, old, random| {
        edited(&old, random).write(site, "new");
        site.run("convert new --out converted --code --no-verify")
            .exits(0);
        for name in crate::common::files(&site.path("converted")) {
            site.write(
                &format!("new/{name}"),
                site.read(&format!("converted/{name}")),
            );
        }
        let spare = "<xsd:element name='Spare'><xsd:complexType><xsd:attribute name='a'/></xsd:complexType></xsd:element>";
        site.write("old/spare.xsd", xsd(spare));
        site.write("new/spare.xsd", xsd(spare));
        site.write("rows.xml", "<Spare a='1'/>");
        for name in ["legacy.xdr", "codes.xdr"] {
            std::fs::remove_file(site.path(&format!("new/{name}"))).unwrap();
        }

        let (code, report) = verify(site, "old new");
        let (slow_code, slow) = verify(site, "old new --data rows.xml");
        assert_eq!(verdicts(&report, &MAPPINGS), verdicts(&slow, &MAPPINGS));
        assert_eq!(code, slow_code);
        failed += code;
    });
    assert!((2..=14).contains(&failed), "{failed}");
}

#[test]
fn moving_a_declaration_or_renaming_a_file_is_no_change() {
    let mut moves = 0;
    for_seeds(12, |site, old, random| {
        let mut new = old.clone();
        for at in 0..new.schemas.len() {
            let is_included = old.schemas.iter().any(|it| it.includes.contains(&at));
            let is_used = old.users.iter().any(|user| user.schema == at);
            let is_reached = (0..at).any(|top| {
                old.schemas[top].name.starts_with("map") && old.with_includes(top).contains(&at)
            });
            if (is_used || (is_included && is_reached)) && random.bool() {
                new.schemas[at].name.insert_str(0, "renamed-");
            }
            // Its other includers gain the element, which changes none of their results.
            if let Some(&library) = new.schemas[at].includes.first()
                && (is_reached || new.schemas[at].name.contains("map"))
                && let Some(element) = new.schemas[at].elements.pop()
            {
                new.schemas[library].elements.insert(0, element);
                moves += 1;
            }
        }
        new.write(site, "new");
        site.run("verify old new").exits(0);
    });
    assert!(moves > 10);
}

#[test]
fn two_copies_never_differ_and_one_folder_compares_its_xdr_with_its_xsd() {
    for_seeds(6, |site, folder, random| {
        let is_stale = random.bool();
        let mut converted = folder.clone();
        if is_stale {
            let legacy = converted.schemas.iter_mut().find(|it| it.is_xdr()).unwrap();
            legacy.elements[0].table = "Archive".into();
        }
        converted.write(site, "source");
        site.run("convert source --out converted").exits(0);
        folder.write(site, "new");
        for name in crate::common::files(&site.path("converted")) {
            let is_deployed = name.ends_with(".xsd") || (!is_stale && random.bool());
            for side in ["old", "new"].into_iter().filter(|_| is_deployed) {
                site.write(
                    &format!("{side}/{name}"),
                    site.read(&format!("converted/{name}")),
                );
            }
        }
        site.run("verify old new").exits(0);
        site.run("verify old old").exits(i32::from(is_stale));
    });
}

#[test]
fn what_only_the_new_folder_has_must_work() {
    for_seeds(12, |site, old, random| {
        let mut new = old.clone();
        let mut schema = random.usize(..2);
        if random.bool() {
            let mut added = new.schemas[schema].clone();
            added.name = "added.xsd".into();
            schema = new.schemas.len();
            new.schemas.push(added);
        }
        let name = new.schemas[schema].name.clone();
        let element = new.schemas[schema].elements[0].name.clone();
        let kinds = [UserKind::Template, UserKind::Page, UserKind::Loader];
        let kind = random.choice(kinds).unwrap();
        new.users.push(User {
            kind,
            schema,
            element: element.clone(),
        });
        new.write(site, "new");
        site.run("verify old new").exits(0);

        let files = new.files();
        let is_new = |file: &&String| !old.files().contains_key(*file) && **file != name;
        let user = files.keys().find(is_new).unwrap();
        let mut faults = vec![
            (user, name.clone(), "absent.xsd".to_owned()),
            (
                &name,
                "name='id'".into(),
                "name='id' fixed='1' sql:prefix='A'".into(),
            ),
        ];
        if kind != UserKind::Loader {
            faults.push((user, format!("/{element}"), format!("/{element}/Absent")));
        }
        for (file, from, to) in faults {
            site.write(&format!("new/{file}"), files[file].replace(&from, &to));
            let run = site.run("verify old new");
            assert_eq!(run.code, 1, "{to} in {file}: {}", run.stdout);
            site.write(&format!("new/{file}"), &files[file]);
        }
    });
}
