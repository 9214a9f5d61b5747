#!/usr/bin/env bash
# Builds, runs, tests, measures, packs and installs TimeSegSim.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
export DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1 MSBUILDDISABLENODEREUSE=1 MSBUILDTERMINALLOGGER=off

usage() {
  cat <<'TEXT'
./build.sh                    build dist/timesegsim
./build.sh run JOB [flags]    build if needed, then run a job
./build.sh test [--slow]      install what the tests need, lint, and test; --slow adds the long tests
./build.sh bench              measure the kernels and the program beside their baselines
./build.sh pack               write the .NET tool and archives for this machine and linux-arm64 to dist/packages
./build.sh install [PREFIX]   install PREFIX/bin/timesegsim (default: ~/.local)
TEXT
}

# Shows a command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) || {
    printf '%s\n' "$output" >&2
    return 1
  }
}

version() { sed -n 's|.*<Version>\(.*\)</Version>.*|\1|p' "$root/Directory.Build.props"; }

# Self-contained, so that compute nodes need no .NET. It is precompiled as one image with the parts of .NET that it uses,
# since generic code that spans assemblies would otherwise be compiled at every start.
publish() {
  # An incremental publish would keep the last build's list of the assemblies that survived trimming.
  rm -rf "$1" "$root/artifacts/publish"
  quietly dotnet publish "$root/src/TimeSegSim.Cli" --configuration Release "${@:2}" --self-contained \
    --output "$1" --artifacts-path "$root/artifacts/publish" \
    -p:PublishReadyToRun=true -p:PublishReadyToRunComposite=true -p:PublishTrimmed=true -p:TrimMode=partial \
    -p:SuppressTrimAnalysisWarnings=true -p:RunAnalyzers=false
}

build() {
  local stamp=$root/dist/.built
  if [ -x "$root/dist/timesegsim" ] && [ -f "$stamp" ] &&
    [ -z "$(find "$root/src" "$root"/Directory.*.props "$root/build.sh" -newer "$stamp" -print -quit)" ]; then
    return
  fi
  command -v dotnet >/dev/null || {
    echo "The .NET 10 SDK is needed to build: https://dotnet.microsoft.com/download" >&2
    exit 1
  }
  echo "Building dist/timesegsim, which takes a few minutes..." >&2
  mkdir -p "$root/dist"
  touch "$stamp.new"
  publish "$root/dist/lib" --use-current-runtime
  ln -sfn lib/timesegsim "$root/dist/timesegsim"
  mv "$stamp.new" "$stamp"
}

# The archive for a platform, from the folder that the program was published to.
archive() {
  local name stage=$root/artifacts/archive
  name=timesegsim-$(version)-$1
  rm -rf "$stage"
  mkdir -p "$stage/$name"
  cp -R "$2" "$stage/$name/lib"
  cp -RP "$root/dist/timesegsim" "$root/jobs" "$root/cluster-configs" "$root/docs" "$root/README.md" "$stage/$name"
  tar -C "$stage" -cf - "$name" | gzip -1 >"$root/dist/packages/$name.tar.gz"
}

pack() {
  local platform
  platform=$(uname -s | tr '[:upper:]' '[:lower:]')-$(uname -m)
  rm -rf "$root/dist/packages"
  mkdir -p "$root/dist/packages"
  quietly dotnet pack "$root/src/TimeSegSim.Cli" --configuration Release --output "$root/dist/packages"
  archive "$platform" "$root/dist/lib"
  if [ "$platform" != linux-aarch64 ]; then
    echo "Building for linux-arm64, which takes a few minutes..." >&2
    publish "$root/artifacts/linux-arm64" --runtime linux-arm64
    archive linux-arm64 "$root/artifacts/linux-arm64"
  fi
  ls "$root"/dist/packages/*
}

install_to() {
  mkdir -p "$1/bin" "$1/lib"
  # Copied beside the old one and then swapped, so that a failed copy leaves a working program.
  rm -rf "$1/lib/timesegsim.new"
  cp -R "$root/dist/lib" "$1/lib/timesegsim.new"
  rm -rf "$1/lib/timesegsim"
  mv "$1/lib/timesegsim.new" "$1/lib/timesegsim"
  ln -sfn ../lib/timesegsim/timesegsim "$1/bin/timesegsim"
  echo "Installed $1/bin/timesegsim"
  [[ ":$PATH:" == *":$1/bin:"* ]] || echo "Add $1/bin to your PATH."
}

case "${1:-build}" in
build) build ;;
run)
  build
  exec "$root/dist/timesegsim" "$@"
  ;;
test) exec "$root/tests/run.sh" "${@:2}" ;;
bench)
  build
  exec "$root/benchmarks/run.sh" "${@:2}"
  ;;
pack)
  build
  pack
  ;;
install)
  build
  install_to "${2:-$HOME/.local}"
  ;;
help | -h | --help) usage ;;
*)
  usage >&2
  exit 2
  ;;
esac
