#!/usr/bin/env bash
# Builds and tests feasor with the toolchains that clusters offer. Run it as ./dev toolchains.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=tools/packages.sh
source tools/packages.sh

work=$PWD/build/toolchains
# The builds lie as deep as build/release, so that ccache serves what they have in common with it.
builds=$PWD/build/toolchain
all=(threads openblas mkl clang plain alone newest python arm)

usage() {
  cat <<'TEXT'
usage: ./dev toolchains [NAME...]    all of them by default, a few minutes each
  threads   the tests of threads on OpenBLAS's OpenMP and pthread builds, and the reference BLAS
  openblas  the same, with the whole test suite on the pthread build
  mkl       GCC with MKL from PyPI; a mixed pair of OpenMP runtimes must be refused
  clang     Clang with LLVM's OpenMP runtime
  plain     GCC without HiGHS, ISA-L, GeographicLib, utf8proc, Fortran and MPI
  alone     each source compiled by itself, as a build without groups does
  newest    fmt 12, Eigen 5, Open MPI 5 and a shared HiGHS; needs micromamba
  python    the newest Python, with the newest PuLP; needs micromamba
  arm       a build for 64-bit Arm, and its tests under qemu with NEON and SVE
TEXT
}

configure() {
  cmake --preset release -B "$builds-$1" --log-level=WARNING -DFEASOR_WARNINGS_AS_ERRORS=ON \
    "${@:2}" >/dev/null
}

# build NAME [CMAKE-ARGUMENT...]
build() {
  configure "$@"
  cmake --build "$builds-$1" --parallel "$(nproc)"
}

# run_tests FOLDER [CTEST-ARGUMENT...]
run_tests() {
  ctest --test-dir "$1" --output-on-failure --no-tests=error --timeout 600 --parallel "$(nproc)" \
    "${@:2}"
}

# expect_version FOLDER PATTERN: a run that loads some other library would prove nothing.
expect_version() {
  local text
  text=$("$1/feasor" --version)
  echo "$text"
  grep -Eq "$2" <<<"$text" || {
    echo "feasor --version does not match '$2'" >&2
    exit 1
  }
}

# from_pypi FOLDER PACKAGE...
from_pypi() {
  need python3-venv
  [[ -d $1 ]] || need_python --no-deps --ignore-installed --no-warn-script-location --prefix "$@"
}

# try_blas_builds CTEST-ARGUMENT...: the arguments choose the tests for OpenBLAS's pthread build.
# One build of feasor serves all three, as it does when a system's alternatives change.
try_blas_builds() {
  ./dev test --show-only >/dev/null
  local root=$work/blas-packages triplet
  triplet=$(g++ -print-multiarch)
  unpack "$root" "$(dpkg --print-architecture)" libopenblas0-pthread libblas3 liblapack3
  local ours=/usr/lib/$triplet theirs=$root/usr/lib/$triplet
  export LD_LIBRARY_PATH=$ours/openblas-openmp
  expect_version build/release 'BLAS +OpenBLAS.*OpenMP build'
  run_tests build/release -R '^toolchain:|^concurrent:'
  LD_LIBRARY_PATH=$theirs/openblas-pthread
  expect_version build/release 'BLAS +OpenBLAS.*pthread build'
  run_tests build/release "$@"
  LD_LIBRARY_PATH=$theirs/blas:$theirs/lapack
  export LD_PRELOAD=libblas.so.3:liblapack.so.3
  expect_version build/release 'BLAS .*cannot be controlled'
  run_tests build/release -R '^toolchain:'
}

test_threads() { try_blas_builds -R '^toolchain:|^concurrent:'; }

test_openblas() { try_blas_builds -E 'installed package|the manual'; }

test_mkl() {
  local mkl=$work/mkl-packages
  from_pypi "$mkl" mkl mkl-devel intel-openmp
  local mixed=("$mkl"/lib/libmkl_{intel_lp64,intel_thread,core}.so.* "$mkl/lib/libiomp5.so")
  if configure mixed "-DLAPACK_LIBRARIES=$(printf '%s;' "${mixed[@]}")" 2>"$work/mixed.log" ||
    ! grep -q mkl_gnu_thread "$work/mixed.log"; then
    echo "A mixed pair of OpenMP runtimes was not refused with its cure" >&2
    exit 1
  fi
  export CMAKE_PREFIX_PATH=$mkl LD_LIBRARY_PATH=$mkl/lib
  build mkl
  expect_version "$builds-mkl" 'BLAS +MKL [0-9.]+$'
  run_tests "$builds-mkl"
  # A program can still link the static library to the wrong layer. The numbers must stay right.
  local wrong=("$(g++ -print-file-name=libgomp.so.1)" "$mkl/lib/libiomp5.so")
  build mkl -DCMAKE_EXE_LINKER_FLAGS="-Wl,--no-as-needed ${wrong[*]} ${mixed[*]} -Wl,-rpath,$mkl/lib"
  expect_version "$builds-mkl" 'BLAS +MKL.*held to one thread'
  run_tests "$builds-mkl" -R '^toolchain:'
  configure mkl -DCMAKE_EXE_LINKER_FLAGS=
}

test_clang() {
  need "${clang_packages[@]}"
  build clang -DCMAKE_CXX_COMPILER=clang++
  expect_version "$builds-clang" 'OpenMP .*LLVM'
  run_tests "$builds-clang"
}

