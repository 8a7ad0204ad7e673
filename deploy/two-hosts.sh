#!/usr/bin/env bash
# Runs `orientnet spawn` on MPI across two hosts, which are network namespaces on this machine.
#
#     deploy/two-hosts.sh [flags of orientnet spawn]
#
# Needs Linux, iproute2, and orientnet and MPICH's mpiexec on the PATH. The namespaces have no
# route to anywhere else, and vanish with the script.
set -euo pipefail

for tool in unshare ip mpiexec orientnet; do
  command -v "$tool" >/dev/null || { echo "error: $tool is not on the PATH" >&2; exit 2; }
done

if [ "${1-}" != --inside ]; then
  as_root=()
  [ "$(id -u)" = 0 ] || as_root=(--map-root-user)
  exec unshare "${as_root[@]}" --net --mount bash "$0" --inside "$@"
fi
shift
[ $# -gt 0 ] || set -- --n 100

# `ip netns` keeps its names under /run; this mount is seen by nobody else.
mount -t tmpfs tmpfs /run

# Each host is named for its address. Both call their link eth0, so one UCX setting serves both.
first=10.77.0.1 second=10.77.0.2
ip netns add $first
ip netns add $second
ip link add eth0 netns $first type veth peer name eth0 netns $second
for host in $first $second; do
  ip -n "$host" address add "$host/24" dev eth0
  ip -n "$host" link set lo up
  ip -n "$host" link set eth0 up
done
# The kernel can take a second to call a new link up, and UCX passes over one that is not.
for host in $first $second; do
  for _ in {1..100}; do
    [[ $(ip -n "$host" link show eth0) != *"state UP"* ]] || break
    sleep 0.05
  done
done

# Two ranks on each host. UCX is held to TCP, or it would find that the hosts share their memory.
UCX_TLS=tcp,self UCX_NET_DEVICES=eth0 ip netns exec $first \
  mpiexec -launcher ssh -launcher-exec "$(cd "$(dirname "$0")" && pwd)/netns-ssh.sh" \
  -iface eth0 -hosts $first:2,$second:2 -n 4 orientnet spawn --runtime mpi "$@"

crossed() { ip netns exec $first cat "/sys/class/net/eth0/statistics/$1_packets"; }
echo "$first sent $(crossed tx) packets to $second, and received $(crossed rx)" >&2
