#!/bin/sh
# Stands in for ssh under mpiexec: `netns-ssh.sh [-x] HOST COMMAND...` runs the command in the
# network namespace HOST. Like ssh, it joins the command's words and hands them to a shell.
while [ "${1#-}" != "$1" ]; do shift; done
host=$1
shift
exec ip netns exec "$host" sh -c "$*"
