//! The ceiling on memory when the user gives none.

/// What a machine is taken to have where the system does not say.
const ASSUMED: u64 = 16 << 30;

/// Three quarters of the memory of the machine or the container, or half of a cap on addresses.
pub(crate) fn default_ceiling() -> u64 {
    let machine = number_after("/proc/meminfo", "MemTotal:").map_or(ASSUMED, |kib| kib << 10);
    let container = number_after("/sys/fs/cgroup/memory.max", "")
        .or_else(|| number_after("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""));

    (machine.min(container.unwrap_or(machine)) / 4 * 3).min(address_cap().unwrap_or(u64::MAX) / 2)
}

/// The limit that `ulimit -v` has set.
pub(super) fn address_cap() -> Option<u64> {
    number_after("/proc/self/limits", "Max address space")
}

fn number_after(path: &str, label: &str) -> Option<u64> {
    let text = std::fs::read_to_string(path).ok()?;
    text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}
