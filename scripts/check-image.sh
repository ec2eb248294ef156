#!/usr/bin/env bash
# Usage: scripts/check-image.sh [BUILDAH_BUD_ARG...]
# Builds the Dockerfile with buildah, as root, and checks the image: it has no compiler or OpenCV,
# and without root or a writable file system it turns healthy, solves a pair and drains.
set -euo pipefail
# shellcheck source=tests/deploy/support.sh
source "$(dirname "$(realpath "$0")")/../tests/deploy/support.sh"

readonly IMAGE=localhost/facet ADDRESS=$LOOPBACK.1:18451

((EUID == 0)) || fail "run this as root: it mounts the image"
install_packages image
buildah bud --format docker --layers --tag "$IMAGE" "$@" "$ROOT" >&2

container=$(buildah from --pull-never "$IMAGE")
trap 'clean_up; buildah rm "$container" >/dev/null' EXIT
root=$(buildah mount "$container")
cd "$SCRATCH"

# Prints a template's value for the image's configuration.
config() {
  buildah inspect --type image --format "{{with .Docker.Config}}$1{{end}}" "$IMAGE"
}

user=$(config '{{.User}}')
[[ $user =~ ^[1-9] ]] || fail "the image's user is '$user'"
! chroot "$root" dpkg-query --show | grep -E '^(gcc(-[0-9]+)?|g\+\+|clang|cmake|libopencv\S*)\s' ||
  fail "the image holds these packages"

mapfile -t environment < <(config '{{range .Env}}{{println .}}{{end}}')
read -ra entry_point <<<"$(config '{{range .Entrypoint}}{{.}} {{end}}') "
read -ra health_check <<<"$(config '{{range slice .Healthcheck.Test 1}}{{.}} {{end}}') "
# The network is the host's, so stay on loopback.
environment+=("FACET_LISTEN=$ADDRESS" FACET_METRICS_LISTEN=127.0.0.1:18452)

# Runs a command as a container runtime would with --read-only, which `buildah run` does not have.
mkdir root
# shellcheck disable=SC2016  # The inner shell expands these.
inside=(env --ignore-environment "${environment[@]}" unshare --mount sh -ec
  'mount --bind -o ro "$1" root; mount -o ro -t proc proc root/proc; mount --rbind /dev root/dev
   shift; exec chroot "$@"' sh "$root" --userspec="$user" root)

[[ $("${inside[@]}" touch /tmp/probe 2>&1) == *Read-only* ]] || fail "the root is not read-only"
! "${inside[@]}" "${health_check[@]}" 2>/dev/null || fail "the health check passes with no server"

"${inside[@]}" "${entry_point[@]}" &>server.log &
server=$!
await "the health check" "${inside[@]}" "${health_check[@]}"
(($(stat --format=%u "/proc/$server") != 0)) || fail "the server runs as root"
"${inside[@]}" facet demo --quiet --server "$ADDRESS"
kill "$server"
wait "$server" || fail "the server exited with $? on SIGTERM"
echo "$IMAGE serves as user $user on a read-only root"
