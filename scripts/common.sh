# shellcheck shell=bash
# What the scripts share. Sourcing it moves to the top of the source tree.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Debian's and Ubuntu's names.
readonly BUILD_PACKAGES=(gcc libc6-dev meson ninja-build pkg-config zlib1g-dev libbz2-dev
    libdeflate-dev libfuse3-dev fuse3)

die() {
    echo "$0: $*" >&2
    exit 1
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        die "run this as root, or install sudo: $*"
    fi
}

is_installed() {
    [[ $(dpkg-query --show --showformat '${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
}

# Installs what is missing of the build's packages and the given ones.
need_packages() {
    local package missing=()
    if ! command -v apt-get >/dev/null; then
        echo "$0: no apt here; assuming the equivalents of: ${BUILD_PACKAGES[*]} $*" >&2
        return
    fi
    for package in "${BUILD_PACKAGES[@]}" "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing ${missing[*]}"
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --yes --no-install-recommends "${missing[@]}" >/dev/null
}

# Shows a command's output only if it fails, and then without ninja's progress lines.
quietly() {
    local output
    output=$("$@" 2>&1) || {
        sed '\|^\[[0-9]*/[0-9]*\]|d' <<<"$output" >&2
        return 1
    }
}

# configure FOLDER [MESON OPTION...]
configure() {
    if [[ -e $1/build.ninja ]]; then
        quietly meson setup --reconfigure "$@"
    else
        quietly meson setup "$@"
    fi
}

need_clang() {
    need_packages clang llvm libcriterion-dev
    # Older releases keep the sanitizers' runtime in clang's own packages.
    if ! compgen -G "$(clang --print-runtime-dir)/libclang_rt.fuzzer*" >/dev/null; then
        need_packages libclang-rt-dev
    fi
}

# The one build that holds every C file: the program, the unit tests and the fuzz targets.
configure_fuzz_build() {
    need_clang
    CC=clang configure build-fuzz -Dfuzz=true -Doptimization=1 -Dwerror=true -Dtests=enabled
}
