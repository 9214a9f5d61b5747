#!/usr/bin/env bash
# Writes a finished and a stopped run of each job in a new format's folder: tests/stored/write.sh tests/stored/format-2
# Copy the job.toml files of the last format there first. The folder of a released format is never written again.
set -euo pipefail
program=$(cd "$(dirname "$0")/../.." && pwd)/dist/timesegsim

for job in "$1"/*/job.toml; do
  folder=$(dirname "$job")
  "$program" run "$job" --out "$folder/finished" >/dev/null
  # Each start makes one step, so the checkpoint is some way in.
  for _ in 1 2; do
    "$program" run "$job" --out "$folder/stopped" --max-time 0s --threads 3 || [ $? = 75 ]
  done
  find "$folder"/*/ -type f ! -name '*.json' ! -name 'checkpoint.*' -delete
done
