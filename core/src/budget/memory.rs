//! How much memory the process holds, and whether it can get more. An allocation that fails ends the process, so a
//! computation has to stop before one does.

/// In bytes, where the system tells.
pub(super) fn resident() -> Option<usize> {
    memory_stats::memory_stats().map(|usage| usage.physical_mem)
}

/// Whether the allocator would give so many bytes, under `ulimit` or a limit on committed memory. They are never
/// touched, so asking costs no memory.
pub(super) fn can_allocate(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_given = probe.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(probe);
    is_given
}

/// What the machine, and each control group of the process, has left. Linux gives out more than it has, and then
/// kills a process.
#[cfg(target_os = "linux")]
pub(super) fn available() -> Option<usize> {
    linux::available(&|path| std::fs::read_to_string(path).ok())
}

/// Other systems refuse an allocation, or swap without limit.
#[cfg(not(target_os = "linux"))]
pub(super) fn available() -> Option<usize> {
    None
}

#[cfg(target_os = "linux")]
mod linux {
    use std::path::Path;

    type Read<'a> = &'a dyn Fn(&Path) -> Option<String>;

    pub fn available(read: Read<'_>) -> Option<usize> {
        let machine = read(Path::new("/proc/meminfo")).and_then(|text| {
            Some((number_after("MemAvailable:", &text)? + number_after("SwapFree:", &text)?).saturating_mul(1024))
        });
        let groups = read(Path::new("/proc/self/cgroup")).unwrap_or_default();
        groups.lines().filter_map(|line| left_in_group(line, read)).chain(machine).min()
    }

    /// `line` is one of `/proc/self/cgroup`, of version 2 or 1. The groups around this one limit it too.
    fn left_in_group(line: &str, read: Read<'_>) -> Option<usize> {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, limit, used, cached) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max", "memory.current", "inactive_file"),
            "memory" => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")
            }
            _ => return None,
        };
        let left = |group: &Path| {
            let folder = Path::new(root).join(group);
            let number = |name| read(&folder.join(name))?.trim().parse::<usize>().ok();
            let (limit, used) = (number(limit)?, number(used)?);
            let cached = read(&folder.join("memory.stat")).and_then(|text| number_after(cached, &text));
            Some(limit.saturating_sub(used.saturating_sub(cached.unwrap_or(0))))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(left).min()
    }

    fn number_after(key: &str, text: &str) -> Option<usize> {
        text.split_whitespace().skip_while(|word| *word != key).nth(1)?.parse().ok()
    }

    #[test]
    fn the_tightest_limit_counts() {
        let files = [
            ("/proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 3 kB\nSwapFree: 1 kB\n"),
            ("/proc/self/cgroup", "0::/outer/inner\n"),
            ("/sys/fs/cgroup/outer/inner/memory.max", "max\n"),
            ("/sys/fs/cgroup/outer/memory.max", "1000\n"),
            ("/sys/fs/cgroup/outer/memory.current", "700\n"),
            ("/sys/fs/cgroup/outer/memory.stat", "anon 500\ninactive_file 200\n"),
        ];
        let among = |files: &[(&str, &str)]| {
            available(&|path| files.iter().find(|(name, _)| Path::new(name) == path).map(|(_, text)| text.to_string()))
        };
        assert_eq!([among(&files), among(&files[..3]), among(&[])], [Some(500), Some(4096), None]);
    }
}
