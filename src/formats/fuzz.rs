//! Seeded mutation of sample files, for showing that a reader never panics.

use super::Source;

/// Gives `read` mutants of the samples, called `name`, and reports the one that makes it panic.
///
/// The environment variable `REMO_FUZZ_ROUNDS` sets a longer run than the default.
pub(crate) fn mutants(name: &str, samples: &[&str], read: impl Fn(&Source) + Sync) {
    const INSERTS: [&str; 22] = [
        "(",
        ")",
        "{",
        "}",
        "[",
        "]",
        "\"",
        "\n",
        " ",
        ",",
        ".",
        "-",
        "0",
        "1",
        "-1",
        "4294967295",
        "99999999999999999999",
        "é",
        "\\",
        "<",
        "/*",
        ":",
    ];
    let rounds = std::env::var("REMO_FUZZ_ROUNDS").ok().and_then(|text| text.parse().ok());
    crate::threads::with_deep_stack(|| {
        for seed in 0..rounds.unwrap_or(300) {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut pick = || samples[random.usize(..samples.len())].chars().collect::<Vec<char>>();
            let (mut text, donor) = (pick(), pick());
            for _ in 0..random.usize(1..4) {
                let mut range = |length: usize| {
                    let start = random.usize(..=length);
                    let longest = [1, 4, 30][random.usize(..3)];
                    start..length.min(start + random.usize(..=longest))
                };
                let (removed, copied) = (range(text.len()), range(donor.len()));
                let inserted: Vec<char> = match random.u8(..16) {
                    0 => {
                        text.truncate(removed.end);
                        Vec::new()
                    }
                    1..5 => Vec::new(),
                    5..10 => INSERTS[random.usize(..INSERTS.len())].chars().collect(),
                    _ => donor[copied].to_vec(),
                };
                text.splice(removed, inserted);
            }
            let source = Source::new(name, text.into_iter().collect::<String>());
            let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| read(&source)));
            assert!(result.is_ok(), "the reader panicked on mutant {seed}:\n{}", source.text);
        }
    });
}
