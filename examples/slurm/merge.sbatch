#!/bin/bash
#SBATCH --job-name=flowbox-merge
#SBATCH --output=merge.log
#SBATCH --ntasks=1

# Writes the answer of the whole problem to answer.json, or else what is missing.
set -euo pipefail
flowbox=$1

status=0
"$flowbox" merge problem.toml shard-*.journal --json --threads 1 >answer.part || status=$?
mv answer.part answer.json
exit "$status"
