//! The ceiling on memory when the user gives none.

use sysinfo::{MemoryRefreshKind, System};

/// What a machine is taken to have where the system does not say.
const ASSUMED: u64 = 16 << 30;

/// Three quarters of the memory of the machine or the container, which leaves room for the rest of
/// the system and for the moments before a limit is heeded; or half of a cap on addresses, since
/// stacks and growing vectors claim addresses that they have not touched.
pub(crate) fn default_ceiling() -> u64 {
    let mut system = System::new();
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let machine = Some(system.total_memory()).filter(|&bytes| bytes > 0);
    let container = machine.and_then(|_| system.cgroup_limits()).map(|limits| limits.total_memory);
    let memory = machine.into_iter().chain(container).min().unwrap_or(ASSUMED);
    (memory / 4 * 3).min(address_cap().unwrap_or(u64::MAX) / 2)
}

/// The limit that `ulimit -v` has set.
#[cfg(unix)]
pub(super) fn address_cap() -> Option<u64> {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the call only writes to `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) };
    (limit.rlim_cur != libc::RLIM_INFINITY)
        .then(|| u64::from_ne_bytes(limit.rlim_cur.to_ne_bytes()))
}

#[cfg(not(unix))]
pub(super) fn address_cap() -> Option<u64> {
    None
}
