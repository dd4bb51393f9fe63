# shellcheck shell=bash
# An apt of our own, for Debian's packages from any release. It takes no root, believes that nothing
# is installed, and runs none of the system's hooks.
# DEBIAN_MIRROR names the mirror, on a system whose own apt does not use one of Debian's.

fail() { printf '%s\n' "$*" >&2; exit 1; }

# Takes an empty folder by its whole path, `deb` or `deb-src`, and the releases. After it,
# `apt-get -c FOLDER/apt.conf` downloads from them.
set_up_apt() {
    local folder=$1 kind=$2 release
    local keyring=/usr/share/keyrings/debian-archive-keyring.gpg mirror=${DEBIAN_MIRROR:-}
    [[ -f $keyring ]] || fail "Install debian-archive-keyring, to check the downloads with."
    # shellcheck disable=SC2016 # apt expands it
    [[ -n $mirror ]] || mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' |
        awk '/\/debian\/$/ && !seen++')
    [[ -n $mirror ]] || fail "Set DEBIAN_MIRROR to the address of a Debian mirror."

    mkdir -p "$folder"/{lists/partial,archives/partial,none}
    touch "$folder/status"
    for release in "${@:3}"; do
        echo "$kind [signed-by=$keyring] $mirror $release main"
    done >"$folder/sources.list"
    cat >"$folder/apt.conf" <<CONF
#clear APT::Update;
#clear APT::Architectures;
#clear Acquire::IndexTargets::deb::DEP-11;
Dir::State "$folder";
Dir::State::status "$folder/status";
Dir::Cache "$folder";
Dir::Etc::SourceList "$folder/sources.list";
Dir::Etc::SourceParts "$folder/none";
Dir::Etc::PreferencesParts "$folder/none";
Acquire::Languages "none";
Acquire::Retries "3";
APT::Sandbox::User "$(id -un)";
Debug::NoLocking "true";
CONF
    apt-get -c "$folder/apt.conf" -qq update --error-on=any
}
