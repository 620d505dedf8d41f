//! Optimisation on narrow graphs beside CP-SAT with one worker.
//!
//! remo gets each problem as a newcomer would word it, and its whole process is timed. CP-SAT gets
//! the models of `cpsat/models.py`, and only its time inside the solver counts.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::harness::{Bench, Outcome, agree};

/// The specs and graphs of the acceptance suite `worded` that have an objective.
const WORDED: [[&str; 2]; 14] = [
    ["dom", "grid7x30"],
    ["totaldom", "grid7x30"],
    ["indmatch", "ktree4"],
    ["oct", "ktree7"],
    ["shortest", "ktree4"],
    ["knap", "grid5x40"],
    ["knap", "ktree7"],
    ["wfilter", "grid5x40"],
    ["cutpairs", "ktree4"],
    ["bisect", "grid5x40"],
    ["chromatic", "ktree4"],
    ["fas", "digrid3x200"],
    ["steiner", "grid11x12"],
    ["dilongest", "dirandom80"],
];

/// The specs of `cpsat/specs`, each on a graph of its own.
const OWN: [(&str, Shape); 15] = [
    ("cover", Shape::Tree(10, 500)),
    ("independent-dominating", Shape::Grid(6, 60)),
    ("roman", Shape::Grid(5, 80)),
    ("distance-two", Shape::Grid(4, 100)),
    ("double-dominating", Shape::Tree(5, 500)),
    ("matching", Shape::Tree(6, 500)),
    ("edge-dominating", Shape::Grid(5, 60)),
    ("packing", Shape::Grid(6, 80)),
    ("triangles", Shape::Tree(6, 400)),
    ("coverage", Shape::Grid(5, 60)),
    ("heavy-cut", Shape::Tree(8, 300)),
    ("three-colours", Shape::Tree(5, 300)),
    ("feedback", Shape::Grid(6, 50)),
    ("backbone", Shape::Tree(4, 300)),
    ("tour", Shape::Grid(6, 50)),
];

/// A loss is forgiven by this many seconds, which a process needs to start and read.
const GRACE: f64 = 0.1;

#[derive(Clone, Copy)]
enum Shape {
    /// Rows and columns.
    Grid(usize, usize),
    /// A random k-tree on so many vertices, of whose edges three in five stay, and a spanning tree.
    Tree(usize, usize),
}

impl Shape {
    fn name(self) -> String {
        match self {
            Shape::Grid(rows, columns) => format!("grid {rows}×{columns}"),
            Shape::Tree(width, vertices) => format!("partial {width}-tree on {vertices}"),
        }
    }

    fn edges(self, random: &mut fastrand::Rng) -> (usize, Vec<[usize; 2]>) {
        match self {
            Shape::Grid(rows, columns) => {
                let size = rows * columns;
                let down = (0..size).filter(|v| v % rows > 0).map(|v| [v - 1, v]);
                (size, (rows..size).map(|v| [v - rows, v]).chain(down).collect())
            }
            Shape::Tree(width, size) => {
                let (mut bags, mut edges) = (vec![vec![0]], Vec::new());
                for vertex in 1..size {
                    let mut bag = bags[random.usize(vertex.saturating_sub(8)..vertex)].clone();
                    random.shuffle(&mut bag);
                    bag.truncate(width);
                    let kept = (0..).zip(&bag).filter(|(at, _)| *at == 0 || random.u8(..5) < 3);
                    edges.extend(kept.map(|(_, &other)| [other, vertex]));
                    bag.push(vertex);
                    bags.push(bag);
                }
                (size, edges)
            }
        }
    }

