"""stories.py PROGRAM COUNT [FIRST_SEED]: runs fuzz_scheduler or fuzz_orders on seeded inputs. The
former's have more link faults, and closer together, than random octets give. An input that fails is
left beside PROGRAM. The digests at the end stay the same for as long as the behaviour does."""
import concurrent.futures
import hashlib
import os
import pathlib
import random
import re
import subprocess
import sys
import tempfile

BATCH = 500
WRITE, KILL, DISTURB, HEAR = 0, 4, 6, 7


def story(seed):
    """The octets in the order in which fuzz_scheduler.c draws them."""
    chance = random.Random(seed)
    faults, pauses = chance.choice([.15, .3, .5, .6]), chance.choice([8, 10])
    octets = chance.randbytes(2)
    for step in range(chance.randrange(2, 25)):
        roll = chance.random() if step else 1
        if roll < faults:
            octets += bytes([DISTURB]) + chance.randbytes(4)
        elif roll < faults + .1:
            octets += bytes([KILL]) + chance.randbytes(1)
        elif roll < faults + .2:
            octets += bytes([HEAR]) + chance.randbytes(1)
        else:
            has_text = chance.randrange(3)
            size = bytes([chance.randrange(chance.choice([30, 256]))])
            octets += bytes([WRITE, has_text]) + chance.randbytes(1)
            octets += (size + chance.randbytes(4) if has_text else b"") + chance.randbytes(3)
        octets += bytes([chance.randrange(pauses)])
    return octets


def orders(seed):
    return random.Random(seed).randbytes(40)


def run(program, seeds):
    """Returns how many passed, and for each rig a digest of its air and one of its reports."""
    make = orders if program.endswith("orders") else story
    with tempfile.TemporaryDirectory() as folder:
        for seed in seeds:
            pathlib.Path(folder, str(seed)).write_bytes(make(seed))
        result = subprocess.run([os.path.abspath(program), *map(str, seeds)], cwd=folder,
                                env={**os.environ, "PWS_DIGESTS": "1"}, capture_output=True,
                                text=True, errors="replace")
    if result.returncode == 0:
        return len(re.findall(r"^Executed ", result.stderr, re.M)), result.stdout
    log = result.stderr.rpartition("Running: ")[2]
    seed = int(log.split()[0])
    pathlib.Path(f"{program}-{seed}").write_bytes(make(seed))
    print(f"FAILED: PWS_STORY=1 {program} {program}-{seed}\n{log[:500]}", flush=True)
    return 0, ""


def main(program, count, first_seed=0):
    seeds = range(int(first_seed), int(first_seed) + int(count))
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        batches = list(pool.map(lambda at: run(program, seeds[at:at + BATCH]),
                                range(0, len(seeds), BATCH)))
    passed = sum(count for count, _ in batches)
    rigs = [line.split() for _, digests in batches for line in digests.splitlines()]
    print(f"{passed} of {len(seeds)} stories are in batches that passed")
    for name, digests in zip(["air", "reports"], zip(*rigs)):
        print(f"Digest of the {name}: {hashlib.sha256(''.join(digests).encode()).hexdigest()[:32]}")
    return passed == len(seeds)


if __name__ == "__main__":
    sys.exit(not main(*sys.argv[1:]))
