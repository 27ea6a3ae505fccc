#!/usr/bin/env bash
# Builds a wheel, puts its libraries inside it, and tries it. Run it as ./dev python.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=tools/packages.sh
source tools/packages.sh

usage() {
  cat <<'TEXT'
usage: ./dev python [--out FOLDER] [SOURCE]
  --out FOLDER  where the wheel goes; by default build/wheel
  SOURCE        an sdist or a git URL; by default this checkout
TEXT
}

out=build/wheel source=.
while (($#)); do
  case $1 in
    --distributable) ;; # A released flag. Every wheel is distributable.
    --out)
      out=${2:?--out needs a folder}
      shift
      ;;
    -h | --help)
      usage
      exit
      ;;
    -*)
      usage >&2
      exit 2
      ;;
    *) source=$1 ;;
  esac
  shift
done

need "${build_packages[@]}" "${python_packages[@]}" git
# Debian 12's patchelf is too old for auditwheel.
need_python auditwheel patchelf wheel pytest highspy scikit-learn matplotlib
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

echo "Building the wheel, which takes some minutes"
build/venv/bin/pip wheel --quiet --disable-pip-version-check --no-deps --no-cache-dir \
  --wheel-dir "$work/plain" "$source"
PATH=$root/build/venv/bin:$PATH auditwheel repair --wheel-dir "$work/repaired" "$work"/plain/*.whl \
  >"$work/log" 2>&1 || { cat "$work/log" >&2 && false; }

# Each library that the wheel now holds brings the notice of its Debian package.
build/venv/bin/wheel unpack --dest "$work/unpacked" "$work"/repaired/*.whl >/dev/null
for library in "$work"/unpacked/*/feasor.libs/*; do
  # auditwheel has put a hash into the name.
  name=$(basename "$library" | sed -E 's/-[0-9a-f]{8}\././')
  package=$(dpkg-query --search "*/$name" | sed -n '1s/:.*//p')
  install -D -m 644 "/usr/share/doc/$package/copyright" \
    "${library%.libs/*}/notices/$package/copyright"
done
build/venv/bin/wheel pack --dest-dir "$work/repaired" "$work"/unpacked/* >/dev/null

# The plain wheel is what `pip install SOURCE` installs.
build/venv/bin/python -m venv "$work/venv"
cp -r examples "$work"
for kind in plain repaired; do
  "$work/venv/bin/pip" install --quiet --disable-pip-version-check "$work/$kind"/*.whl
  (
    cd "$work"
    code_blocks pycon "$root/README.md" >readme.txt
    grep -q '>>> import feasor' readme.txt
    venv/bin/python -m doctest readme.txt
    test -s "$(echo venv/lib/*/site-packages/feasor/notices/nanobind/LICENSE)"
    venv/bin/feasor conflict examples/data/plan.lp | grep contract_north >/dev/null
  )
  [[ $kind == repaired ]] || "$work/venv/bin/pip" uninstall --quiet --yes feasor
done

# Of the system's libraries, the repaired wheel may load only those that every Linux has.
for binary in "$work"/venv/lib/*/site-packages/feasor{/_core.*.so,.scripts/feasor}; do
  ldd "$binary" >"$work/loaded"
  if grep '=>' "$work/loaded" | grep -Ev "$work|lib(c|m|dl|rt|pthread|z|gcc_s|stdc\+\+)\.so"; then
    echo "The repaired wheel still needs these libraries of the system" >&2
    exit 1
  fi
done

# It has a BLAS and an OpenMP runtime of its own, which must live beside NumPy's and scikit-learn's.
build/venv/bin/pip install --quiet --disable-pip-version-check --no-deps --target "$work/alone" \
  "$work"/repaired/*.whl
OMP_WAIT_POLICY=passive PYTHONPATH=$work/alone build/venv/bin/pytest --quiet -p no:cacheprovider \
  test/bindings/python/test_control.py -k 'shares_a_process or forked'

mkdir -p "$out"
rm -f "$out"/feasor-*.whl
cp "$work"/repaired/*.whl "$out"
echo "Install it with: pip install" "$out"/feasor-*.whl
