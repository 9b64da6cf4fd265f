//! How much memory there is for this process.

use std::fs;
use std::path::Path;

/// Half of what the machine or the control group has. A limit on the address space counts for less, since
/// a growing table reserves up to twice what it has touched.
pub fn default_memory() -> usize {
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let halves =
        [Some(installed()), group_limit(&groups, Path::new("/sys/fs/cgroup"))].map(|total| Some(total? / 2));
    #[cfg(unix)]
    let thirds = {
        use rustix::process::{Resource, getrlimit};
        [Resource::As, Resource::Data].map(|resource| Some(getrlimit(resource).current? / 3))
    };
    #[cfg(not(unix))]
    let thirds = [];
    let least = halves.into_iter().chain(thirds).flatten().filter(|&bytes| bytes > 0).min();
    least.and_then(|bytes| usize::try_from(bytes).ok()).unwrap_or(usize::MAX)
}

/// By a system call, since `/proc` may not be there.
#[cfg(target_os = "linux")]
fn installed() -> u64 {
    let system = rustix::system::sysinfo();
    u64::try_from(u128::from(system.totalram) * u128::from(system.mem_unit)).unwrap_or(u64::MAX)
}

#[cfg(not(target_os = "linux"))]
fn installed() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    system.total_memory()
}

/// The least limit of the process's control group and of those around it, in either version of the interface.
/// In a container the group's path may not exist, and the group itself is then mounted at the root.
fn group_limit(groups: &str, mounted: &Path) -> Option<u64> {
    let path_of = |controller: &str| {
        let mut entries = groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
        let entry = entries.find(|(controllers, _)| controllers.split(',').any(|one| one == controller));
        Path::new(entry.map_or("", |(_, path)| path.trim_start_matches('/')))
    };
    let files = [
        (path_of(""), "", "memory.max"),
        (path_of(""), "", "memory.high"),
        (path_of("memory"), "memory", "memory.limit_in_bytes"),
    ];
    let paths = files.iter().flat_map(|(group, hierarchy, file)| {
        group.ancestors().map(move |group| mounted.join(hierarchy).join(group).join(file))
    });
    paths.filter_map(|path| fs::read_to_string(path).ok()?.trim().parse().ok()).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_around_the_own_group_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("slurm/job/step/memory.max", "max"),
            ("slurm/job/memory.max", "500"),
            ("slurm/memory.max", "900"),
            ("other/memory.max", "1"),
            ("memory/user/memory.limit_in_bytes", "700"),
            ("memory/memory.limit_in_bytes", "800"),
        ] {
            fs::create_dir_all(root.path().join(file).parent().unwrap()).unwrap();
            fs::write(root.path().join(file), format!("{limit}\n")).unwrap();
        }
        let limit = |groups: &str| group_limit(groups, root.path());
        assert_eq!(limit("0::/slurm/job/step\n"), Some(500));
        assert_eq!(limit("5:cpu:/other\n4:blkio,memory:/user\n0::/\n"), Some(700));
        assert_eq!((limit("4:memory:/docker/elsewhere\n"), limit("")), (Some(800), Some(800)));
    }
}