test_plain() {
  build plain -DFEASOR_WITH_{HIGHS,ISAL,GEOGRAPHICLIB,UTF8PROC,FORTRAN,MPI}=OFF
  expect_version "$builds-plain" 'options +none'
  run_tests "$builds-plain"
}

# In a group, a file may lean on what another includes or declares. Alone it cannot. The SIMD
# sources are always alone.
test_alone() {
  configure alone -DFEASOR_UNITY_BUILD=OFF -DFEASOR_USE_CCACHE=OFF
  ninja -C "$builds-alone" -t commands | grep '\.cpp$' |
    grep -Ev ' -c [^ ]*/kernels/(clipped_rows|power|products|row_loss|supernodes|vector)\.cpp$' |
    sed 's/ -MD -MT [^ ]* -MF [^ ]*//; s/$/ -fsyntax-only/' | xargs -d '\n' -P "$(nproc)" -n 1 sh -c
}

# from_conda_forge FOLDER PACKAGE...
from_conda_forge() {
  command -v micromamba >/dev/null || {
    echo "This takes its packages from conda-forge, and needs micromamba on the PATH" >&2
    exit 1
  }
  [[ -d $1 ]] ||
    micromamba create --yes --quiet --override-channels --channel conda-forge --prefix "$@"
}

test_python() {
  local root=$work/python-packages
  from_conda_forge "$root" 'python>=3.13' pip
  # CVXPY requires OSQP, which has no wheel for a new Python and downloads sources to build.
  "$root/bin/python" -m pip install --quiet --disable-pip-version-check --root-user-action=ignore \
    -r <(grep -vx cvxpy test/requirements.txt) 'pulp>=4'
  export PYTEST_ADDOPTS="-k 'not cvxpy'"
  configure python -DFEASOR_BUILD_PYTHON=ON "-DPython_EXECUTABLE=$root/bin/python"
  cmake --build "$builds-python" --parallel "$(nproc)" --target feasor_installable
  run_tests "$builds-python" -R '^python:'
}

test_newest() {
  local root=$work/newest-packages
  from_conda_forge "$root" 'eigen>=5' 'fmt>=12' 'openmpi>=5' 'highs>=1.16'
  # Open MPI's wrappers would otherwise call conda-forge's compilers.
  export CMAKE_PREFIX_PATH=$root PATH=$root/bin:$PATH LD_LIBRARY_PATH=$root/lib
  export OMPI_CC=gcc OMPI_CXX=g++ OMPI_FC=gfortran
  build newest -DFEASOR_WITH_MPI=ON -DFEASOR_WITH_HIGHS=ON "-Dhighs_DIR=$root/lib/cmake/highs"
  grep -E '^(fmt_DIR|Eigen3_DIR|MPIEXEC_EXECUTABLE|highs_DIR):' \
    "$builds-newest/CMakeCache.txt" | grep -c "=$root/" | grep -qx 4
  run_tests "$builds-newest"
}

# The tests that start the command cannot run under qemu, and the solvers' would take hours.
test_arm() {
  need g++-aarch64-linux-gnu qemu-user
  local root=$work/arm-packages triplet=aarch64-linux-gnu
  unpack "$root" arm64 "${build_packages[@]:3}"
  local lib=$root/usr/lib/$triplet
  local path=$lib/openblas-openmp:$lib:$root/lib/$triplet
  # Debian links these by absolute paths.
  ln -sf "$root/lib/$triplet/libz.so.1" "$lib/libz.so"
  export QEMU_LD_PREFIX=/usr/$triplet QEMU_SET_ENV=LD_LIBRARY_PATH=/usr/$triplet/lib:$path
  build arm -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
    "-DCMAKE_CXX_COMPILER=$triplet-g++" -DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64 \
    "-DCMAKE_FIND_ROOT_PATH=$root" -DCMAKE_FIND_ROOT_PATH_MODE_{INCLUDE,PACKAGE}=ONLY \
    "-DLAPACK_LIBRARIES=$lib/openblas-openmp/libopenblas.so" \
    "-DCMAKE_EXE_LINKER_FLAGS=-Wl,-rpath-link,/usr/$triplet/lib:$path" \
    -DFEASOR_WITH_{FORTRAN,MPI}=OFF
  local pair
  for pair in cortex-a72:NEON max,sve-default-vector-length={16,32,64}:SVE; do
    export QEMU_CPU=${pair%:*}
    qemu-aarch64 "$builds-arm/feasor" --version | grep "SIMD *${pair#*:}"
    qemu-aarch64 "$builds-arm/test/feasor_tests" --source-file='*test/kernels/*' --no-intro
  done
  QEMU_CPU=cortex-a72 qemu-aarch64 "$builds-arm/test/feasor_tests" --no-intro \
    --source-file='*test/lib/*,*test/solvers/properties.cpp'
}

for name in "$@"; do
  [[ " ${all[*]} " == *" $name "* ]] && continue
  usage
  [[ $name == -h || $name == --help ]] && exit
  exit 2
done
(($#)) || set -- "${all[@]}"
need "${build_packages[@]}" "${test_packages[@]}"
need_highs
mkdir -p "$work"
failed=()
for name in "$@"; do
  echo "== $name"
  # As a condition, the subshell would go on after an error.
  set +e
  (
    set -e
    "test_$name"
  )
  code=$?
  set -e
  ((code == 0)) || failed+=("$name")
done
if ((${#failed[@]})); then
  echo "These toolchains failed: ${failed[*]}" >&2
  exit 1
fi
echo "These toolchains passed: $*"
