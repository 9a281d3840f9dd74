//! What `convert` writes verifies, and what is the same compares as the same.

use xdr2xsd::{Level, MaxDepth, Options, Profile, Report, TypePolicy, Verdict};

use crate::execution::assert_answer;
use crate::mapping::{Dialect, Family, Kind, Mapping};
use crate::query::Generator;
use crate::site::Site;
use crate::sqlite::Server;
use crate::view::View;
use crate::{Trial, findings, one_in, pick, verify};

/// The worst verdict that a policy may give. Only a node without `dt:type` can be retyped.
fn allowed(mapping: &Mapping, policy: TypePolicy) -> Verdict {
    let gains_type = mapping.declarations.iter().any(|declared| {
        let untyped = declared
            .value
            .as_ref()
            .filter(|value| value.family == Family::Untyped);
        untyped.is_some_and(|value| {
            declared.kind == Kind::Element || (value.datatype && policy != TypePolicy::Preserve)
        })
    });
    match (gains_type, mapping.recursive) {
        (true, _) => Verdict::Retyped,
        (false, true) => Verdict::Added,
        (false, false) => Verdict::Equivalent,
    }
}

#[test]
fn a_converted_schema_verifies_and_returns_the_same_rows() {
    let mapping = |random: &mut _| {
        let may_recurse = one_in(random, 2);
        Mapping::random(random, Dialect::Xdr, may_recurse)
    };
    for trial in Trial::all(30, mapping) {
        let mapping = &trial.mapping;
        let random = &mut trial.random.clone();
        let view = View::new(mapping, &trial.database);
        let server = Server::new(&trial.database);
        let old = trial.write("view", mapping, Dialect::Xdr, random);
        for policy in [TypePolicy::Natural, TypePolicy::Preserve, TypePolicy::Infer] {
            let mut options = Options::default();
            options.types = policy;
            options.max_depth = MaxDepth::new(2).unwrap();
            let out = trial.folder.path().join(format!("{policy:?}"));
            let report = xdr2xsd::convert(&[&old], &out, &options).unwrap();
            let file = &report.files[0];
            let new = out.join("view.xsd");
            assert!(!report.has_errors(), "{policy:?}{}", findings(file));
            let verdict = file.verdict.unwrap();
            assert!(
                verdict <= allowed(mapping, policy),
                "{policy:?}: {verdict:?}{}",
                findings(file)
            );
            // Verifying also compiles the XSD.
            let verified = verify(&old, &new);
            assert_eq!(verified.verdict, Some(verdict), "{policy:?}");
            let compiles = verified
                .findings
                .iter()
                .all(|found| found.level < Level::Error);
            assert!(compiles, "{policy:?}{}", findings(&verified));

            // `Infer` assumes SQL types that these columns do not have, and the depth of recursion
            // is the converter's.
            if policy != TypePolicy::Infer && !mapping.recursive {
                let (mut query, mut xpath) = Generator { mapping, random }.query();
                if verdict == Verdict::Retyped {
                    query.steps.truncate(1);
                    query.steps[0].predicates.clear();
                    xpath = format!(
                        "/{}{}",
                        mapping.prefix(),
                        mapping.declarations[query.steps[0].to].name
                    );
                }
                assert_answer(&server, &new, &xpath, view.answer(&query), mapping.keyed);
            }
        }
    }
}

/// What a report says of each file that was compared, and of each of the user's queries.
fn verdicts(report: &Report) -> Vec<String> {
    let mut verdicts = Vec::new();
    for file in report.files.iter().filter(|file| file.verdict.is_some()) {
        verdicts.push(format!(
            "{}: {:?}, {:?}",
            file.path, file.verdict, file.writes
        ));
        let queries = file.queries.iter();
        verdicts.extend(queries.map(|query| format!("{}: {:?}", query.xpath, query.verdict)));
    }
    verdicts
}

#[track_caller]
fn assert_passes(report: &Report) {
    let all: String = report.files.iter().map(findings).collect();
    assert!(!report.has_errors(), "{all}");
}

#[test]
fn converting_a_site_gives_the_verdicts_of_verifying_it() {
    let mapping = |random: &mut _| Mapping::random(random, Dialect::Xdr, false);
    for trial in Trial::all(16, mapping) {
        let random = &mut trial.random.clone();
        let site = Site::write(&trial, random);
        let mut options = Options::default();
        options.catalog = site.partial_catalog.clone();
        options.types = pick(random, &[TypePolicy::Natural, TypePolicy::Preserve]);
        options.profile = pick(random, &[Profile::Auto, Profile::Auto, Profile::Validation]);
        let out = trial.folder.path().join("out");

        let converted = xdr2xsd::convert(&[&site.folder], &out, &options).unwrap();
        assert_passes(&converted);
        let verified = xdr2xsd::verify(&site.folder, &out, &options).unwrap();
        assert_passes(&verified);
        assert!(!verdicts(&converted).is_empty());
        assert_eq!(verdicts(&converted), verdicts(&verified));

        // What was learnt of some tables must hold for the whole database.
        options.catalog = Some(site.catalog.clone());
        let audit = xdr2xsd::audit(&[&out], &options).unwrap();
        let untrue = audit
            .findings()
            .find(|found| found.rule == "wrong-datatype");
        assert!(untrue.is_none(), "{untrue:?}");

        let server = Server::new(&trial.database);
        for (schema, xpath) in &site.entries {
            let old = server.answer(&site.folder.join(schema), xpath);
            let new = out.join(xdr2xsd::xsd_name(schema.as_ref()));
            assert_answer(&server, &new, xpath, old, trial.mapping.keyed);
        }
    }
}

fn assert_same(trial: &Trial, dialects: [Dialect; 2]) {
    let random = &mut trial.random.clone();
    let old = trial.write("old", &trial.mapping, dialects[0], random);
    let new = trial.write("new", &trial.mapping, dialects[1], random);
    let itself = verify(&old, &old);
    assert_eq!(
        itself.verdict,
        Some(Verdict::Identical),
        "{}",
        findings(&itself)
    );
    assert!(
        itself
            .findings
            .iter()
            .all(|finding| finding.related.is_none()),
        "{}",
        findings(&itself)
    );
    for restyled in [verify(&old, &new), verify(&new, &old)] {
        assert!(
            restyled.verdict.unwrap() <= Verdict::Equivalent,
            "{}",
            findings(&restyled)
        );
    }
}

#[test]
fn a_schema_verifies_against_itself_and_against_another_style() {
    for trial in Trial::all(25, |random| Mapping::random(random, Dialect::Xdr, false)) {
        assert_same(&trial, [Dialect::Xdr, Dialect::Xsd]);
    }
    for trial in Trial::all(10, |random| Mapping::random(random, Dialect::Xdr, true)) {
        assert_same(&trial, [Dialect::Xdr, Dialect::Xdr]);
    }
    for trial in Trial::all(25, |random| Mapping::random(random, Dialect::Xsd, true)) {
        assert_same(&trial, [Dialect::Xsd, Dialect::Xsd]);
    }
}
