"""Repeatable source trees for the benchmark."""

import random
from collections.abc import Callable, Iterator
from pathlib import Path

Files = Iterator[tuple[str, int]]


def small(rng: random.Random) -> Files:
    """50,000 files of about 4 KiB in 2,500 folders."""
    for i in range(50_000):
        yield f"d{i % 50}/e{i // 50 % 50}/f{i}.txt", int(rng.expovariate(1 / 4096))


def mixed(rng: random.Random) -> Files:
    """4,000 files of log-normal size, about 1 GiB."""
    for i in range(4_000):
        size = min(int(rng.lognormvariate(10.3, 2.2)), 64 << 20)
        yield f"d{i % 20}/e{i // 20 % 10}/f{i}.bin", size


def large(_: random.Random) -> Files:
    """8 files of 256 MiB."""
    for i in range(8):
        yield f"video{i}.mkv", 256 << 20


def many(count: int) -> Callable[[random.Random], Files]:
    """Files of log-normal size, 100 to a folder."""

    def files(rng: random.Random) -> Files:
        for i in range(count):
            size = min(int(rng.lognormvariate(11, 2.5)), 2 << 30)
            yield f"d{i // 10_000}/e{i // 100 % 100}/f{i}", size

    return files


def crowd(rng: random.Random) -> Files:
    """A million files that are quick to copy."""
    for i in range(1_000_000):
        yield f"d{i // 10_000}/e{i // 100 % 100}/f{i}", rng.randrange(1, 8192)


def thousand(rng: random.Random) -> Files:
    """1,000 files of about 4 KiB in 10 folders, for slow drives."""
    for i in range(1000):
        yield f"d{i // 100}/file {i}.txt", int(rng.expovariate(1 / 4096))


WITH_DATA = {"small": small, "mixed": mixed, "large": large}
# These take no room.
SPARSE = {"tenth": many(100_000), "million": many(1_000_000), "crowd": crowd}


def make(kind: str, work: Path) -> Path:
    """The tree's folder under `work`, made unless it is there already."""
    root, draft = work / kind, work / f"{kind}.draft"
    if root.exists():
        return root
    rng = random.Random(1)
    for name, size in (WITH_DATA | SPARSE | {"thousand": thousand})[kind](rng):
        (draft / name).parent.mkdir(parents=True, exist_ok=True)
        with open(draft / name, "wb") as file:
            if kind in SPARSE:
                file.truncate(size)
                continue
            for start in range(0, size, 1 << 24):
                file.write(rng.randbytes(min(1 << 24, size - start)))
    return draft.rename(root)
