//! Lists of permutations, one a line, in one-line or cycle notation.
//!
//! A line of cycles tells neither the degree nor whether points count from 0, so the file is read
//! twice: once to learn those, and once to give the permutations without holding them all.

use std::io::{self, Write};

use super::{Diagnostic, Source};
use crate::perm::MAX_DEGREE;

/// What the user says of a file, where the file may not.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints {
    pub degree: Option<usize>,
    /// The name of the first point, 0 or 1.
    pub first: Option<u8>,
    /// Round brackets enclose a list of images, and not a cycle.
    pub one_line: bool,
}

/// A file of permutations whose conventions are known.
pub(crate) struct List<'a> {
    source: &'a Source,
    one_line: bool,
    pub degree: usize,
    /// The name of the first point, 0 or 1.
    pub first: u8,
    /// Every line is one cycle through all points, and could be meant as a tuple of images.
    pub may_be_tuples: bool,
}

/// The numbers of a line with their text, and where each cycle ends; no cycles in one-line notation.
#[derive(Default)]
struct Line<'a> {
    text: &'a str,
    points: Vec<(u8, &'a str)>,
    cycle_ends: Vec<usize>,
}

impl<'a> List<'a> {
    /// Reads the file for its degree and its first point.
    pub fn survey(source: &'a Source, hints: Hints) -> Result<List<'a>, Diagnostic> {
        let mut list =
            List { source, one_line: hints.one_line, degree: 0, first: 1, may_be_tuples: true };
        let (mut first_images, mut least, mut greatest) = (None, u8::MAX, None);
        let (mut fewest, mut moves, mut run_together) = (usize::MAX, false, None);
        list.each_line(|line| -> Result<(), Diagnostic> {
            let points = line.points.iter().map(|&(point, _)| point);
            least = points.clone().fold(least, u8::min);
            greatest = greatest.max(points.clone().max());
            if line.cycle_ends.is_empty() {
                first_images.get_or_insert_with(|| {
                    (line.points.len(), points.clone().any(|point| point == 0))
                });
            }
            fewest = fewest.min(if line.cycle_ends.len() == 1 { line.points.len() } else { 0 });
            moves |= line.points.len() > line.cycle_ends.len();
            run_together = run_together.or(line
                .points
                .iter()
                .map(|point| point.1)
                .find(|text| text.len() > 1));
            Ok(())
        })?;
        if let Some(digits) = run_together.filter(|_| !moves) {
            let error = source.error_in(digits, format!("is `{digits}` one point, or several?"));
            return Err(
                error.help("separate the points of a cycle, as in (1 2 3); the identity is ()")
            );
        }
        let from_zero = first_images.map_or(least == 0, |(_, has_zero)| has_zero);
        list.first = hints.first.unwrap_or(u8::from(!from_zero));
        let named = greatest
            .map(|point| (usize::from(point) + 1 - usize::from(list.first)).min(MAX_DEGREE));
        let Some(degree) = hints.degree.or(first_images.map(|(length, _)| length)).or(named) else {
            let error = Diagnostic::new(format!(
                "{} names no point, so its degree is unknown",
                source.name
            ));
            return Err(error.help("give it with --degree"));
        };
        list.degree = degree;
        list.may_be_tuples = fewest == degree && degree > 1;
        Ok(list)
    }

    /// Gives `take` the images, from 0, of each permutation in turn.
    pub fn for_each<E: From<Diagnostic>>(
        &self,
        mut take: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut images = Vec::new();
        self.each_line(|line| {
            self.check(line)?;
            images.clear();
            if line.cycle_ends.is_empty() {
                images.extend(line.points.iter().map(|&(point, _)| point - self.first));
                return take(&images);
            }
            images.extend(0..self.degree as u8);
            let mut start = 0;
            for &end in &line.cycle_ends {
                let cycle = line.points[start..end].iter().map(|&(point, _)| point - self.first);
                for (point, image) in cycle.clone().zip(cycle.cycle().skip(1)) {
                    images[usize::from(point)] = image;
                }
                start = end;
            }
            take(&images)
        })
    }

    fn check(&self, line: &Line<'_>) -> Result<(), Diagnostic> {
        let refuse = |part, why: String| {
            Err(self.source.error_in(part, format!("this is not a permutation: {why}")))
        };
        if line.cycle_ends.is_empty() && line.points.len() != self.degree {
            let images = line.points.len();
            return refuse(
                line.text,
                format!("it has {images} images, and the degree is {}", self.degree),
            );
        }
        let (points, mut seen) = (self.first..self.first + self.degree as u8, 0u128);
        for &(point, text) in &line.points {
            if !points.contains(&point) {
                return refuse(
                    text,
                    format!("the points are {} to {}", points.start, points.end.saturating_sub(1)),
                );
            }
            if seen >> point & 1 == 1 {
                return refuse(text, format!("{point} appears twice"));
            }
            seen |= 1 << point;
        }
        Ok(())
    }

    fn each_line<E: From<Diagnostic>>(
        &self,
        mut take: impl FnMut(&Line<'a>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut line = Line::default();
        for text in self.source.text.lines() {
            line.text = text.split('#').next().unwrap_or(text).trim();
            line.scan(self.one_line).map_err(|(part, why)| self.source.error_in(part, why))?;
            if !line.points.is_empty() || !line.cycle_ends.is_empty() {
                take(&line)?;
            }
        }
        Ok(())
    }
}

impl<'a> Line<'a> {
    /// Fills in the points and cycles from the text, or gives the part that is wrong and why.
    fn scan(&mut self, one_line: bool) -> Result<(), (&'a str, String)> {
        self.points.clear();
        self.cycle_ends.clear();
        let mut rest = self.text.trim_matches([',', ';', '"', ' ', '\t']);
        let brackets = [('[', ']'), ('(', ')')];
        let inner = |&(open, close)| rest.strip_prefix::<char>(open)?.strip_suffix::<char>(close);
        rest = brackets[..1 + usize::from(one_line)].iter().find_map(inner).unwrap_or(rest);
        if one_line || !rest.starts_with('(') {
            let is_spelt = rest.len() <= 10 && rest.bytes().all(|byte| byte.is_ascii_digit());
            if is_spelt {
                return (0..rest.len()).try_for_each(|at| self.push_points(&rest[at..=at]));
            }
            return self.push_points(rest);
        }
        while !rest.is_empty() {
            let Some(opened) = rest.strip_prefix('(') else {
                return Err((rest, "expected another cycle; a line holds one permutation".into()));
            };
            let (cycle, after) =
                opened.split_once(')').ok_or((rest, "this cycle is not closed".into()))?;
            self.push_points(cycle)?;
            self.cycle_ends.push(self.points.len());
            rest = after.trim_start();
        }
        Ok(())
    }

    fn push_points(&mut self, text: &'a str) -> Result<(), (&'a str, String)> {
        let is_separator = |c: char| matches!(c, ',' | ';' | '"') || c.is_whitespace();
        for word in text.split(is_separator).filter(|word| !word.is_empty()) {
            if !word.bytes().all(|byte| byte.is_ascii_digit()) {
                return Err((word, "expected the number of a point".into()));
            }
            match word.parse::<u8>() {
                Ok(point) if usize::from(point) <= MAX_DEGREE && self.points.len() < MAX_DEGREE => {
                    self.points.push((point, word));
                }
                _ => return Err((word, format!("a permutation has at most {MAX_DEGREE} points"))),
            }
        }
        Ok(())
    }
}

/// Writes a permutation's images on a line, with the first point called `first`.
pub(crate) fn write_line(out: &mut dyn Write, images: &[u8], first: u8) -> io::Result<()> {
    let (mut line, mut length) = ([b' '; 3 * MAX_DEGREE], 0);
    for point in images.iter().map(|image| image + first) {
        line[length] = b'0' + point / 10;
        length += usize::from(point >= 10);
        line[length] = b'0' + point % 10;
        length += 2;
    }
    length = length.max(1);
    line[length - 1] = b'\n';
    out.write_all(&line[..length])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(source: &Source, hints: Hints) -> Result<Vec<Vec<u8>>, Diagnostic> {
        let mut all = Vec::new();
        List::survey(source, hints)?.for_each(|images| -> Result<(), Diagnostic> {
            assert!(crate::perm::is_permutation(images));
            all.push(images.to_vec());
            Ok(())
        })?;
        Ok(all)
    }

    #[test]
    fn every_notation_gives_the_same_permutations() {
        let forms = [
            "2 3 1 4\n1 2 3 4",
            "1,2,0,3\n\n0,1,2,3\n,,,",
            "[2, 3, 1, 4],  # a turn\n[1, 2, 3, 4]",
            "\"2\";\"3\";\"1\";\"4\"\n1234",
            "(1 2 3)(4)\n()",
            "(2,0,1) (3)\n(0)",
            "(3 1 2)\n1\t2\t3\t4",
        ];
        for form in forms {
            let found = read(&Source::new("f", form), Hints::default());
            assert_eq!(found, Ok(vec![vec![1, 2, 0, 3], vec![0, 1, 2, 3]]), "{form}");
        }
    }

    #[test]
    fn hints_settle_what_cycles_leave_open() {
        let source = Source::new("f", "(1, 2)");
        let hints = Hints { degree: Some(4), first: Some(0), one_line: false };
        assert_eq!(read(&source, hints), Ok(vec![vec![0, 2, 1, 3]]));
        assert_eq!(
            read(&source, Hints { one_line: true, ..Hints::default() }),
            Ok(vec![vec![0, 1]])
        );
        assert!(List::survey(&source, Hints::default()).unwrap().may_be_tuples);
    }

    #[test]
    fn a_line_that_is_no_permutation_is_refused_at_its_fault() {
        let cases = [
            ("1 2 3\n1 3 3", (2, 5), "twice"),
            ("1 2 3\n0 1 2", (2, 1), "1 to 3"),
            ("1 2 3\n2 1", (2, 1), "2 images"),
            ("(1 2)(2 3)", (1, 7), "twice"),
            ("(1 2), (3 4)", (1, 6), "one permutation"),
            ("(1 2", (1, 1), "not closed"),
            ("(12)(34)", (1, 2), "one point"),
            ("(1 65)", (1, 4), "at most 64"),
            ("(0 64)", (1, 4), "0 to 63"),
            ("1 -2", (1, 3), "number"),
        ];
        for (text, (line, column), cause) in cases {
            let error = read(&Source::new("f", text), Hints::default()).unwrap_err();
            assert!(
                error.place() == Some(("f", line, column)) && error.message().contains(cause),
                "{error}"
            );
        }
    }

    #[test]
    fn mutants_never_panic() {
        let samples = ["2 3 1 4\n[1, 2, 4, 3]\n", "(1 2 3)(4 12)\n() # none\n(0,64)\n", "312\n"];
        crate::formats::fuzz::mutants("f", &samples, |source| {
            for (first, one_line) in [(None, false), (Some(1), false), (Some(0), true)] {
                let _ = read(source, Hints { degree: None, first, one_line });
            }
        });
    }
}
