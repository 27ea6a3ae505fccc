# shellcheck shell=bash disable=SC2034
# The system packages that ./dev needs, how it gets them, and what its scripts share.

build_packages=(g++ cmake ninja-build libhwy-dev zlib1g-dev libfmt-dev libcli11-dev
  nlohmann-json3-dev libeigen3-dev doctest-dev libisal-dev libopenblas-openmp-dev libsuitesparse-dev
  libnanoflann-dev libgeographiclib-dev libutf8proc-dev)
python_packages=(python3-dev python3-venv)
test_packages=(ccache gfortran libopenmpi-dev openmpi-bin libpetsc-real-dev pkg-config groff-base
  "${python_packages[@]}")
# Ubuntu has it only as a snap. Without it, the test of the HTML report in a browser is skipped.
if grep -qsx ID=debian /etc/os-release; then test_packages+=(chromium); fi
clang_packages=(clang libomp-dev libclang-rt-dev llvm)
bench_packages=(time libbenchmark-dev python3-venv)
lint_packages=(libceres-dev libomp-dev)

oldest_version() {
  case "$1" in
    g++) echo 12 ;;
    clang) echo 14 ;;
    cmake) echo 3.21 ;;
    libhwy-dev) echo 1.0 ;;
    libfmt-dev) echo 9 ;;
    libcli11-dev) echo 2.1 ;;
    nlohmann-json3-dev) echo 3.9 ;;
    libeigen3-dev) echo 3.4 ;;
    libnanoflann-dev) echo 1.4 ;;
    doctest-dev) echo 2.4.9 ;;
  esac
}

is_installed() { dpkg-query -W -f '${Status}' "$1" 2>/dev/null | grep -q 'ok installed'; }

is_offered() { LC_ALL=C apt-cache policy "$1" 2>/dev/null | grep -q '^ *Candidate: [0-9]'; }

# Names every package that is too old, installed or on offer, and exits if there is one.
refuse_old_packages() {
  local package oldest version faults=()
  for package in "$@"; do
    oldest=$(oldest_version "$package")
    [[ -n $oldest ]] || continue
    if is_installed "$package"; then
      version=$(dpkg-query -W -f '${Version}' "$package")
    else
      version=$(LC_ALL=C apt-cache policy "$package" | sed -n 's/^ *Candidate: //p')
    fi
    version=${version#*:}
    if [[ $version != [0-9]* ]]; then
      faults+=("$package is not on offer, and feasor needs version $oldest")
    elif dpkg --compare-versions "$version" lt "$oldest~"; then
      faults+=("$package is version $version, and feasor needs $oldest")
    fi
  done
  ((${#faults[@]})) || return 0
  echo "This system's packages are too old:" >&2
  printf '  %s\n' "${faults[@]}" >&2
  echo "Use Debian 12, Ubuntu 24.04 or later, or get these elsewhere and run CMake yourself" \
    "(docs/linking.md)." >&2
  exit 1
}

need() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed. If the build fails, you lack"
    echo "your system's equivalent of one of: $*"
    return
  fi
  local missing=() package sudo=()
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  if ((${#missing[@]} == 0)); then
    refuse_old_packages "$@"
    return
  fi
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "There is no sudo. Install these packages as root: ${missing[*]}" >&2
      exit 1
    fi
    sudo=(sudo)
  fi
  "${sudo[@]}" apt-get update -qq
  refuse_old_packages "$@"
  echo "Installing ${missing[*]}"
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Python packages go into build/venv, never into the system's Python.
need_python() {
  local python=python3
  [[ -x /usr/bin/python3 ]] && python=/usr/bin/python3
  [[ -x build/venv/bin/pip ]] || "$python" -m venv build/venv
  build/venv/bin/pip install --quiet --disable-pip-version-check "$@"
}

# Leaves a HiGHS that CMake finds, unless FEASOR_WITH_HIGHS=OFF. It is built once on a machine.
highs_option=-DFEASOR_WITH_HIGHS=${FEASOR_WITH_HIGHS:-ON}
need_highs() {
  [[ $highs_option == *=ON ]] || return 0
  need python3-venv
  need_python pip
  build/venv/bin/python tools/highs.py
}

# code_blocks LANGUAGE PAGE: prints a page's blocks in that language, each with an empty line.
code_blocks() {
  awk -v opening="\`\`\`$1" '/^```/ { inside = $0 == opening; print ""; next } inside' "$2"
}

# unpack FOLDER ARCHITECTURE PACKAGE...: puts the packages and all that they need under a folder.
# The system is left alone: installing a second BLAS would change the one that every program loads.
unpack() {
  local root=$1 state=$1/.apt package
  [[ -e $root/.unpacked ]] && return
  mkdir -p "$state/lists/partial" "$state/archives/partial"
  touch "$state/status"
  local apt=(apt-get -qq -o "Dir::State=$state" -o "Dir::State::status=$state/status"
    -o "Dir::Cache=$state" -o "APT::Architecture=$2" -o "APT::Architectures=$2"
    -o Debug::NoLocking=true -o "APT::Sandbox::User=$(id -un)")
  "${apt[@]}" update
  "${apt[@]}" install -y --download-only --no-install-recommends "${@:3}"
  for package in "$state"/archives/*.deb; do
    case ${package##*/} in
      libc6* | libc-dev* | linux-libc-dev* | libstdc++* | libgcc* | libgomp*) ;; # The compiler's own.
      *) dpkg-deb --extract "$package" "$root" ;;
    esac
  done
  rm -r "$state"
  touch "$root/.unpacked"
}
