#!/bin/sh
#SBATCH --job-name=psat-cluster
#SBATCH --requeue
#SBATCH --output=/dev/null
#SBATCH --cpus-per-task=1
task=$(($1 + SLURM_ARRAY_TASK_ID))
exec >>'/srv/example/stored/job/slurm/001/'"$task.log" 2>&1
exec '/srv/example/bin/psat' 'cluster' 'task' '--tasks=1' '--cube-time=1m0s' '--seed=0' '--jobs=1' '/srv/example/stored/job' "$task"
