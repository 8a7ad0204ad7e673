#!/usr/bin/env bash
# Runs `orientnet sweep` under Slurm. Submit it with orientnet's environment active, from a folder
# that every node can see:
#
#     sbatch deploy/sweep.sbatch --n 1000,10000,100000 --orient anti-reset,shed --seeds 20 -o study
#
# The first task hands out the runs, and each other takes one at a time. If the time runs out,
# submit the same line again: the sweep resumes from its folder.
#
#SBATCH --job-name=orientnet-sweep
#SBATCH --ntasks=32
#SBATCH --time=01:00:00
#SBATCH --output=orientnet-sweep-%j.out
# A minute before the time limit the ranks get SIGTERM, and runs.csv gets the runs that finished.
#SBATCH --signal=TERM@60
set -euo pipefail

# pmi2 suits MPICH and its kin. For Open MPI, submit with SLURM_MPI_TYPE=pmix.
srun --mpi="${SLURM_MPI_TYPE:-pmi2}" --kill-on-bad-exit orientnet sweep "$@"
