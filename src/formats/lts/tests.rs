//! The readers of systems, on good, bad and mutated files.

use super::*;
use crate::formats::fuzz::mutants;

const AUT: &str = "des (1, 3, 3)\n(1, \"send(a, b)\", 0)\n(0, i, 2)\n(1,send(a, b),2)\n";
const ATT: &str = "5\t1\t1\n5 2 0\n1 4000000000 2 0.0\n2 Infinity\n4000000000 0\n";

fn read(name: &str, text: &str) -> Result<System, Diagnostic> {
    System::read(&Source::new(name, text), Hints::default(), Default::default(), |_| {})
}

fn written(system: &System) -> String {
    let mut bytes = Vec::new();
    system.write(&mut bytes, system.format()).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn a_label_is_the_same_with_quotes_and_without() {
    let system = read("x.aut", AUT).unwrap();
    assert_eq!(
        written(&system),
        "des (1,3,3)\n(0,\"i\",2)\n(1,\"send(a, b)\",0)\n(1,\"send(a, b)\",2)\n"
    );
}

#[test]
fn an_acceptor_keeps_its_root_its_epsilon_and_its_sparse_numbers() {
    let system = read("x.att", ATT).unwrap();
    let accepting = vec![false, false, false, true];
    assert_eq!(system.kind, Kind::Acceptor { accepting, epsilon: Some(1), doubled: false });
    assert_eq!(system.root.map(|root| system.names.of(root)), Some("5".into()));
    assert_eq!(system.names.finder(4)("4000000000"), Some(3));
}

#[test]
fn zero_is_a_letter_among_symbols() {
    let system = read("x.att", "0 1 0 0\n1 1 a a\n1\n").unwrap();
    assert_eq!(system.acceptor().unwrap().epsilon, None);
    assert_eq!(written(&system), "0\t1\t0\t0\n1\t1\ta\ta\n1\n");
}

#[test]
fn the_last_word_on_a_state_counts() {
    let accepting = |text| read("x.att", text).unwrap().acceptor().unwrap().accepting.to_vec();
    assert_eq!(accepting("0 1 1\n1\n1 Infinity\n0 Infinity\n0\n"), [true, false]);
}

#[test]
fn a_written_acceptor_has_the_same_letters_and_arcs() {
    let mut random = fastrand::Rng::with_seed(1);
    let arcs = |system: &System| {
        let epsilon = system.acceptor().unwrap().epsilon;
        let arc = |(from, edge): (u32, crate::automata::lts::Edge)| {
            (
                from,
                system.labels[edge.label as usize].clone(),
                Some(edge.label) == epsilon,
                edge.state,
            )
        };
        let live = system.lts.transitions().filter(|(_, edge)| edge.state < 3);
        std::collections::BTreeSet::from_iter(live.map(arc))
    };
    for round in 0..300 {
        let mut text = String::from("0\n1\n2\n");
        for _ in 0..4 {
            let label = random.choice(["0", "1", "x", "<eps>"]).unwrap();
            let label = if round % 2 == 0 { label.to_owned() } else { format!("{label} {label}") };
            text += &format!("{} {} {label}\n", random.u32(..3), random.u32(..5));
        }
        // As reducing does, drop the dead states, and with them perhaps some of the labels.
        let mut system = read("x.att", &text).unwrap();
        system.lts = system.lts.restricted(&[0, 1, 2]);
        if let Kind::Acceptor { accepting, .. } = &mut system.kind {
            accepting.truncate(3);
        }
        assert_eq!(arcs(&read("x.att", &written(&system)).unwrap()), arcs(&system), "{text}");
    }
}

#[test]
fn any_label_reads_back_or_is_not_written() {
    let (mut random, mut refused) = (fastrand::Rng::with_seed(2), 0);
    let mut system = read("x.aut", "des (0,2,2)\n(0,a,1)\n(1,b,0)\n").unwrap();
    for _ in 0..500 {
        let pieces = ["x", "\n", "\"", ",", ")", "(", " ", "1", "\\", "\r"];
        system.labels[0] = (0..random.usize(..5)).map(|_| random.choice(pieces).unwrap()).collect();
        let mut bytes = Vec::new();
        match system.write(&mut bytes, Format::Aut) {
            Ok(()) => assert_eq!(read("x.aut", &written(&system)).unwrap().labels, system.labels),
            Err(_) => refused += 1,
        }
    }
    assert!(refused < 150, "{refused}");
}

#[test]
fn an_undirected_edge_among_arcs_is_a_step_each_way() {
    let steps = |name, text| read(name, text).unwrap().lts.transition_count();
    assert_eq!(steps("g.col", "p edge 3 2\ne 1 2\na 2 3"), 3);
    assert_eq!(steps("g.csv", "source,target,type\n1,2,Undirected\n2,3,Directed"), 3);
    assert_eq!(steps("g.adjlist", "1 2\n2 1 3\n3 2"), 4);
}

#[test]
fn the_content_tells_the_format_where_the_name_does_not() {
    let format = |text| Format::of(&Source::new("<stdin>", text));
    assert_eq!([format(AUT), format("0 1 a\n1\n")], [Format::Aut, Format::Att]);
    assert_eq!(format("0 1\n1 2\n"), Format::Graph(graph::Format::EdgeList));
}

#[test]
fn faults_are_refused_at_their_place() {
    let cases = [
        ("x.aut", "", 1, "header"),
        ("x.aut", "des (0, 2, 2)\n(0, a, 1)\n", 1, "declares 2 transitions"),
        ("x.aut", "des (0, 4000000000, 2)\n", 1, "the file has 0"),
        ("x.aut", "des (0, 0, 4000000000)\n", 1, "at most"),
        ("x.aut", "des (2, 0, 2)\n", 1, "no state 2"),
        ("x.aut", "des (0, 1, 2)\n(0, \"a, 1)\n", 2, "not closed"),
        ("x.aut", "des (0, 1, 2)\n(0, a, 0 1/2 1)\n", 2, "number of a state"),
        ("x.att", "0 1 a\n1 2 b 0.5\n", 2, "weights"),
        ("x.att", "0 1 1 1\n1 2 2 0\n", 2, "no acceptor"),
        ("x.att", "0 1 1 0\n1\n", 1, "no acceptor"),
        ("x.att", "0 1 1\n1 2 5 5\n2\n", 2, "weights"),
        ("x.att", "1\t0\t \t \n", 1, "space"),
        ("x.att", "0 1 @_IDENTITY_SYMBOL_@\n", 1, "wildcards"),
        ("x.att", "0 1 a\n1 3\n", 2, "weights"),
        ("x.att", "0 99999999999 a\n", 1, "limit"),
    ];
    for (name, text, line, cause) in cases {
        let error = read(name, text).unwrap_err();
        assert!(error.place().unwrap().1 == line && error.message().contains(cause), "{error}");
    }
}

#[test]
fn a_partition_lists_each_state_once() {
    let with = |blocks| {
        let mut system = read("x.aut", AUT).unwrap();
        read_partition(&Source::new("p", blocks), &mut system).map(|()| system.colours)
    };
    assert_eq!(with("# two blocks\n2\n,,\n\"0\";\n"), Ok(vec![2, 0, 1]));
    assert!(with("0 1\n1 2").unwrap_err().message().contains("already"));
    assert!(with("3").unwrap_err().message().contains("no state"));
}

#[test]
fn mutants_never_panic() {
    for (name, sample) in
        [("x.aut", AUT), ("x.att", ATT), ("x.att", "0 1 a a\n1 1 <eps> <eps> 0\n1\n")]
    {
        mutants(name, &[sample], |source| {
            let _ = System::read(source, Hints::default(), Default::default(), |_| {})
                .map(|system| written(&system));
        });
    }
    mutants("p", &["0, 1\n\"2\"\n"], |source| {
        let _ = read_partition(source, &mut read("x.aut", AUT).unwrap());
    });
}
