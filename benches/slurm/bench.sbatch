#!/usr/bin/env bash
#SBATCH --job-name=rangifer
#SBATCH --cpus-per-task=2
#SBATCH --mem=5G
#SBATCH --output=rangifer-%A-%a.log
#
# Runs one shard of a suite in each task of a job array, writing FOLDER/shard-I-of-N.jsonl:
#   sbatch --array=1-N benches/slurm/bench.sbatch FOLDER PATH... [OPTIONS OF bench]
#   rangifer summary FOLDER/shard-*.jsonl
# The same submission again resumes. To repeat some tasks only, give the count:
#   SHARDS=16 sbatch --array=3,7 ...
# The program is $RANGIFER, or rangifer on PATH.
set -euo pipefail

if [ $# -lt 2 ] || [ -z "${SLURM_ARRAY_TASK_ID:-}" ]; then
    echo "usage: sbatch --array=1-N bench.sbatch FOLDER PATH... [OPTIONS]" >&2
    exit 2
fi
folder=$1
shift
index=$SLURM_ARRAY_TASK_ID
count=${SHARDS:-$SLURM_ARRAY_TASK_MAX}

mkdir -p "$folder"
exec "${RANGIFER:-rangifer}" bench --shard "$index/$count" --out "$folder/shard-$index-of-$count.jsonl" \
    --name "$(basename "$folder")" --threads "${SLURM_CPUS_PER_TASK:-1}" "$@"
