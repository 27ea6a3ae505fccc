"""Builds HiGHS once from its makers' source package, unless the system has it.

The result is a static library with hidden symbols. It lies in the user's cache folder, where it
outlasts a clean build and where cmake/FindFeasorHighs.cmake looks.
"""

import os
import platform
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

# The source package of highspy is the whole of HiGHS.
VERSION = "1.16.1"
SHA256 = "09d0f85d61ca8b1caa0b7bcaa02e75a51d11aaa5ff789b9d19637a99db6c56d4"
ROOT = Path(__file__).resolve().parent.parent
# Its CMake build names these, and the package leaves them out.
MISSING_FILES = ("app/CMakeLists.txt", "highs.pc.in")
# Others' work that is compiled into it, each part with a licence of its own.
BUNDLED = {"cuPDLP-C": "highs/pdlp/cupdlp/LICENSE", "pdqsort": "extern/pdqsort/license.txt"}
LEFT_OUT = ("SHARED_LIBS", "SHARED_EXTRAS_LIB", "CXX_EXE", "EXAMPLES", "TESTING")


def prefix() -> Path:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "feasor" / f"highs-{VERSION}-{platform.machine()}"


def run(*command: str | Path) -> None:
    """Shows the output only of a command that fails."""
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode != 0:
        sys.exit(
            f"{done.stdout}\nHiGHS could not be built. Install it, or do without it by setting "
            "FEASOR_WITH_HIGHS=OFF in the environment (docs/linking.md)."
        )


def is_installed(work: Path) -> bool:
    (work / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.21)\nproject(probe CXX)\n"
        "find_package(FeasorHighs REQUIRED)\n"
    )
    probe = ["cmake", "-S", work, "-B", work / "probe", f"-DCMAKE_MODULE_PATH={ROOT / 'cmake'}"]
    return subprocess.run([str(word) for word in probe], capture_output=True).returncode == 0


def fetch(work: Path) -> Path:
    """pip asks the index that the user has set up, and checks the hash before it runs anything."""
    requirement = work / "requirement.txt"
    requirement.write_text(f"highspy=={VERSION} --hash=sha256:{SHA256}\n")
    pip = (sys.executable, "-m", "pip", "download", "--no-deps", "--no-binary=highspy")
    run(*pip, "--requirement", requirement, "--dest", work)
    source = work / f"highspy-{VERSION}"
    with tarfile.open(f"{source}.tar.gz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(work)
    for name in MISSING_FILES:
        (source / name).parent.mkdir(exist_ok=True)
        (source / name).touch()
    return source


def build(source: Path, folder: Path, staged: Path) -> None:
    run(
        *("cmake", "-S", source, "-B", folder, "-DCMAKE_BUILD_TYPE=Release", "-DZLIB=OFF"),
        *(f"-DBUILD_{part}=OFF" for part in LEFT_OUT),
        f"-DCMAKE_CXX_COMPILER={os.environ.get('CXX', 'c++').split()[0]}",
        f"-DCMAKE_C_COMPILER={os.environ.get('CC', 'cc').split()[0]}",
        f"-DCMAKE_PROJECT_INCLUDE={ROOT / 'cmake' / 'HighsSettings.cmake'}",
        f"-DCMAKE_INSTALL_PREFIX={staged}",
        "-DCMAKE_INSTALL_LIBDIR=lib",
    )
    run("cmake", "--build", folder, "--target", "install", "--parallel", str(os.cpu_count() or 1))
    for part, licence in BUNDLED.items():
        shutil.copy(source / licence, staged / "share" / "doc" / "HIGHS" / f"LICENSE-{part}.txt")


def provide() -> None:
    """Afterwards CMake finds HiGHS."""
    if prefix().is_dir():
        return
    with tempfile.TemporaryDirectory() as work:
        if is_installed(Path(work)):
            return
    print(f"Building HiGHS {VERSION} into {prefix()}. This takes some minutes, once.", flush=True)
    prefix().parent.mkdir(parents=True, exist_ok=True)
    # A build that is cut short, or that runs beside another, leaves no half of a library behind.
    with tempfile.TemporaryDirectory(dir=prefix().parent) as name:
        folder = Path(name)
        build(fetch(folder), folder / "build", folder / "staged")
        if not prefix().is_dir():
            shutil.move(folder / "staged", prefix())


if __name__ == "__main__":
    provide()
