# Shared by the other scripts: the Debian packages that facet needs, and how it is built.
# Everything here writes to standard error, which leaves standard output to the caller.
# shellcheck shell=bash

ROOT=$(dirname "$(dirname "$(realpath "${BASH_SOURCE[0]}")")")
BUILD=$ROOT/build

CORE_LIBRARIES="libabsl-dev libeigen3-dev libgeos-dev libhwy-dev libjpeg-dev libpng-dev
                libexif-dev libtiff-dev libwebp-dev libpugixml-dev libyaml-cpp-dev
                libdeflate-dev libinih-dev nlohmann-json3-dev"

declare -A PACKAGES=(
  [build]="cmake g++ ninja-build pkgconf $CORE_LIBRARIES
           libgrpc++-dev libprotobuf-dev protobuf-compiler protobuf-compiler-grpc
           golang-github-gogo-googleapis-dev grpc-proto
           libcli11-dev libcivetweb-dev libssl-dev prometheus-cpp-dev zlib1g-dev"
  [package]="dpkg-dev file"
  [python]="python3-grpcio python3-numpy python3-protobuf"
  [wheel]="protobuf-compiler python3-pip python3-setuptools python3-wheel"
  [test]="ffmpeg libgmock-dev libgtest-dev openssl"
  [test_failover]="curl haproxy"
  [test_python]="python3-grpcio python3-numpy python3-opencv python3-pil python3-protobuf
                 python3-pip python3-pytest python3-setuptools python3-venv python3-wheel
                 python3-lz4 python3-ruamel.yaml python3-typing-extensions python3-zstandard"
  [test_report]="chromium chromium-driver python3-numpy python3-pil python3-pytest python3-selenium"
  [deploy]="haproxy openssl prometheus"
  [arm64]="g++-aarch64-linux-gnu qemu-user"
  [image]="buildah"
  # llvm-19 has the symbolizer, which puts files and lines into the reports.
  [sanitize]="clang-19 libclang-rt-19-dev llvm-19"
  [lint_cpp]="clang-format-19 clang-tidy-19 clangd-19 python3"
  [lint_python]="mypy python3-numpy"
  [lint_shell]="shellcheck"
  [bench]="libbenchmark-dev python3-cmaes python3-matplotlib python3-opencv"
)

fail() {
  echo "error: $*" >&2
  exit 1
}

# go_without REASON: says what is left out, and returns false. CI may leave nothing out.
go_without() {
  [[ ! -v FACET_REQUIRE_DATA ]] || fail "$*"
  echo "note: going on without the checks that need this: $*" >&2
  return 1
}

# missing_packages PURPOSE...: prints them on one line. Other systems than Debian are trusted.
missing_packages() {
  command -v dpkg-query >/dev/null || return 0
  local purpose package missing=()
  for purpose in "$@"; do
    for package in ${PACKAGES[$purpose]}; do
      [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) == installed* ]] ||
        missing+=("$package")
    done
  done
  echo "${missing[*]}"
}

# install_or HANDLER PURPOSE...: installs those that are missing, so usually needs no privileges.
# If that fails, it calls the handler with a message.
install_or() {
  if ! command -v dpkg-query >/dev/null; then
    echo "note: this is not Debian; install the equivalents of the packages in ${BASH_SOURCE[0]}"
    return
  fi
  local missing sudo=()
  read -ra missing <<<"$(missing_packages "${@:2}")"
  ((${#missing[@]} > 0)) || return 0

  ((EUID == 0)) || sudo=(sudo)
  if ((EUID == 0)) || command -v sudo >/dev/null; then
    echo "Installing ${missing[*]}"
    # One unreachable source fails the update, though the others may have all that is needed.
    "${sudo[@]}" apt-get update -qq || true
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -qq --no-install-recommends "${missing[@]}" </dev/null && return
  fi
  "$1" "could not install ${missing[*]}; try apt-get install as root"
} >&2

# install_packages PURPOSE...: for what a script cannot do without.
install_packages() { install_or fail "$@"; }

# want_packages PURPOSE...: for what it can. Returns whether they are there.
want_packages() { install_or go_without "$@"; }

# A test whose own packages could not be installed reports itself as skipped.
install_test_packages() {
  local purpose
  install_packages build test
  for purpose in "${!PACKAGES[@]}"; do
    [[ $purpose != test_* ]] || want_packages "$purpose" || true
  done
  want_rosbags || true
  want_node_packages || true
}

# Debian lacks rosbags, but has all that it needs. It is pure Python, so a folder of it will do.
want_rosbags() {
  local folder=$BUILD/tools/rosbags version=0.11.0
  [[ ! -d $folder/rosbags ]] || return 0
  if command -v micromamba >/dev/null; then
    micromamba create --quiet --yes --no-deps --prefix "$folder" --channel conda-forge \
      "rosbags=$version" && return
  fi
  /usr/bin/python3 -m pip install --quiet --no-deps --target "$folder" "rosbags==$version" ||
    go_without "rosbags is missing; let pip or micromamba get it"
} >&2

# Those of the example in docs/api.md.
want_node_packages() {
  local folder=$BUILD/tools/node
  [[ ! -d $folder/node_modules ]] || return 0
  npm install --silent --no-audit --no-fund --ignore-scripts --prefix "$folder" \
    @grpc/grpc-js@1.14 @grpc/proto-loader@0.8 protobufjs@7 ||
    go_without "the packages for Node are missing; install nodejs and npm"
} >&2

# want_conda_tool NAME VERSION [PACKAGE]: puts a program that Debian does not package on PATH.
# Returns whether it is there.
want_conda_tool() {
  local name=$1 version=$2 package=${3:-$1}
  local prefix=$BUILD/tools/$package
  PATH=$PATH:$prefix/bin
  command -v "$name" >/dev/null && return
  command -v micromamba >/dev/null &&
    micromamba create --quiet --yes --prefix "$prefix" --channel conda-forge "$package=$version" &&
    return
  go_without "$name is missing; put it on PATH, or let micromamba get it from conda-forge"
} >&2

# configure [CMAKE_ARG...]: settings stay in the build folder's cache until they are given again.
configure() {
  if [[ ! -f $BUILD/CMakeCache.txt ]]; then
    set -- -G Ninja "$@"
  fi
  cmake -S "$ROOT" -B "$BUILD" --log-level=WARNING "$@"
} >&2

# build [TARGET...]
build() {
  cmake --build "$BUILD" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target "${@:-all}"
} >&2
