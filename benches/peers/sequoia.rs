//! The automaton engine beside Sequoia, and beside itself on more vertices and on two threads.
//!
//! Sequoia gets its best settings: its own example formulas, from the `examples` folder of the tree
//! that it was built in, a large cache, and a decomposition. remo gets only the graph, with its
//! vertices shuffled, and also prints and checks a witness.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use crate::harness::{Bench, Measured, Outcome, agree, heading, row, speed_up};

/// A spec of ours, with Sequoia's formula and evaluation for the same problem.
type Problem = [&'static str; 3];

const DOMINATING: Problem = ["dominating", "dominating-set", "MinCard"];
const PROBLEMS: [Problem; 4] = [
    ["vertex-cover", "vertex-cover", "MinCard"],
    DOMINATING,
    ["three-colouring", "3col", "Bool"],
    ["connected-dominating", "connected-domset", "MinCard"],
];
const GRIDS: [[usize; 2]; 4] = [[5, 100], [6, 100], [7, 100], [4, 10_000]];
const REAL: [&str; 4] = ["stdlib_print_format", "ex044", "ex109", "contiki_uip_uip_process"];

/// A peer that takes more seconds than this is run once.
const LONG: f64 = 1.0;

/// Vertices from 0 and the edges between them; or bags and the edges from parent to child.
struct Graph {
    labels: Vec<String>,
    edges: Vec<[usize; 2]>,
}

impl Graph {
    /// Sequoia would take each label of a vertex for a predicate, so there are none.
    fn numbered(vertices: usize, edges: Vec<[usize; 2]>) -> Graph {
        Graph { labels: vec![String::new(); vertices], edges }
    }

    fn grid([rows, columns]: [usize; 2]) -> Graph {
        let size = rows * columns;
        let down = (0..size).filter(|v| (v + 1) % rows != 0).map(|v| [v, v + 1]);
        Graph::numbered(size, (rows..size).map(|v| [v - rows, v]).chain(down).collect())
    }

    /// The optimal path decomposition of a grid.
    fn sweep([rows, columns]: [usize; 2]) -> Graph {
        let bags = rows * columns - rows;
        let labels = (0..bags).map(|first| bag(first..=first + rows)).collect();
        Graph { labels, edges: (1..bags).map(|child| [child - 1, child]).collect() }
    }

    /// Reads a graph or a tree decomposition in PACE form.
    fn read(text: &str) -> Graph {
        let mut graph = Graph::numbered(0, Vec::new());
        for line in text.lines() {
            let numbers: Vec<usize> = line.split_whitespace().flat_map(str::parse).collect();
            match (line.chars().next(), &numbers[..]) {
                (Some('p'), &[vertices, _]) => graph = Graph::numbered(vertices, Vec::new()),
                (Some('b'), [_, members @ ..]) => {
                    graph.labels.push(bag(members.iter().map(|v| v - 1)))
                }
                (Some('1'..='9'), &[u, v]) => graph.edges.push([u.max(v) - 1, u.min(v) - 1]),
                _ => {}
            }
        }
        graph
    }

    fn shuffled_pace(&self) -> Outcome<String> {
        let mut numbers: Vec<usize> = (1..=self.labels.len()).collect();
        fastrand::Rng::with_seed(0).shuffle(&mut numbers);
        let mut text = format!("p tw {} {}\n", numbers.len(), self.edges.len());
        self.edges
            .iter()
            .try_for_each(|&[u, v]| writeln!(text, "{} {}", numbers[u], numbers[v]))?;
        Ok(text)
    }

    fn leda(&self) -> Outcome<String> {
        let mut text = format!("LEDA.GRAPH\nstring\nstring\n-1\n{}\n", self.labels.len());
        self.labels.iter().try_for_each(|label| writeln!(text, "|{{{label}}}|"))?;
        writeln!(text, "{}", self.edges.len())?;
        self.edges.iter().try_for_each(|[u, v]| writeln!(text, "{} {} 0 |{{}}|", u + 1, v + 1))?;
        Ok(text)
    }
}

fn bag(members: impl Iterator<Item = usize>) -> String {
    members.map(|vertex| vertex.to_string()).collect::<Vec<_>>().join(",")
}

fn find(bench: &Bench, threads: u32, spec: &str, graph: &Path) -> Command {
    let mut command = bench.remo_on(threads);
    command.arg("find").arg(bench.project_file(&format!("specs/{spec}.remo")));
    command.args(["--engine", "automaton", "--graph"]).arg(graph);
    command
}

/// The optimum, or `TRUE` for a model of a spec without an objective, as Sequoia prints them.
fn answer(run: &Measured) -> Option<String> {
    let json = run.json();
    let value = json.get("objective").map(|value| value.to_string().replace('"', ""));
    (json["verdict"] == "found").then(|| value.unwrap_or("TRUE".into()))
}

fn compare(
    bench: &Bench,
    sequoia: &Path,
    name: &str,
    [spec, formula, evaluation]: Problem,
    [graph, decomposition]: [&Graph; 2],
) -> Outcome {
    let work = format!("{spec}, {name}");
    if !bench.wants(&work) {
        return Ok(());
    }
    let mut ours = find(bench, 1, spec, &bench.input("graph.gr", graph.shuffled_pace()?)?);
    let mut theirs = Command::new(sequoia);
    theirs.arg("-f").arg(sequoia.with_file_name(format!("../examples/{formula}.mso")));
    theirs.arg("-g").arg(bench.input("graph.leda", graph.leda()?)?);
    theirs.arg("-t").arg(bench.input("bags.leda", decomposition.leda()?)?);
    theirs.args(["-e", evaluation, "-c", "1000000"]);
    let [ours, theirs] = match bench.measure(&mut theirs)? {
        once if once.cpu > LONG => [bench.in_turns([&mut ours])?[0].clone(), once],
        _ => bench.in_turns([&mut ours, &mut theirs])?,
    };
    let solution = theirs.out.lines().skip_while(|&line| line != "Solution:").nth(1);
    agree(&work, answer(&ours), solution.map(str::to_owned))?;
    row(&work, &ours, &theirs);
    Ok(())
}

fn beside_sequoia(bench: &Bench, sequoia: &Path) -> Outcome {
    heading("Sequoia");
    for size in GRIDS {
        let (name, grid) = (format!("grid {}×{}", size[0], size[1]), Graph::grid(size));
        for problem in PROBLEMS {
            compare(bench, sequoia, &name, problem, [&grid, &Graph::sweep(size)])?;
        }
    }
    let Some(folder) = &bench.options.acceptance else {
        println!("\nskipped: the real graphs; give --acceptance FOLDER");
        return Ok(());
    };
    for name in REAL {
        let (path, bags) =
            (folder.join(format!("public/graphs/{name}.gr")), bench.input("bags.td", "")?);
        bench.measure(bench.remo().arg("decompose").arg(&path).arg("-o").arg(&bags))?;
        let [graph, bags] = [path, bags].map(std::fs::read_to_string);
        compare(bench, sequoia, name, DOMINATING, [&Graph::read(&graph?), &Graph::read(&bags?)])?;
    }
    Ok(())
}

fn grid_file(bench: &Bench, size: [usize; 2]) -> Outcome<std::path::PathBuf> {
    bench.input(&format!("grid-{}x{}.gr", size[0], size[1]), Graph::grid(size).shuffled_pace()?)
}

/// A grid of 4×n has a dominating set of n vertices and no smaller one, from n = 10 on.
fn scaling(bench: &Bench) -> Outcome {
    let lengths = [250_000, 25_000];
    let [long, short] = lengths.map(|columns| grid_file(bench, [4, columns]));
    let [mut long, mut short] = [long?, short?].map(|grid| find(bench, 1, DOMINATING[0], &grid));
    let runs = bench.in_turns([&mut long, &mut short])?;
    for (run, columns) in runs.iter().zip(lengths) {
        agree("scaling", answer(run), Some(columns.to_string()))?;
    }
    println!();
    heading("a tenth of the graph");
    row("dominating, grid 4×250000", &runs[0], &runs[1]);
    Ok(())
}

fn threads(bench: &Bench) -> Outcome {
    let grid = grid_file(bench, [9, 20_000])?;
    let [mut one, mut two] = [1, 2].map(|threads| find(bench, threads, DOMINATING[0], &grid));
    let [one, two] = bench.in_turns([&mut one, &mut two])?;
    agree("threads", answer(&two), answer(&one))?;
    speed_up("dominating, grid 9×20000", &one, &two);
    Ok(())
}

/// Runs the suite.
pub fn run(bench: &mut Bench) -> Outcome {
    if let Some(sequoia) = bench.peer("sequoia") {
        beside_sequoia(bench, &sequoia)?;
    }
    if bench.wants("scaling") {
        scaling(bench)?;
    }
    if bench.wants("threads") {
        threads(bench)?;
    }
    Ok(())
}