    /// The graph with shuffled vertices and random weights.
    fn graphml(self) -> Outcome<String> {
        let mut random = fastrand::Rng::with_seed(1);
        let (size, edges) = self.edges(&mut random);
        let mut vertices = Vec::from_iter(0..size);
        random.shuffle(&mut vertices);
        let mut text = String::from("<graphml xmlns='http://graphml.graphdrawing.org/xmlns'>\n");
        for (key, of) in [("cost", "node"), ("profit", "node"), ("w", "edge")] {
            writeln!(text, "<key id='{key}' for='{of}' attr.name='{key}' attr.type='long'/>")?;
        }
        text += "<graph edgedefault='undirected'>\n";
        let mut data = |key: &str| format!("<data key='{key}'>{}</data>", random.u32(1..=50));
        for vertex in vertices {
            writeln!(text, "<node id='{vertex}'>{}{}</node>", data("cost"), data("profit"))?;
        }
        for [source, target] in edges {
            writeln!(text, "<edge source='{source}' target='{target}'>{}</edge>", data("w"))?;
        }
        Ok(text + "</graph></graphml>\n")
    }
}

/// Prints one row, and gives the seconds of both. One that is stopped counts with its time so far.
fn compare(
    bench: &Bench,
    python: &Path,
    work: &str,
    [spec, graph]: [&Path; 2],
) -> Outcome<[f64; 2]> {
    let mut ours = bench.impatient(&bench.options.remo);
    ours.args(["--json", "--jobs", "1", "find"]).arg(spec).arg("--graph").arg(graph);
    let mut theirs = Command::new(python);
    theirs.arg(bench.project_file("benches/peers/cpsat/models.py"));
    theirs.args(spec.file_stem()).arg(graph).arg(bench.options.patience.to_string());
    let [ours, theirs] = bench.in_turns([&mut ours, &mut theirs])?;
    let Some(seconds) = theirs.json()["seconds"].as_f64() else {
        return Err(format!("{work}: {}", theirs.err).into());
    };
    let values = [
        ours.json()["objective"].as_i64().filter(|_| ours.json()["verdict"] == "found"),
        theirs.json()["objective"].as_i64(),
    ];
    if values.iter().all(Option::is_some) {
        agree(work, values[0], values[1])?;
    } else if ours.err.contains("error") {
        return Err(format!("{work}: {}", ours.err).into());
    }
    let [we, they] = values.map(|value| if value.is_none() { "over " } else { "" });
    let ratio = seconds / ours.cpu;
    println!("| {work} | {we}{:.3} | {they}{seconds:.3} | {ratio:.2} |", ours.cpu);
    Ok([ours.cpu, seconds])
}

/// Runs the suite. The peer `ortools` is a Python that has the packages of `cpsat/requirements.txt`.
pub fn run(bench: &mut Bench) -> Outcome {
    let Some(python) = bench.peer("ortools") else { return Ok(()) };
    let mut cases: Vec<(String, PathBuf, PathBuf)> = Vec::new();
    if let Some(folder) = &bench.options.acceptance {
        cases.extend(WORDED.map(|[spec, graph]| {
            let path = folder.join(format!("graphs/{graph}.graphml.gz"));
            (format!("{spec}, {graph}"), folder.join(format!("specs/worded/{spec}.remo")), path)
        }));
    }
    for (spec, shape) in OWN {
        let path = bench.project_file(&format!("benches/peers/cpsat/specs/{spec}.remo"));
        let graph = bench.input(&format!("{spec}.graphml"), shape.graphml()?)?;
        cases.push((format!("{spec}, {}", shape.name()), path, graph));
    }
    println!("| work | remo, s | CP-SAT, s | CP-SAT / remo |\n| --- | ---: | ---: | ---: |");
    let mut times = Vec::new();
    for (work, spec, graph) in cases.iter().filter(|case| bench.wants(&case.0)) {
        times.push(compare(bench, &python, work, [spec, graph])?);
    }
    let logarithms = times.iter().map(|[ours, theirs]| (theirs / ours).ln());
    let mean = (logarithms.sum::<f64>() / times.len() as f64).exp();
    let losses = times.iter().filter(|[ours, theirs]| *ours > 3.0 * theirs + GRACE).count();
    println!(
        "\ngeometric mean {mean:.1}; remo needs over 3 times as long, and {GRACE} s, on {losses}"
    );
    Ok(())
}
