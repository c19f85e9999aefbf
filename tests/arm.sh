#!/usr/bin/env bash
# Runs the twins and configs/l1_logreg.yaml on an emulated 64-bit Arm processor.
#
#     tests/arm.sh [FOLDER [ARGUMENT...]]
#
# It needs Debian 12 and pip. QEMU, Debian's arm64 Python and the aarch64 wheels
# are unpacked in FOLDER (by default in the user's cache), and nothing else on the host changes.
# With ARGUMENTs, the emulated Python runs those instead, as in `-m pytest -k adam`.
# Emulation shows whether the results are right, and says nothing of speed.
set -euo pipefail
folder=$(realpath --canonicalize-missing "${1:-${XDG_CACHE_HOME:-$HOME/.cache}/adsg-bench-arm}")
cd "$(dirname "$0")/.."
root="$folder/root"
python="$folder/venv/bin/python"

# unpack ARCHITECTURE PACKAGE...: puts packages and what they depend on under $root.
unpack() {
    local state="$folder/apt-$1"
    local options=(
        -qq -o "APT::Architecture=$1" -o "APT::Architectures=$1" -o "APT::Sandbox::User=$(id -un)"
        -o "Dir::State=$state" -o "Dir::State::status=$state/status" -o "Dir::Cache=$state"
    )
    shift
    mkdir -p "$state/lists/partial" "$state/archives/partial"
    touch "$state/status"
    apt-get "${options[@]}" update
    apt-get "${options[@]}" install --download-only --no-install-recommends "$@"
    for package in "$state"/archives/*.deb; do
        dpkg-deb --extract "$package" "$root"
    done
    rm -r "$state"
}

if [ ! -e "$folder/unpacked" ]; then
    unpack "$(dpkg --print-architecture)" qemu-user-static
    unpack arm64 python3 libstdc++6 libgomp1
    [ -e "$root/lib" ] || ln -s usr/lib "$root/lib"
    touch "$folder/unpacked"
fi
interpreter=$(realpath "$root/usr/bin/python3")
version=${interpreter##*/python}
packages="$folder/venv/lib/python$version/site-packages"

# The environment's Python is a script that starts QEMU, so that workers are emulated too.
# Neoverse N1 has NEON and no SVE, like Apple silicon. LLVM would read the host's /proc/cpuinfo.
mkdir -p "$folder/venv/bin"
echo "home = $root/usr/bin" > "$folder/venv/pyvenv.cfg"
cat > "$python" <<END
#!/bin/sh
export NUMBA_CPU_NAME=neoverse-n1 NUMBA_CPU_FEATURES=+neon
exec "$root/usr/bin/qemu-aarch64-static" -cpu neoverse-n1 -L "$root" -0 "$python" "$interpreter" "\$@"
END
chmod +x "$python"

# The host's pip fetches the wheels, since it is much faster than an emulated one.
installed=$(pwd; cksum pyproject.toml)
if [ "$(cat "$folder/installed" 2>/dev/null)" != "$installed" ]; then
    platforms=(--platform manylinux2014_aarch64)
    for glibc in {17..36}; do
        platforms+=(--platform "manylinux_2_${glibc}_aarch64")
    done
    rm -rf "$packages" "$folder/installed"
    "${PYTHON:-python3}" -m pip install --quiet --target "$packages" --only-binary :all: \
        --python-version "$version" "${platforms[@]}" --editable . \
        hypothesis pytest pytest-timeout pytest-xdist
    echo "$installed" > "$folder/installed"
fi

export NUMBA_CACHE_DIR="$folder/kernels" ADSG_BENCH_CACHE="$folder/cache" ADSG_BENCH_OFFLINE=1
unset PYTHONDONTWRITEBYTECODE
if [ $# -gt 1 ]; then
    exec "$python" "${@:2}"
fi
"$python" -c 'import platform; print("Python", platform.python_version(), "on", platform.machine())'
"$python" -m pytest -n "$(nproc)" --dist worksteal --timeout 0 \
    tests/solvers tests/problems/test_compiled.py \
    -k "twin or test_adsg_plus or test_closed_form or test_compiled or test_sotopo"
rm -rf "$folder/results"
"$python" -c 'from adsg_bench.runner.cli import main; main()' \
    run configs/l1_logreg.yaml --out "$folder/results" --jobs "$(nproc)"
