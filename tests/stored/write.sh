#!/usr/bin/env bash
# Writes a finished and a stopped run of each job that has none yet: tests/stored/write.sh tests/stored/format-2 [PROGRAM]
# A released sample is never written again. To add one to a released format, name that release's program.
set -euo pipefail
program=${2:-$(cd "$(dirname "$0")/../.." && pwd)/dist/timesegsim}

for job in "$1"/*/job.toml; do
  folder=$(dirname "$job")
  [ ! -e "$folder/finished" ] || continue
  "$program" run "$job" --out "$folder/finished" >/dev/null
  # Each start makes one step. A job's "# starts:" and "# threads:" lines bring it to the state that it is there to show.
  starts=$(sed -n 's/^# starts: //p' "$job")
  threads=$(sed -n 's/^# threads: //p' "$job")
  for _ in $(seq "${starts:-2}"); do
    if "$program" run "$job" --out "$folder/stopped" --max-time 0s --threads "${threads:-3}" >/dev/null || [ $? != 75 ]; then
      echo "$job did not stop with a checkpoint. If it finished, lengthen it." >&2
      exit 1
    fi
  done
  find "$folder"/*/ -type f ! -name '*.json' ! -name 'checkpoint.*' -delete
done
