#!/usr/bin/env bash
# Runs `orientnet spawn` on MPI under Slurm. Submit it with orientnet's environment active, from a
# folder that every node can see:
#
#     sbatch deploy/slurm.sbatch --input graph.txt --protocol matching
#
# Flags before the script's name override those below, as in `sbatch --nodes 8 deploy/...`.
#
#SBATCH --job-name=orientnet
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --time=01:00:00
#SBATCH --output=orientnet-%j.out
# A minute before the time limit the ranks get SIGTERM, and the run ends with its log whole.
#SBATCH --signal=TERM@60
set -euo pipefail

# pmi2 suits MPICH and its kin. For Open MPI, submit with SLURM_MPI_TYPE=pmix.
srun --mpi="${SLURM_MPI_TYPE:-pmi2}" --kill-on-bad-exit \
  orientnet spawn --runtime mpi --log "orientnet-$SLURM_JOB_ID.jsonl.gz" "$@"
