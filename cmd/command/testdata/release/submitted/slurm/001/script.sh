#!/bin/sh
#SBATCH --job-name=psat-bench
#SBATCH --requeue
#SBATCH --output=/dev/null
#SBATCH --cpus-per-task=1
#SBATCH --time=6
task=$(($1 + SLURM_ARRAY_TASK_ID))
exec >>'/srv/example/stored/submitted/slurm/001/'"$task.log" 2>&1
exec '/srv/example/bin/psat' 'bench' 'task' '/srv/example/stored/submitted/slurm/001' "$task"
