//! Every store against a plain set.

use std::collections::BTreeSet;

use clap::ValueEnum;

use super::*;
use crate::automata::lts::{Edge, Lts};
use crate::automata::partition::{Algorithm, coarsest};
use crate::budget::Budget;

type Set = BTreeSet<Vec<u8>>;

fn stores(degree: usize) -> Vec<Box<dyn Store>> {
    let kinds = StoreKind::value_variants().iter().map(|kind| kind.build(degree));
    let collapsed =
        [0, 2, 3, 99].map(|length| StoreKind::Collapsed.build_with_suffix(degree, length));
    kinds.chain(collapsed).flatten().collect()
}

fn every_permutation(degree: usize) -> Set {
    (0..degree).fold(Set::from([vec![]]), |shorter, point| {
        let put = |word: &Vec<u8>, at| [&word[..at], &[point as u8], &word[at..]].concat();
        shorter.iter().flat_map(|word| (0..=point).map(move |at| put(word, at))).collect()
    })
}

/// Some permutations of a set, shuffled.
fn sample(all: &Set, random: &mut fastrand::Rng) -> Vec<Vec<u8>> {
    let percent = [0, 2, 10, 40, 80, 97, 100][random.usize(..7)];
    let mut chosen: Vec<_> = all.iter().filter(|_| random.u8(..100) < percent).cloned().collect();
    random.shuffle(&mut chosen);
    chosen
}

/// What a walk shows, which must be the same with prefixes and without.
fn walked(degree: usize, walk: impl Fn(&mut dyn Visitor) -> bool) -> Vec<Vec<u8>> {
    let (mut whole, mut with_prefixes, mut last) = (Vec::new(), Vec::new(), Vec::new());
    assert!(walk(&mut Whole(|permutation: &[u8]| {
        whole.push(permutation.to_vec());
        Step::Continue
    })));
    assert!(walk(&mut |prefix: &[u8]| {
        assert!(degree == 0 || last.starts_with(&prefix[..prefix.len() - 1]) && *prefix > *last);
        last = prefix.to_vec();
        with_prefixes.extend((prefix.len() == degree).then(|| prefix.to_vec()));
        Step::Continue
    }));
    assert_eq!(whole, with_prefixes);
    whole
}

fn assert_holds(store: &dyn Store, set: &Set) {
    assert!(walked(store.degree(), |visitor| store.walk(visitor)).iter().eq(set));
    assert_eq!(store.count(), set.len().into());
    assert!(set.iter().all(|member| store.contains(member)));
}

#[test]
fn every_store_equals_a_plain_set() {
    for degree in 0..=6 {
        let all = every_permutation(degree);
        for mut store in stores(degree) {
            let mut random = fastrand::Rng::with_seed(degree as u64);
            for _ in 0..12 {
                store.clear();
                let batch = if degree == 0 { Vec::new() } else { sample(&all, &mut random) };
                store.insert_all(&batch.concat());
                let mut set = Set::from_iter(batch);
                for permutation in sample(&all, &mut random) {
                    assert_eq!(store.insert(&permutation), set.insert(permutation));
                }
                assert_holds(&*store, &set);
                let complement = walked(degree, |visitor| store.walk_complement(visitor));
                assert!(complement.iter().eq(all.difference(&set)));
                assert!(!complement.iter().any(|other| store.contains(other)));
                let drawn = store.diagram(usize::MAX).map(|diagram| diagram.accepting.len() as u64);
                assert_eq!(drawn, store.states());
            }
        }
    }
}

#[test]
fn the_automaton_has_the_states_that_hopcroft_leaves() {
    for seed in 0..56 {
        let (degree, mut random) = (1 + seed as usize % 7, fastrand::Rng::with_seed(seed));
        let mut automaton = Automaton::new(degree).unwrap();
        let mut tree = StoreKind::Prefix.build(degree).unwrap();
        let members = sample(&every_permutation(degree), &mut random);
        for permutation in &members {
            assert_eq!(automaton.insert(permutation), tree.insert(permutation));
        }
        let mut builder = Builder::new(Automaton::new(degree).unwrap());
        members.chunks(random.usize(1..50)).for_each(|batch| builder.insert_all(&batch.concat()));
        assert_eq!(
            builder.finish().diagram(usize::MAX),
            automaton.diagram(usize::MAX),
            "seed {seed}"
        );
        let Diagram { accepting, transitions } = tree.diagram(usize::MAX).unwrap();
        let edge = |&(from, letter, to): &(usize, u8, usize)| {
            (from as u32, Edge { label: letter.into(), state: to as u32 })
        };
        let lts = Lts::new(accepting.len() as u32, transitions.iter().map(edge));
        let colours: Vec<u32> = accepting.into_iter().map(u32::from).collect();
        let minimal = coarsest(&lts, &colours, Algorithm::Hopcroft, &Budget::default()).unwrap();
        assert_eq!(automaton.states(), Some(minimal.representatives.len() as u64), "seed {seed}");
    }
}

#[test]
fn sparse_sets_of_a_high_degree_are_kept_exactly() {
    for degree in [13, 16, 17, 32, 33, 64] {
        for mut store in stores(degree) {
            let mut random = fastrand::Rng::with_seed(degree as u64);
            let mut set = Set::new();
            for _ in 0..300 {
                let mut word: Vec<u8> = (0..degree as u8).collect();
                word.swap(0, random.usize(..degree));
                word.swap(random.usize(..degree), random.usize(degree - 3..degree));
                assert_eq!(store.contains(&word), set.contains(&word));
                assert_eq!(store.insert(&word), set.insert(word));
            }
            assert_holds(&*store, &set);
        }
    }
}

