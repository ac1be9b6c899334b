#!/bin/sh
# Runs a case under Slurm: each period is a job of its own, and a last job writes the tables.
#
#     slurm.sh CASE FOLDER [SBATCH OPTION]...
#     slurm.sh case.yaml out --nodes=16 --ntasks-per-node=2 --cpus-per-task=32 --time=4:00:00
#
# A job gets SIGUSR1 five minutes before its time is up, and saves a checkpoint. Submit again to go on.
set -eu

if [ "${1-}" = --period ]; then
    export GIEM_RANKS="${SLURM_NTASKS:-1}" OMP_NUM_THREADS="${SLURM_CPUS_PER_TASK:-1}" SRUN_CPUS_PER_TASK="${SLURM_CPUS_PER_TASK:-1}"
    exec make -s -C "$2" -f "$(giem-run --makefile)" giem-period \
        GIEM_INDEX="$SLURM_ARRAY_TASK_ID" GIEM_LAUNCH="${GIEM_LAUNCHER:-srun}"
elif [ "${1-}" = --refine ]; then
    # giem-run refines one period in a folder of its own, into which that period's folder is linked.
    export SRUN_CPUS_PER_TASK="${SLURM_CPUS_PER_TASK:-1}"
    period=$(awk -v n="$SLURM_ARRAY_TASK_ID" '$1 == "GIEM_PERIODS" {print $(n + 2)}' "$2/plan.mk")
    mkdir -p "$2/jobs/$period"
    ln -sfn "../../period-$period" "$2/jobs/$period/period-$period"
    exec giem-run --no-plots --only "$SLURM_ARRAY_TASK_ID" --launcher "${GIEM_LAUNCHER:-srun}" -n "${SLURM_NTASKS:-1}" \
        --threads "$SRUN_CPUS_PER_TASK" -o "$2/jobs/$period" -- "$3"
elif [ "${1-}" = --whole ]; then
    export SRUN_CPUS_PER_TASK="${SLURM_CPUS_PER_TASK:-1}"
    exec giem-run --no-plots --launcher "${GIEM_LAUNCHER:-srun}" -n "${SLURM_NTASKS:-1}" --threads "$SRUN_CPUS_PER_TASK" -o "$2" -- "$3"
elif [ "${1-}" = --tables ]; then
    exec make -s -C "$2" -f "$(giem-run --makefile)" giem-results
elif [ $# -lt 2 ]; then
    echo "usage: $0 CASE FOLDER [SBATCH OPTION]..." >&2
    exit 2
fi

giem-model -o "$2" -- "$1"
folder=$(cd -- "$2" && pwd)
# The jobs that refine a grid read the case again, so it must be a file.
if [ -f "$1" ] && grep -q '^GIEM_REFINABLE' "$folder/plan.mk"; then work=--refine; else work=--period; fi
case $1 in /*) case_file=$1 ;; *) case_file=$PWD/$1 ;; esac
shift 2
# A transient's periods depend on each other, groups share out the ranks, and layers take a moment. So each is one job.
if grep -Eq '^GIEM_(TRANSIENT|GROUPS|LAYERED)' "$folder/plan.mk"; then
    if [ $work = --period ]; then work=--tables; else work=--whole; fi
    exec sbatch --job-name=giem --signal=USR1@300 "$@" "$0" "$work" "$folder" "$case_file"
fi
# The jobs share this file, so they must not each make it.
if [ ! -L "$folder/grid.nc" ]; then
    make -s -C "$folder" -f "$(giem-run --makefile)" ./hint.nc
fi
periods=$(awk '$1 == "GIEM_PERIODS" {print NF - 2}' "$folder/plan.mk")
job=$(sbatch --parsable --job-name=giem --array="1-$periods" --signal=USR1@300 "$@" "$0" "$work" "$folder" "$case_file")
# The tables need the same account and partition, but only one task.
sbatch "$@" --job-name=giem-tables --nodes=1 --ntasks=1 --ntasks-per-node=1 --dependency="afterok:${job%%;*}" \
    "$0" --tables "$folder"
