"""Proves that the ARM build writes the same bytes as this machine's, and reads them back.

    apt-get install gcc-aarch64-linux-gnu qemu-user
    python -m tools.release.arm

Needs Debian. It unpacks Debian's Python for arm64 under build/arm, cross-compiles every kernel,
and runs the package under qemu: once with NEON, and once with the plain loops that processors
without vectors get.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from tools.tables import ROOT

WORK = ROOT / "build/arm"
SYSTEM = WORK / "system"
PACKAGES = ("python3", "libpython3-dev", "python3-xxhash")
ENGINE = "codec._models.mix.engine_baseline"
BUILDS = {"NEON": [], "plain loops": ["-march=armv8-a+nosimd"]}


def unpack_python() -> Path:
    """Fetches Python and its libraries through an apt state of our own, so nothing is installed."""
    if not (SYSTEM / "usr/bin/python3").is_symlink():
        for folder in ("lists/partial", "archives/partial"):
            (WORK / folder).mkdir(parents=True, exist_ok=True)
        (WORK / "status").touch()
        settings = {
            "APT::Architecture": "arm64",
            "APT::Architectures": "arm64",
            "Dir::State::Lists": WORK / "lists",
            "Dir::State::status": WORK / "status",
            "Dir::Cache": WORK,
            "Dir::Cache::archives": WORK / "archives",
        }
        apt = ["apt-get", "-qq", *(f"-o{name}={value}" for name, value in settings.items())]
        subprocess.run([*apt, "update"], check=True)
        fetch = ["install", "--download-only", "--no-install-recommends"]
        subprocess.run([*apt, *fetch, *PACKAGES], check=True)
        for package in (WORK / "archives").glob("*.deb"):
            subprocess.run(["dpkg-deb", "--extract", package, SYSTEM], check=True)
    return SYSTEM / "usr/bin/python3"


def cross_compile(module: str, source: Path, flags: list[str]) -> None:
    headers = next((SYSTEM / "usr/include").glob("python3.*"))
    target = WORK / f"{module.replace('.', '/')}.so"
    command = ["aarch64-linux-gnu-gcc", "-O2", "-fwrapv", "-ffp-contract=off", "-shared", "-fPIC"]
    includes = [f"-I{ROOT}", f"-I{headers}", "-idirafter", str(SYSTEM / "usr/include")]
    subprocess.run([*command, *flags, *includes, source, "-o", target], check=True)


def is_built_everywhere(module: str) -> bool:
    built = ROOT / (module.replace(".", "/") + EXTENSION_SUFFIXES[0])
    return built.exists() and not module.endswith(("_avx2", "_avx512"))


def digests() -> str:
    """A line for each model and input: the digest of a frame that was decoded again."""
    import codec
    from tests.fixtures.contents import MAKERS, content

    cases = [(f"mix:level={n}", content(kind, 2000)) for n in range(1, 10) for kind in MAKERS]
    mixed = b"".join(content(kind, 1 << 14) for kind in MAKERS) + bytes(1 << 14)
    cases.append(("mix:level=2,memory=1M", mixed))  # Long enough for a binarisation and to fill up.
    others = ("select", "superposition", "ctw", "lz78")
    cases += [(model, content("PROSE", 10_000)) for model in others]
    lines = []
    for model, data in cases:
        frame = codec.compress(data, model=model, threads=1)
        if codec.decompress(frame, threads=1) != data:
            raise SystemExit(f"{model} does not round-trip")
        lines.append(f"{model} {hashlib.sha256(frame).hexdigest()}\n")
    # Planning for `ensemble` needs numpy, but a frame's checksums prove its decoding as well.
    # The samples of `mix` add every configuration, interleaved too.
    samples = ROOT / "tests/samples"
    for sample in sorted(
        [*samples.glob("*/frames/good-ensemble*.sgc"), *samples.glob("*/frames/*-every-recipe.sgc")]
    ):
        data = codec.decompress(sample.read_bytes(), threads=1)
        lines.append(f"{sample.name} {hashlib.sha256(data).hexdigest()}\n")
    return "".join(lines)


def main() -> None:
    python = unpack_python()
    subprocess.run([sys.executable, "setup.py", "-q", "build_ext", "-i"], cwd=ROOT, check=True)
    for folder in ("codec", "tools", "tests/samples"):
        skipped = shutil.ignore_patterns("*.so", "__pycache__")
        shutil.copytree(ROOT / folder, WORK / folder, ignore=skipped, dirs_exist_ok=True)
    generated = ROOT / "build/generated"
    sources = {
        ".".join(source.relative_to(generated).with_suffix("").parts): source
        for source in (generated / "codec").rglob("*.c")
    }
    # This machine's build tells which sources are modules, and which are stale or only included.
    kernels = {name: source for name, source in sources.items() if is_built_everywhere(name)}
    for name, source in kernels.items():
        cross_compile(name, source, [])
    expected = digests()
    for name, flags in BUILDS.items():
        cross_compile(ENGINE, kernels[ENGINE], flags)
        script = "from tools.release.arm import digests; print(digests(), end='')"
        found = subprocess.run(
            ["qemu-aarch64", "-L", SYSTEM, python, "-c", script],
            cwd=WORK,
            env={"PATH": os.environ["PATH"], "PYTHONHOME": str(SYSTEM / "usr")},
            check=True,
            stdout=subprocess.PIPE,
            text=True,
        ).stdout
        if found != expected:
            raise SystemExit(f"ARM with {name} wrote\n{found}and this machine\n{expected}")
        print(f"ARM with {name}: all {expected.count(chr(10))} frames are the same")


if __name__ == "__main__":
    main()
