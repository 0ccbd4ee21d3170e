from tooling import NATIVE, ROOT, pythread

EXAMPLE = ROOT / "examples/overdraft.py"


def shows_the_bug(done):
    assert done.stdout.endswith("accounts overdrawn\n"), done.stderr
    return done.returncode == 1


def test_jitter_shows_a_bug_that_ordinary_runs_hide(python):
    jittered = (pythread("run", "--jitter", seed, "--", python, EXAMPLE) for seed in range(10))
    assert sum(map(shows_the_bug, jittered)) >= 9
    plain = (pythread("run", "--", python, EXAMPLE) for _ in range(10))
    assert sum(map(shows_the_bug, plain)) <= 1


def delayed(*options):
    """Which of a thread's operations are slow in every one of several runs."""
    runs = [pythread("run", *options, "--", NATIVE, "durations").stdout.split() for _ in range(5)]
    return [min(map(int, times)) > 30_000 for times in zip(*runs)][1:]


def test_the_seed_decides_which_operations_are_delayed():
    first = delayed("--jitter", 1)
    assert 4 <= sum(first) <= 32
    assert sum(a != b for a, b in zip(first, delayed("--jitter", 1))) <= 2
    assert sum(a != b for a, b in zip(first, delayed("--jitter", 2))) >= 8
    assert not any(delayed())
