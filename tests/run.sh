#!/usr/bin/env bash
# Builds the program, installs what the tests need, lints, and runs them.
# With --slow, the long tests run too, and fuzzing and kills go on for longer.
# Other arguments go to 'dotnet test', and then linting is left out.
set -euo pipefail
cd "$(dirname "$0")/.."

selection=(--filter "TestCategory!=Slow")
slow=false
if [ "${1:-}" = --slow ]; then
  shift
  slow=true
  selection=()
  export FUZZ_CASES=${FUZZ_CASES:-2000} KILL_ROUNDS=${KILL_ROUNDS:-3} COVERAGE_SEEDS=${COVERAGE_SEEDS:-1000}
fi
[ $# = 0 ] || selection=("$@")

# Precompiling keeps one core busy for minutes, so installing and linting go on beside it.
./build.sh &
building=$!
trap wait EXIT

# A command that the tests use, and the Debian packages that bring it.
needs=(
  "shellcheck:shellcheck" "glpsol:glpk-utils" "dot:graphviz" "chromium:chromium" "git:git" "ip:iproute2"
  "mpirun.mpich:mpich" "mpirun.openmpi:openmpi-bin libopenmpi-dev"
  "slurmctld:slurmctld" "slurmd:slurmd" "sbatch:slurm-client" "munged:munge"
)
if [ "$slow" = true ] && [ "$(uname -m)" = x86_64 ]; then
  needs+=("qemu-aarch64:qemu-user libc6-arm64-cross libstdc++6-arm64-cross")
fi
export PATH=$PATH:/usr/sbin:/sbin
missing=()
for need in "${needs[@]}"; do
  read -ra packages <<<"${need#*:}"
  command -v "${need%%:*}" >/dev/null || missing+=("${packages[@]}")
done
if [ "${#missing[@]}" -gt 0 ] && [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
  echo "Installing ${missing[*]}..."
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
elif [ "${#missing[@]}" -gt 0 ]; then
  echo "Some tests will be skipped. To run them: sudo apt-get install ${missing[*]}"
fi

echo "Building with the analyzers..."
dotnet build TimeSegSim.sln --configuration Debug --verbosity quiet -p:RestoreLockedMode=true
lint=0
if [ $# = 0 ]; then
  echo "Linting..."
  # The build has enforced the style rules and the analyzers. The whole of 'dotnet format' spends minutes on them again.
  if [ "$slow" = true ]; then
    dotnet format TimeSegSim.sln --verify-no-changes --no-restore || lint=1
  else
    dotnet format whitespace --folder --include src tests benchmarks --verify-no-changes || lint=1
  fi
  if command -v shellcheck >/dev/null; then
    shellcheck build.sh .ci/run tests/*.sh tests/stored/*.sh benchmarks/*.sh || lint=1
  elif [ "${CI:-}" = true ]; then
    lint=1
  fi
fi

wait "$building"
results=artifacts/test-results
rm -rf "$results"
status=0
dotnet test tests/TimeSegSim.Tests --configuration Debug --no-build --results-directory "$results" --logger "trx;LogFileName=tests.trx" "${selection[@]}" || status=$?
count() { grep -c "<UnitTestResult .*outcome=\"$1\"" "$results/tests.trx" || true; }
grep -o "Skipped because [^<]*" "$results/tests.trx" | sort -u || true
[ "$lint" = 0 ] || echo "Linting failed: see above."
skipped=$(count NotExecuted)
echo "$(count Passed) passed, $(count Failed) failed$([ "$skipped" = 0 ] || echo ", $skipped skipped")"
exit $((status || lint))
