# shellcheck shell=bash
# What scripts/prove and scripts/test share: installing what is missing on Debian or Ubuntu.
# Everything here prints to standard error and leaves standard input alone.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=$(realpath -m "${CARGO_TARGET_DIR:-$root/target}")
export CARGO_TARGET_DIR=$target

fail() {
    echo "error: $*" >&2
    exit 2
}

# Installs those of the named packages that are missing.
need_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "note: this is not Debian or Ubuntu; going on as if these were installed: $*" >&2
        return
    fi
    local package missing=()
    for package; do
        [ "$(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] && return
    local install=(install -y --no-install-recommends "${missing[@]}")
    local advice="As root, run: apt-get update && apt-get ${install[*]}"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    if [ "$(id -u)" != 0 ]; then
        command -v sudo >/dev/null || fail "packages are missing, and there is no sudo. $advice"
        apt=(sudo "${apt[@]}")
    fi
    echo "Installing ${missing[*]}" >&2
    # One broken source among many fails the update, but seldom the install.
    "${apt[@]}" update </dev/null >&2 || true
    "${apt[@]}" "${install[@]}" </dev/null >&2 || fail "the packages were not installed. $advice"
}

# Whether the version $1 is at least the version $2.
at_least() {
    printf '%s\n' "$2" "$1" | sort -C -V
}

rust_is_new_enough() {
    local needed found
    needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$root/Cargo.toml")
    found=$(cargo --version 2>/dev/null | cut -d ' ' -f 2)
    at_least "${found:-0}" "$needed"
}

# The distributions' own Rust is too old, so a missing one comes from rustup.
need_rust() {
    rust_is_new_enough && return
    export PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    rust_is_new_enough && return
    if ! command -v rustup >/dev/null; then
        need_packages ca-certificates curl
        echo "Installing rustup" >&2
        curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs |
            sh -s -- -y --no-modify-path --profile minimal --default-toolchain none >&2
    fi
    # Chosen for this run only: the user's default toolchain stays as it is.
    export RUSTUP_TOOLCHAIN=stable
    rust_is_new_enough || rustup toolchain install stable --profile minimal --no-self-update </dev/null >&2
}

need_build_tools() {
    need_packages gcc g++ libc6-dev pkg-config libz3-dev "$@"
    need_rust
}
