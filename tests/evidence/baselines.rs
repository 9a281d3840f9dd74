//! A baseline accepts a state, not a place: after one edit to a mapping is accepted, a second one
//! that is harmful still fails.

use fastrand::Rng;
use xdr2xsd::{Baseline, Options, Report};

use super::mapping::{Dialect, Mapping};
use super::mutation::{EDITS, mutant};
use super::{Trial, findings};

const SECOND_EDITS: usize = 3;

fn fails_with(baseline: &Baseline, mut report: Report) -> bool {
    report.subtract(baseline);
    report.has_errors()
}

#[test]
fn a_second_edit_does_not_hide_behind_an_accepted_one() {
    let mut brief = Options::default();
    brief.brief = true;
    let mut harmful = 0;
    let mut hidden_without_states = 0;
    for trial in Trial::all(8, |random| Mapping::random(random, Dialect::Xsd, true)) {
        let random = &mut trial.random.clone();
        let write = |name, mapping: &Mapping| {
            trial.write(name, mapping, Dialect::Xsd, &mut Rng::with_seed(trial.seed))
        };
        let old = write("old", &trial.mapping);
        let against_old =
            |new: &Mapping| xdr2xsd::verify(&old, &write("new", new), &Options::default()).unwrap();
        for (first, edit) in EDITS {
            let Some(accepted) = mutant(&trial.mapping, edit, random) else {
                continue;
            };
            let report = against_old(&accepted);
            let baseline = Baseline::of(&report);
            assert!(!fails_with(&baseline, report), "{first}");
            let version_2 = baseline
                .to_json()
                .replace("\"format_version\": 3", "\"format_version\": 2");
            let without_states = Baseline::parse(version_2.as_bytes()).unwrap();
            let accepted_path = write("accepted", &accepted);

            for (second, edit) in random.choose_multiple(EDITS, SECOND_EDITS) {
                let Some(later) = mutant(&accepted, edit, random) else {
                    continue;
                };
                let step = xdr2xsd::verify(&accepted_path, &write("new", &later), &brief);
                let report = against_old(&later);
                // The second edit may have undone the first.
                if step.unwrap().has_errors() && report.has_errors() {
                    harmful += 1;
                    hidden_without_states +=
                        usize::from(!fails_with(&without_states, report.clone()));
                    let found = findings(&report.files[0]);
                    assert!(
                        fails_with(&baseline, report),
                        "{second} after {first}:{found}"
                    );
                }
            }
        }
    }
    println!("{harmful} harmful edits, of which version 2 hides {hidden_without_states}");
    assert!(harmful > 100, "too few edits test anything");
}