#[test]
fn sharing_suffixes_adds_no_spurious_permutation() {
    for mut store in stores(5) {
        store.insert_all(&[0, 1, 3, 2, 4, 0, 3, 1, 2, 4, 0, 1, 3, 4, 2]);
        assert!(!store.contains(&[0, 3, 1, 4, 2]));
        assert_eq!(store.count(), 3u8.into());
    }
}

#[test]
fn a_visitor_prunes_and_stops() {
    for mut store in stores(5) {
        store.insert_all(&[0, 1, 2, 3, 4, 1, 0, 2, 3, 4, 1, 0, 2, 4, 3]);
        let mut found = Vec::new();
        let finished = store.walk_complement(&mut |prefix: &[u8]| match prefix {
            [0] => Step::Prune,
            [_, _, _, _, _] => {
                found.push(prefix.to_vec());
                Step::Stop
            }
            _ => Step::Continue,
        });
        assert_eq!((finished, found), (false, vec![vec![1, 0, 3, 2, 4]]));
    }
}

#[test]
fn a_pruned_prefix_hides_just_what_starts_with_it() {
    let all = every_permutation(6);
    for (seed, mut store) in
        (0..10).flat_map(|seed| stores(6).into_iter().map(move |store| (seed, store)))
    {
        let members = sample(&all, &mut fastrand::Rng::with_seed(seed));
        store.insert_all(&members.concat());
        let is_cut = |prefix: &[u8]| {
            prefix.len() < 6
                && (prefix.len() + 2 * usize::from(prefix[prefix.len() - 1]) + seed as usize)
                    .is_multiple_of(5)
        };
        let mut found = Vec::new();
        let mut visitor = |prefix: &[u8]| {
            assert!((1..prefix.len()).all(|length| !is_cut(&prefix[..length])));
            found.extend((prefix.len() == 6).then(|| prefix.to_vec()));
            if is_cut(prefix) { Step::Prune } else { Step::Continue }
        };
        assert!(store.walk(&mut visitor) && store.walk_complement(&mut visitor));
        found.sort();
        assert!(
            found
                .iter()
                .eq(all.iter().filter(|word| (1..6).all(|length| !is_cut(&word[..length]))))
        );
    }
}

#[test]
fn set_operations_agree_with_plain_sets() {
    for seed in 0..70 {
        let (degree, mut random) = (1 + seed as usize % 6, fastrand::Rng::with_seed(seed));
        let all = every_permutation(degree);
        let [(a, x), (b, y)] = [(); 2].map(|()| {
            let (members, mut automaton) =
                (sample(&all, &mut random), Automaton::new(degree).unwrap());
            automaton.insert_all(&members.concat());
            (automaton, Set::from_iter(members))
        });
        assert_holds(&a.union(&b), &(&x | &y));
        assert_holds(&a.intersection(&b), &(&x & &y));
        assert_holds(&a.complement(), &(&all - &x));
        let mut difference = a.difference(&b);
        assert_holds(&difference, &(&x - &y));
        for member in &y {
            assert!(difference.insert(member));
        }
        assert_holds(&difference, &(&x | &y));
        assert_eq!(difference.states(), a.union(&b).states());
    }
}

#[test]
fn a_group_is_the_closure_of_its_generators() {
    for seed in 0..64 {
        let (degree, mut random) = (seed as usize % 8, fastrand::Rng::with_seed(seed));
        let identity: Vec<u8> = (0..degree as u8).collect();
        let mut generators = vec![identity.clone(); random.usize(..3)];
        for generator in &mut generators {
            let fixed = random.usize(..=degree / 2);
            random.shuffle(&mut generator[fixed..]);
        }
        let (mut set, mut fresh) = (Set::new(), vec![identity]);
        while let Some(element) = fresh.pop() {
            let times = |other: &Vec<u8>| other.iter().map(|&at| element[at as usize]).collect();
            if !set.contains(&element) {
                fresh.extend(generators.iter().map(times));
                set.insert(element);
            }
        }
        let group = Group::generated(degree, &generators).unwrap();
        assert_eq!(group.order(), set.len().into());
        assert!(every_permutation(degree).iter().all(|p| group.contains(p) == set.contains(p)));
        for &kind in StoreKind::value_variants() {
            assert_holds(&*group.store(kind).unwrap(), &set);
        }
    }
}

#[test]
fn a_huge_group_fits_the_automaton_and_is_refused_by_the_others() {
    let three_cycle = |at: usize| {
        let mut word: Vec<u8> = (0..40).collect();
        word[at..at + 3].rotate_left(1);
        word
    };
    let even = Group::generated(40, (0..38).map(three_cycle)).unwrap();
    let store = even.store(StoreKind::Automaton).unwrap();
    assert_eq!(store.count() * 2u8, factorial(40));
    assert_eq!(even.store(StoreKind::Trie).err(), Some(Error::TooLarge));
    assert_eq!(even.store(StoreKind::Full).err(), Some(Error::Degree { degree: 40, limit: 12 }));
    assert_eq!(Automaton::new(40).unwrap().set_to_group(&even, &|| false), Err(Error::Stopped));
    assert_eq!(Group::generated(3, [[0, 0, 1]]).err(), Some(Error::NotAPermutation));
}
