#!/usr/bin/env bash
# Runs dieharder on the random streams of neighbouring blocks, lanes, seeds and stations, and on those of the marks.
# Arguments name some of these. It counts each verdict, and fails if any test does.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
work=$root/artifacts/benchmarks
command -v dieharder >/dev/null || {
  echo "dieharder is missing. On Debian or Ubuntu: sudo apt-get install dieharder" >&2
  exit 1
}
dotnet build "$root/benchmarks/TimeSegSim.Benchmarks" --configuration Release --verbosity quiet --output "$work/streams" >&2

# Diehard's tests but the sums test, which dieharder marks as unsound; then its own. A lagged sum at 15 stays in one lane of 16.
tests=({0..13} 15 16 100 101 102 "200 -n 2" "202 -n 5" "203 -n 0" "203 -n 15" 204 205 206 207 208 209)
[ $# -gt 0 ] || set -- blocks lanes seeds stations marks
status=0
for neighbours in "$@"; do
  for test in "${tests[@]}"; do
    read -ra options <<<"$test"
    # The writer ends with a broken pipe when the test has had enough.
    dieharder -g 200 -d "${options[@]}" < <("$work/streams/TimeSegSim.Benchmarks" streams "$neighbours" 2>/dev/null)
  done >"$work/dieharder-$neighbours.txt"
  count() { grep -c "$1" "$work/dieharder-$neighbours.txt" || true; }
  echo "$neighbours: $(count PASSED) passed, $(count WEAK) weak, $(count FAILED) failed"
  [ "$(count FAILED)" = 0 ] && [ "$(count PASSED)" != 0 ] || status=1
done
exit $status
