//! Bases and the certificates of comparisons, against the definition.

use pds_core::{Budget, System};
use pds_decide::{Comparison, Equivalence, Options};
use pds_testkit::rewrites::{Rewrite, change_one_rule};
use pds_testkit::{Shape, assert_covered, brute, families, for_seeds, session_types};
use pds_verify::version2::Evidence;
use pds_verify::{Certificate, Compared, Proof, verify_pair};

/// Compares, and checks the certificate of a known answer through its text.
fn certified(left: &System, right: &System, work: u64) -> Comparison {
    let comparison =
        Options::default().with_certificate().compare(left, right, &Budget::default().with_work(work));
    let claimed = match comparison.equivalence() {
        Equivalence::Equivalent => Compared::Equivalent,
        Equivalence::Different(_) => Compared::Different,
        Equivalence::Unknown(_) => return comparison,
    };
    let certificate: Certificate = comparison.certificate().unwrap().to_string().parse().unwrap();
    assert_eq!(verify_pair(left, right, &certificate, &Budget::default()), Ok(claimed));
    comparison
}

fn pairs(left: &str, right: &str) -> Vec<String> {
    let comparison = certified(&left.parse().unwrap(), &right.parse().unwrap(), 1 << 20);
    comparison
        .basis()
        .unwrap()
        .pairs()
        .unwrap()
        .iter()
        .map(|(left, right)| format!("{left} = {right}"))
        .collect()
}

#[test]
fn a_counter_equals_its_renamed_copy_whatever_cannot_be_reached() {
    let counter = "init p Z\np Z -a-> p A Z\np A -a-> p A A\np A -b-> p\n";
    assert_eq!(pairs(counter, &counter.replace('A', "B")), ["Z = Z'", "A $1 = B $1"]);
    assert_eq!(pairs(counter, &format!("{counter}q A -c-> q")), ["Z = Z'", "A $1 = A' $1"]);
}

#[test]
fn an_endless_loop_swallows_a_difference() {
    let left = "init p T M\np T -l-> p\np T -n-> p T T x\np x -x-> p\np M -m-> p M\n";
    let right = "init p U M\np U -l-> p m\np U -n-> p T T x m\np m -m-> p\n".to_owned() + &left[11..];
    assert_eq!(pairs(left, &right), ["T m $1 = U $1", "M = m M"]);
}

#[test]
fn no_basis_holds_for_systems_that_differ() {
    let (mut proved, mut refuted, mut tried_on_others) = (0, 0, 0);
    for_seeds(1200, |rng| {
        let shape = [Shape::TINY, Shape::DETERMINISTIC, Shape::UNARY][rng.usize(..3)].clone();
        let left = shape.system(rng);
        let right = Rewrite::ALL[rng.usize(..Rewrite::ALL.len())].apply(&left, rng);
        let kept = certified(&left, &right, 1 << 20);
        assert!(!matches!(kept.equivalence(), Equivalence::Different(_)));
        proved += usize::from(kept.basis().is_some());

        let changed = change_one_rule(&right, rng);
        let level =
            brute::eq_level((left.automaton(), left.initial()), (changed.automaton(), changed.initial()), 4);
        match certified(&left, &changed, 1 << 20).equivalence() {
            Equivalence::Equivalent => assert_eq!(level, 4),
            Equivalence::Different(_) => {
                refuted += 1;
                let Some(old) = kept.certificate() else { return };
                let forged = Certificate::for_pair(&left, &changed, old.proof().clone());
                assert!(
                    verify_pair(&left, &changed, &forged, &Budget::default().with_work(1 << 22)).is_err()
                );
                tried_on_others += 1;
            }
            Equivalence::Unknown(_) => {}
        }
    });
    assert_covered!(
        proved > 1000 && refuted > 150 && tried_on_others > 150,
        "{proved}, {refuted}, {tried_on_others}"
    );
}

#[test]
fn the_laws_of_session_types_are_proved() {
    for_seeds(100, |rng| {
        let (left, right) = session_types::equivalent_pair(60, rng);
        let comparison = certified(&left.parse().unwrap(), &right.parse().unwrap(), 1 << 22);
        assert!(matches!(comparison.equivalence(), Equivalence::Equivalent));
    });
}

#[test]
fn a_table_proves_what_only_refinement_finds() {
    let system: System = families::window(6).parse().unwrap();
    let quotient = pds_quotient::quotient(&system, &Budget::default()).unwrap().lts().to_system();
    let comparison = certified(&system, &quotient, 1 << 26);
    let Proof::Comparison(proof) = comparison.certificate().unwrap().proof() else { panic!() };
    assert!(matches!(proof.evidence, Evidence::Table(_)));
}

#[test]
fn the_order_of_the_rules_does_not_decide_whether_a_basis_is_found() {
    let left: pds_core::System =
        "init p Z\np Z -a-> p A\np A -a-> p A A\np A -t-> q\nq A -c-> q\nq A -c-> d".parse().unwrap();
    pds_testkit::for_seeds(20, |rng| {
        for rewrite in [pds_testkit::rewrites::Rewrite::Reorder, pds_testkit::rewrites::Rewrite::Rename] {
            let found = pds_decide::equiv(
                &left,
                &rewrite.apply(&left, rng),
                &pds_core::Budget::default().with_work(1 << 22),
            );
            assert!(matches!(found, pds_decide::Equivalence::Equivalent));
        }
    });
}
