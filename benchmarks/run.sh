#!/usr/bin/env bash
# Measures the program beside its baselines, and the kernels alone. docs/performance.md explains the tables.
#
#   ./build.sh bench                                         everything
#   ./build.sh bench workloads|shapes|small [--repeats N]    whole-program tables
#   ./build.sh bench growth [KIND...]                        each kind of job at one and ten times a size
#   ./build.sh bench plans [MACHINES...]                     the default search beside the best buffer plans known; not part of everything
#   ./build.sh bench streams [NEIGHBOURS...]                 dieharder on the random streams; not part of everything
#   ./build.sh bench kernels [BenchmarkDotNet flags]         each kernel at each vector width
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
work=$root/artifacts/benchmarks
mkdir -p "$work"

# Debian's SimPy belongs to the system's Python, which need not be the first on the PATH.
python=python3
[ ! -x /usr/bin/python3 ] || python=/usr/bin/python3

find_simpy() {
  "$python" -c 'import simpy' 2>/dev/null && return
  if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
    apt-get update -qq >&2 && apt-get install -y -qq python3-simpy3 >&2 && return
  fi
  echo "SimPy is missing, so its ratios are left out. On Debian or Ubuntu: sudo apt-get install python3-simpy3" >&2
}

program() {
  find_simpy
  cc -O3 -march=native "$root/benchmarks/baseline.c" -o "$work/baseline" -lm
  "$python" "$root/benchmarks/compare.py" "$root/dist/timesegsim" "$work/baseline" "$@"
}

growth() { "$python" "$root/benchmarks/growth.py" "$root/dist/timesegsim" "$@"; }

kernels() {
  [ $# -gt 0 ] || set -- --filter '*'
  dotnet run --project "$root/benchmarks/TimeSegSim.Benchmarks" --configuration Release -- --artifacts "$work" "$@"
}

case "${1:-all}" in
all)
  program
  growth
  kernels
  ;;
kernels) kernels "${@:2}" ;;
growth) growth "${@:2}" ;;
plans) "$python" "$root/benchmarks/buffer_plans.py" "$root/dist/timesegsim" "${@:2}" ;;
streams) "$root/benchmarks/dieharder.sh" "${@:2}" ;;
*) program "$@" ;;
esac
