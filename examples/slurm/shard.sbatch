#!/bin/bash
#SBATCH --job-name=flowbox-shard
#SBATCH --output=shard-%a.log
#SBATCH --open-mode=append
#SBATCH --ntasks=1
#SBATCH --requeue

# One task of the array. When it is requeued or resubmitted, it resumes from its journal.
set -euo pipefail
flowbox=$1 command=$2 shards=$3 shard=$SLURM_ARRAY_TASK_ID

exec "$flowbox" "$command" problem.toml --shard "$shard/$shards" --journal "shard-$shard.journal" \
    --threads "${SLURM_CPUS_PER_TASK:-1}"
